#include "Proof/EffectRecorder.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

const NodeEffects &RecordedEffects::operator[](NodeId Id) const {
  static const NodeEffects Nothing;
  auto Found = ByNode.find(Id);
  return Found == ByNode.end() ? Nothing : Found->second;
}

EffectRecorder::EffectRecorder(const Interpreter &Machine,
                               const FunctionView &In,
                               const ProgramFacts &Facts,
                               std::vector<NodeId> Ends)
    : Machine(Machine), In(In), Facts(Facts), Ends(std::move(Ends)) {
  Seen.IsReached.resize(In.Body.Nodes.size());
}

void EffectRecorder::atStatement(State At, NodeId Statement,
                                 std::vector<State> &Next) {
  Seen.IsReached.set(Statement);
  // It may do anything, even with no operands.
  if (In.Body[Statement].Kind == NodeKind::Assembly)
    Seen.ByNode[Statement].Kinds |= NodeEffects::Unknown;
  if (!is_contained(Ends, Statement))
    Next.push_back(std::move(At));
}

/// A `va_arg` is lowered to a read of its list, which it also moves on.
void EffectRecorder::onLoad(State &At, const Value &Pointer, const Access &How,
                            Value &, Position Where) {
  if (How.Type.isPointer() || Where.IsInModel || Where.Node == NoId ||
      !At.mayBeOutside(Pointer))
    return;
  const FunctionView Reader =
      Where.Calls == 0 ? In : FunctionView::of(In.Linked, Where.In);
  if (Reader.isVarargList(Reader.Body[Where.Node].Type))
    onStore(At, Pointer, nullptr, Value(), Where);
}

bool EffectRecorder::onStore(State &At, const Value &Pointer, const Access *How,
                             const Value &, Position) {
  NodeEffects &Own = Seen.ByNode[At.Now];
  MemoryLocation Place = How ? How->Place : AnyLocation;
  Own.Written.insert(Place);
  Own.WritesText |= !How || How->Type.Bits <= 8;
  bool IsDirect = In.Body[At.Now].Kind != NodeKind::Call;
  if (!At.mayBeOutside(Pointer) || (IsDirect && isLocalPlace(In.Body, At.Now)))
    return true;
  Own.Kinds |= NodeEffects::Stores;
  Own.Stored.insert(Place);
  if (IsDirect && How) {
    Value Old = At.load(Pointer, *How);
    Own.Overwritten = joined(Own.Overwritten.value_or(Old), Old);
  }
  return true;
}

bool EffectRecorder::isHandle(const Object &One) const {
  return !One.IsVariable && !One.hasEscaped() &&
         Machine.siteOf(One.Id).Kind.Family != Allocator::Memory;
}

void EffectRecorder::onCall(State &At, ProcedureId, ArrayRef<Value> Arguments,
                            Position Where) {
  if (Where.Calls != 0 || Where.IsInModel)
    return;
  NodeEffects &Own = Seen.ByNode[At.Now];
  if (In.Body[At.Now].Kind == NodeKind::Call &&
      (Facts.process().ofCall(In, Facts, At.Now) &
       (ProcessFacts::Creates | ProcessFacts::CreatesByMode)))
    Own.Kinds |= NodeEffects::Outputs;
  for (const Value &Passed : Arguments)
    for (ObjectId Id : At.reachable(Passed))
      Own.UsesOwnHandle |= isHandle(*At.find(Id));
  if (any_of(Facts.togglesOf(In, At.Now),
             [](Toggle One) { return One.IsSystem; }))
    Own.Kinds |= NodeEffects::Locks;
}

void EffectRecorder::afterCall(State &At) {
  for (const Object &One : At.Objects)
    if (!One.IsVariable && !One.hasEscaped() && !One.mayBeReleased() &&
        Machine.siteOf(One.Id).Node == At.Now) {
      Seen.ByNode[At.Now].Acquires = true;
      Seen.ByNode[At.Now].AcquiresHandle |= isHandle(One);
    }
}

void EffectRecorder::onOpaqueCall(State &At, const FunctionFacts &Does,
                                  ArrayRef<Value> Arguments,
                                  ArrayRef<Argument> Declared, Position) {
  NodeEffects &Own = Seen.ByNode[At.Now];
  if (Does.has(FunctionFacts::RunsUnknown) ||
      Does.has(FunctionFacts::WritesAnywhere))
    Own.Kinds |= NodeEffects::Unknown;
  if (Does.has(FunctionFacts::Output))
    Own.Kinds |= NodeEffects::Outputs;
  if (Does.has(FunctionFacts::Spawns))
    Own.Kinds |= NodeEffects::Spawns;
  if (any_of(Does.Unbalanced, [](Toggle One) { return One.IsSystem; }))
    Own.Kinds |= NodeEffects::Locks;
  Own.Stored.insert(Does.Writes.begin(), Does.Writes.end());
  // What a library that only borrows writes, onStore is told of.
  Origins Written = Does.Written == AllArguments ? 0 : Does.Written;
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    const Value &Passed = Arguments[Index];
    if (Passed.isConstant())
      continue;
    Origins Visible = contentsOf(Index);
    if (At.mayBeOutside(Passed))
      Visible |= pointeeOf(Index);
    if ((Does.Released & Visible) != 0)
      Own.Kinds |= NodeEffects::Releases;
    if (Declared[Index].IsPointer && (Written & Visible) != 0)
      Own.Stored.insert(AnyLocation);
  }
  if (!Own.Stored.empty())
    Own.Kinds |= NodeEffects::Stores;
  Own.Written.insert(Own.Stored.begin(), Own.Stored.end());
  Own.WritesText |= Written != 0 || !Does.Writes.empty();
}

void EffectRecorder::onRelease(State &At, const Value &Given, Allocator,
                               Position) {
  if (At.mayBeOutside(Given))
    Seen.ByNode[At.Now].Kinds |= NodeEffects::Releases;
}

bool EffectRecorder::onKeep(State &At, const Value &) {
  Seen.ByNode[At.Now].Kinds |= NodeEffects::Keeps;
  return true;
}

void EffectRecorder::onReturn(State &, const Value &Result) {
  Seen.Returns = true;
  Seen.MayReturnNull |= Result.mayBeNull();
  Seen.MayReturnFreshBlock |= !Result.Targets.empty();
}

} // namespace heapmend
