#include "SIL/Formats.h"
#include "SIL/Lowerer.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned MaxForwardingDepth = 4;

/// The call that is the whole of a model's body, or NoId.
NodeId soleCall(const Function &Model) {
  if (Model.Body == NoId || Model[Model.Body].ChildCount != 1)
    return NoId;
  NodeId Only = Model.child(Model.Body, 0);
  if (Model[Only].ChildCount != 1 || Model[Only].Kind == NodeKind::Declarations)
    return NoId;
  NodeId Call = Model.uncast(Model.child(Only, 0));
  return Model[Call].Kind == NodeKind::Call && Model.directCallee(Call) != NoId
             ? Call
             : NoId;
}

bool isCharacter(const Type &Of) {
  return Of.Kind == TypeKind::Integer && Of.Size == 1;
}

/// A library may export a function as a pointer, which the program then neither
/// defines nor sets. Its model, or NoId.
ProcedureId modelOfHook(const Program &Linked, GlobalId Hook,
                        const Targets *Stored) {
  if (Hook == NoId || Linked.global(Hook).has(Global::Defined) ||
      (Stored && (Stored->IsOpen || !Stored->Functions.empty())))
    return NoId;
  const Unit &Declaring = *Linked.units()[Linked.globals()[Hook].Unit].Contents;
  return Linked.modelNamed(Declaring.string(Linked.global(Hook).Name));
}

/// Steps over the casts and the decay around a literal or a function's name.
const Node &plainOperand(const Function &Body, NodeId Id) {
  Id = Body.uncast(Id);
  return Body[Body[Id].Kind == NodeKind::AddressOf ? Body.child(Id, 0) : Id];
}

/// Whether the call's format is all `%s`, and so may print nothing.
bool hasBareFormat(const Unit &Contents, const Function &Body, NodeId Call,
                   const CallSite &Site) {
  size_t Fixed = count_if(Site.Arguments,
                          [](const Argument &One) { return !One.IsVariadic; });
  if ((Site.Flags & Callee::PrintfLike) == 0 || Fixed >= Body[Call].ChildCount)
    return false;
  const Node &Format = plainOperand(Body, Body.child(Call, Fixed));
  StringRef Text = Contents.string(Format.Name);
  return Format.Kind == NodeKind::String && !Text.empty() &&
         2 * Text.count("%s") == Text.size();
}

/// The model that HEAPMEND_AT_ZERO gives for this call, or else its callee.
ProcedureId modelAtZero(const Program &Linked, const CallSite &Site,
                        bool MayPrintNothing) {
  auto IsZero = [](const Argument &One) {
    return !One.IsPointer && !One.Value.isSlot() && One.Value.Constant == 0;
  };
  bool Applies = (Site.Flags & Callee::PrintfLike) != 0
                     ? MayPrintNothing
                     : any_of(Site.Arguments, IsZero);
  ProcedureId Special =
      Linked.isModel(Site.Direct) && Applies
          ? Linked.modelNamed("__heapmend_at_zero_" + Linked[Site.Direct].Name)
          : NoId;
  return Special != NoId && Linked[Special].Unit == Linked[Site.Direct].Unit
             ? Special
             : Site.Direct;
}

/// A model may name arguments of the `...`, and so answer for them, if its
/// contract does too.
size_t parametersNamedFor(const Program &Linked, const StaticFacts &Facts,
                          ProcedureId Callee) {
  if (!Linked.isModel(Callee))
    return 0;
  ProcedureId Contract = Facts.contractOf(Callee);
  return std::min(
      Linked.definition(Callee)->ParameterCount,
      Linked.definition(Contract == NoId ? Callee : Contract)->ParameterCount);
}

/// What the model has `__heapmend_conversion` run for the letter, or NoId.
ProcedureId modelOfConversion(const Program &Linked, ProcedureId Model,
                              char Letter) {
  const Function &Body = *Linked.definition(Model);
  const std::vector<ProcedureId> &Callees = Linked.linksOf(Model).Callees;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    if (Body[Id].Kind != NodeKind::Call || Body[Id].ChildCount != 3 ||
        Body.directCallee(Id) == NoId ||
        Linked[Callees[Body.directCallee(Id)]].Builtin != Intrinsic::Conversion)
      continue;
    const Node &Run = plainOperand(Body, Body.child(Id, 2));
    if (plainOperand(Body, Body.child(Id, 1)).Value == Letter &&
        Run.Kind == NodeKind::Function)
      return Callees[Run.Ref];
  }
  return NoId;
}

} // namespace

