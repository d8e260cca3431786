#include "Proof/Extents.h"
#include "Tree/Queries.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {

namespace {

/// A destructor that leads to more is not searched, and counts as unsafe.
constexpr size_t MaxCalleesForExtent = 200;

/// Where a number may come from; a later one is trusted less.
enum class NumberSource : uint8_t { Object, Caller, Global };
using NumberSources = std::vector<NumberSource>;

class ExtentSearch {
public:
  ExtentSearch(const flow::Interpreter &Machine, const ProgramFacts &Facts)
      : Machine(Machine), Facts(Facts) {}

  /// Returns where the call's result may come from.
  NumberSource visitCall(const FunctionView &In, NodeId Call,
                         const NumberSources &Arguments);

  bool IsForeign = false;

private:
  void note(bool Reaches) { IsForeign |= Reaches && HasBlock; }
  NumberSource visit(const FunctionView &In, NumberSources Variables);
  NumberSource sourceOf(const FunctionView &In, NodeId Id,
                        const NumberSources &Variables);

  const flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  /// Whether the function at hand has been given anything but numbers. Else
  /// only its result matters.
  bool HasBlock = true;
  std::map<std::tuple<ProcedureId, NumberSources, bool>, NumberSource> Results;
};

/// Whether the pointer leads into a variable or a literal, and so to no block.
bool pointsToNoBlock(const Function &Body, NodeId Pointer) {
  Pointer = Body.uncast(Pointer);
  if (Body[Pointer].Kind != NodeKind::AddressOf)
    return Body[Pointer].Kind == NodeKind::Constant;
  NodeKind Whole = Body[wholeObject(Body, Body.child(Pointer, 0))].Kind;
  return Whole == NodeKind::Global || Whole == NodeKind::Variable ||
         Whole == NodeKind::String;
}

/// Whether the node steps a pointer that may lead to a block.
bool stepsInBlock(const FunctionView &In, NodeId Id) {
  NodeKind Kind = In.Body[Id].Kind;
  return (Kind == NodeKind::Subscript ||
          ((Kind == NodeKind::Binary || Kind == NodeKind::Update) &&
           In.typeOf(Id).isPointer())) &&
         !pointsToNoBlock(In.Body, In.Body.child(Id, 0));
}

NumberSource ExtentSearch::sourceOf(const FunctionView &In, NodeId Id,
                                    const NumberSources &Variables) {
  const Node &Own = In.Body[Id];
  if (Own.Kind == NodeKind::Variable)
    return Variables[Own.Ref];
  if (Own.Kind == NodeKind::Global)
    return Facts.staticFacts().keepsInitialValue(In.Links.Globals[Own.Ref])
               ? NumberSource::Object
               : NumberSource::Global;
  NumberSources Parts;
  for (NodeId Part :
       In.Body.children(Id).drop_front(Own.Kind == NodeKind::Call))
    Parts.push_back(sourceOf(In, Part, Variables));
  if (Own.Kind == NodeKind::Call)
    return visitCall(In, Id, Parts);
  return Parts.empty() ? NumberSource::Object
                       : *std::max_element(Parts.begin(), Parts.end());
}

NumberSource ExtentSearch::visitCall(const FunctionView &In, NodeId Call,
                                     const NumberSources &Arguments) {
  ArrayRef<NodeId> Passed = In.Body.children(Call).drop_front();
  NumberSource Number = NumberSource::Object;
  for (auto [One, From] : zip(Passed, Arguments))
    if (In.typeOf(One).isInteger())
      Number = std::max(Number, From);
  NumberSource Result = Number;
  auto MayBeBlock = [&](NodeId One) {
    return !In.typeOf(One).isInteger() && !pointsToNoBlock(In.Body, One);
  };
  // A struct may be a variable that holds a block.
  auto MayLeadToBlock = [&](NodeId One) {
    NodeKind Kind = In.Body[In.Body.uncast(One)].Kind;
    return !In.typeOf(One).isInteger() && Kind != NodeKind::Constant;
  };
  SaveAndRestore<bool> Inside(HasBlock,
                              HasBlock && any_of(Passed, MayLeadToBlock));
  for (ProcedureId Id : Facts.targetsOf(In, Call)) {
    if (!In.Linked.isProjectCode(Id)) {
      // A stream or another struct has its own bounds.
      note(Number != NumberSource::Object && any_of(Passed, [&](NodeId One) {
             return MayBeBlock(One) &&
                    In.Links.Contents->pointee(In.Body[One].Type).Tag == 0;
           }));
      continue;
    }
    bool GivesNumber =
        In.typeOf(Call).isInteger() && !In.Body[Call].has(Node::Ignored);
    if (In.Linked.declaration(Id).has(Callee::NoReturn) ||
        (!HasBlock && !GivesNumber))
      continue;
    const Function &Body = *In.Linked.definition(Id);
    if (Body.Body == NoId || Results.size() > MaxCalleesForExtent) {
      note(true);
      Result = NumberSource::Global;
      continue;
    }
    Machine.noteRead(Id);
    NumberSources Given = Arguments;
    Given.resize(Body.ParameterCount);
    auto [Entry, IsNew] = Results.try_emplace({Id, Given, HasBlock});
    if (IsNew)
      Entry->second = visit(FunctionView::of(In.Linked, Id), std::move(Given));
    Result = std::max(Result, Entry->second);
  }
  return Result;
}

NumberSource ExtentSearch::visit(const FunctionView &In,
                                 NumberSources Variables) {
  const Function &Body = In.Body;
  Variables.resize(Body.Variables.size());
  auto Of = [&](NodeId Id) { return sourceOf(In, Id, Variables); };
  auto Steps = [&](NodeId Id) { return stepsInBlock(In, Id); };
  NumberSource Result = NumberSource::Object;
  auto Visit = [&](NodeId Id) {
    const Node &Own = Body[Id];
    ArrayRef<NodeId> Parts = Body.children(Id);
    if (Parts.empty())
      return true;
    const Node &Set =
        Own.Kind == NodeKind::Assign || Own.Kind == NodeKind::Update
            ? Body[wholeObject(Body, Parts[0])]
            : Own;
    if (Set.Kind == NodeKind::Variable || Set.Kind == NodeKind::Declare)
      Variables[Set.Ref] = std::max(Variables[Set.Ref], Of(Parts.back()));
    if (Own.Kind == NodeKind::Return)
      Result = std::max(Result, Of(Parts[0]));
    else if (Own.Kind == NodeKind::Call)
      Of(Id);
    else if (Steps(Id))
      note(Of(Parts[1]) == NumberSource::Global);
    else if (Own.isLoop() && Body.any(Id, Steps))
      note(Of(Parts[Own.Kind != NodeKind::While]) == NumberSource::Global);
    return true;
  };
  NumberSources Before;
  do {
    Before = Variables;
    Body.walk(Body.Body, Visit);
  } while (Before != Variables);
  return Result;
}

/// Whether the expression has one value from the making of a block on.
bool isSetOnce(const Function &Body, NodeId Number) {
  std::vector<uint32_t> Read = variablesIn(Body, Number);
  return !Body.any(Number, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call ||
           (Body[Id].Kind == NodeKind::Load && Body.variableRead(Id) == NoId);
  }) && all_of(Read, [&](uint32_t Variable) {
    unsigned Sets = Variable < Body.ParameterCount;
    Body.walk(Body.Body, [&](NodeId Id) {
      // A loop may run any but an initialiser again.
      if (Body[Id].ChildCount != 0 &&
          shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Variable))
        Sets += Body[Id].Kind == NodeKind::Declare ? 1 : 2;
      return true;
    });
    return Sets == 1;
  });
}

} // namespace

bool hasForeignExtent(const flow::Interpreter &Machine,
                      const ProgramFacts &Facts, const FunctionView &In,
                      NodeId Call, ArrayRef<NodeId> Makers) {
  const Function &Body = In.Body;
  NumberSources Arguments;
  for (NodeId Passed : Body.children(Call).drop_front()) {
    auto WasGiven = [&](NodeId Maker) {
      return any_of(Body.children(Maker), [&](NodeId Size) {
        return Body.shapeOf(Body.uncast(Size)) ==
               Body.shapeOf(Body.uncast(Passed));
      });
    };
    bool IsStated = In.typeOf(Passed).isInteger() &&
                    !(!Makers.empty() && all_of(Makers, WasGiven) &&
                      isSetOnce(Body, Passed));
    Arguments.push_back(IsStated ? NumberSource::Caller : NumberSource::Object);
  }
  ExtentSearch Search(Machine, Facts);
  Search.visitCall(In, Call, Arguments);
  return Search.IsForeign;
}

} // namespace heapmend