Argument Lowerer::argument(NodeId Id, ArrayRef<NodeId> Later) {
  const Type &Of = typeOf(Id);
  Argument Passed;
  Passed.Value = stableValue(Id, Later);
  Passed.IsLength = Of.isInteger();
  NodeKind Kind = Body[Id].Kind;
  bool IsPlace = Kind >= NodeKind::Variable && Kind <= NodeKind::Subscript;
  if (Of.isAggregate() || IsPlace) {
    Passed.Access = Argument::Use::Write;
    Passed.IsPointer = true;
    Passed.PointeeSize = Of.Size;
  } else if (Of.isPointer()) {
    const Type &Pointee = Contents.pointee(Body[Id].Type);
    Passed.IsPointer = true;
    // What it was before it became a `void *` tells more.
    NodeId Plain = Body.uncast(Id);
    Passed.IsText = isCharacter(Pointee);
    Passed.WasText = typeOf(Plain).isPointer() &&
                     isCharacter(Contents.pointee(Body[Plain].Type));
    Passed.IsOpaque = Pointee.Kind == TypeKind::Void;
    Passed.IsCallback = Pointee.Kind == TypeKind::Function;
    Passed.IsLength = Pointee.isInteger() && !Passed.IsText;
    Passed.Access = Pointee.IsConst ? Argument::Use::Read
                    : Passed.IsText ? Argument::Use::WriteText
                                    : Argument::Use::Write;
    // `&x` is one object; any other pointer may lead to an array of them.
    Passed.PointeeSize = Body[Plain].Kind == NodeKind::AddressOf
                             ? typeOf(Body.child(Plain, 0)).Size
                         : Pointee.Kind == TypeKind::Record ? Pointee.Size
                                                            : 0;
  }
  return Passed;
}

/// A model that only passes its arguments on is replaced by its target. A size
/// that is constant here then still is for the intrinsic, which a summary
/// could not arrange. A callback may use the arguments that would be dropped.
void Lowerer::inlineForwarders(CallSite &Site) const {
  if (any_of(Site.Arguments, [](const Argument &One) {
        return One.IsCallback && One.Value.isSlot();
      }))
    return;
  for (unsigned Depth = 0;
       Depth < MaxForwardingDepth && Linked.isModel(Site.Direct); ++Depth) {
    const Function &Model = *Linked.definition(Site.Direct);
    NodeId Call = soleCall(Model);
    if (Call == NoId || Linked.declaration(Site.Direct).has(Callee::Variadic))
      return;
    std::vector<Argument> Forwarded;
    for (NodeId Part : Model.children(Call).drop_front()) {
      Part = Model.uncast(Part);
      if (Model[Part].Kind == NodeKind::Constant) {
        Forwarded.emplace_back().Value = Operand::constant(Model[Part].Value);
        continue;
      }
      if (Model[Part].Kind != NodeKind::Load)
        return;
      const Node &Read = Model[Model.child(Part, 0)];
      if (Read.Kind != NodeKind::Variable || Read.Ref >= Site.Arguments.size())
        return;
      Forwarded.push_back(Site.Arguments[Read.Ref]);
    }
    if (Depth == 0)
      Site.NamedArguments = std::move(Site.Arguments);
    Site.Arguments = std::move(Forwarded);
    Site.Direct = Linked.linksOf(Site.Direct).Callees[Model.directCallee(Call)];
  }
}

/// A call ends its block, so that the states it forks can be merged at once.
Operand Lowerer::emitCall(CallSite Site, NodeId Node, Scalar Returned) {
  Site.Named = Site.Direct;
  if (Site.Direct != NoId) {
    Site.Direct =
        modelAtZero(Linked, Site, hasBareFormat(Contents, Body, Node, Site));
    if (Site.Direct == Site.Named)
      inlineForwarders(Site);
    else
      Site.NamedArguments = Site.Arguments;
  }
  bool Returns = (Site.Flags & Callee::NoReturn) == 0;
  Result.Calls.push_back(std::move(Site));
  Operand Value = emitValue(Opcode::Call, Node, Returned, {}, {}, 0,
                            Result.Calls.size() - 1);
  if (!Returns)
    finishBlock(Transfer::Stop, {}, Node, {});
  startBlock(newBlock());
  return Value;
}

/// Follows a call of a model with those that it names for the conversions in a
/// literal format, as for the `%ms` of `sscanf`.
void Lowerer::emitConversions(NodeId Call, const CallSite &Site,
                              Operand Returned) {
  ArrayRef<NodeId> Written = Body.children(Call).drop_front();
  size_t Fixed = Contents.Callees[Body.directCallee(Call)].Parameters.size();
  if (Fixed == 0 || Written.size() <= Fixed ||
      Site.Arguments.size() != Written.size())
    return;
  const Node &Format = plainOperand(Body, Written[Fixed - 1]);
  if (Format.Kind != NodeKind::String)
    return;
  bool Scans = Linked.declaration(Site.Direct).has(Callee::Variadic) &&
               (Site.Flags & Callee::PrintfLike) == 0;
  std::string Letters = conversionLetters(Contents.string(Format.Name), Scans);
  for (size_t Index = 0;
       Index < std::min(Letters.size(), Written.size() - Fixed); ++Index) {
    CallSite Next;
    Next.Direct = modelOfConversion(Linked, Site.Direct, Letters[Index]);
    if (Next.Direct == NoId)
      continue;
    Next.IsResultIgnored = true;
    Next.Arguments.push_back(Site.Arguments[Fixed + Index]);
    Next.Arguments.back().IsVariadic = false;
    Next.Arguments.emplace_back().Value = Returned;
    Next.Arguments.emplace_back().Value = Operand::constant(Index + 1);
    Next.Arguments.emplace_back().Value = Operand::constant(Letters.size());
    emitCall(std::move(Next), Written[Fixed + Index], {});
  }
}

Operand Lowerer::call(NodeId Id) {
  ArrayRef<NodeId> Arguments = Body.children(Id).drop_front();
  CallSite Site;
  const Callee *Declared = nullptr;
  if (uint32_t Named = Body.directCallee(Id); Named != NoId) {
    Site.Direct = Links.Callees[Named];
    // An edit may call a function that the unit does not mention.
    Declared = Named < Contents.Callees.size()
                   ? &Contents.Callees[Named]
                   : &Linked.declaration(Site.Direct);
    Site.Flags = Declared->Flags |
                 (Linked.declaration(Site.Direct).Flags & Callee::PrintfLike);
    Site.ReadsVarargs = Facts.readsVarargs(Site.Direct);
  } else {
    GlobalId Hook = hookOf(Links, Body, Id);
    const Targets *Possible = Facts.targetsOf(Linked, Links, Body, Id);
    Site.Direct = modelOfHook(Linked, Hook, Possible);
    if (Site.Direct == NoId) {
      Site.Pointer = stableValue(Body.child(Id, 0), Arguments);
      Site.Possible = Possible;
      Site.ThroughHook = Hook != NoId;
    }
  }

  Site.IsResultIgnored = Body[Id].has(Node::Ignored);
  bool ReturnsAggregate = typeOf(Id).isAggregate();
  if (ReturnsAggregate) {
    Argument &Hidden = Site.Arguments.emplace_back();
    Hidden.Value = newLocal(Id);
    Hidden.Access = Argument::Use::Write;
    Hidden.IsPointer = true;
    Hidden.PointeeSize = typeOf(Id).Size;
  }
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    NodeId Part = Arguments[Index];
    Argument Passed = argument(Part, Arguments.drop_front(Index + 1));
    if (typeOf(Part).isAggregate() && Body[Part].Kind == NodeKind::Load) {
      Place Copy;
      Copy.Address = newLocal(Part);
      write(Copy, typeOf(Part), Passed.Value, Part);
      Passed.Value = Copy.Address;
    }
    if (Declared) {
      Passed.IsNonNull =
          Index < 32 && (Declared->NonNullParameters >> Index & 1) != 0;
      // A builtin for any types, as checked arithmetic is, has no prototype.
      bool IsGeneric =
          Declared->has(Callee::System) && Declared->Parameters.empty();
      Passed.IsVariadic =
          (Declared->has(Callee::Variadic) || IsGeneric) &&
          Index >= std::max(Declared->Parameters.size(),
                            parametersNamedFor(Linked, Facts, Site.Direct));
    }
    Site.Arguments.push_back(Passed);
  }
  Operand Destination = ReturnsAggregate ? Site.Arguments[0].Value : Operand();
  Operand Returned = emitCall(Site, Id, scalarOf(typeOf(Id)));
  if (Body.directCallee(Id) < Contents.Callees.size() &&
      Linked.isModel(Site.Direct))
    emitConversions(Id, Site, Returned);
  return ReturnsAggregate ? Destination : Returned;
}

} // namespace heapmend
