// Reads each function's FunctionFacts off its coarse graph.

#include "Facts/Sharing/FunctionHeap.h"
#include "llvm/ADT/DenseSet.h"

using namespace llvm;

namespace heapmend::sharing {

using Form = RegionName::Form;

/// The function's own objects have none.
Origins FunctionHeap::originsOf(const Regions &Of) const {
  Origins Found = 0;
  Of.forEach([&](Region One) {
    const RegionName &Name = Heap[One];
    Found |= Name.Kind == Form::Fixed      ? Outside
             : Name.Kind == Form::Argument ? pointeeOf(Name.Of)
             : Name.Kind == Form::Rest     ? contentsOf(Heap[Name.Of].Of)
                                           : 0;
  });
  return Found;
}

void FunctionHeap::addWrite(FunctionFacts &Found, const Regions &Written,
                            MemoryLocation Place) const {
  Origins Seen = originsOf(Written);
  Found.Written |= Seen & AllArguments;
  if (Seen & Outside)
    Found.Effects |= FunctionFacts::WritesOutside;
  if (Place != AnyLocation && (Seen != 0 || Written.meets(Heap.Kept)))
    Found.addWrite(Place);
}

void FunctionHeap::addCall(FunctionFacts &Found, const Step &At) {
  FunctionFacts Theirs = std::move(Called[At.Does->Ref]);
  ArrayRef<Argument> Declared = *At.Called.Arguments;
  bool IsModel = callsModel(At);
  for (size_t Index = 0; Index < Declared.size(); ++Index) {
    Regions Written = writtenBy(At, Index, Theirs, IsModel);
    NodeId Place = Written.empty() ? NoId : addressedPlace(At, Index);
    addWrite(Found, Written,
             Place == NoId ? AnyLocation : In.locationOf(Place));
    if (IsModel && !Declared[Index].WasText && !Declared[Index].IsLength &&
        originsOf(Written) != 0)
      Found.Effects |= FunctionFacts::WritesAnywhere;
    if (Facts.mayReadBack(Code.Calls[At.Does->Ref], Declared[Index]))
      Found.Effects |=
          FunctionFacts::WritesOutside | FunctionFacts::WritesAnywhere;
  }
  if (IsModel && !Declared.empty() &&
      In.Linked[At.Called.Possible[0]].Builtin == Intrinsic::Effect)
    Found.Effects |=
        effectsOf(static_cast<ContractEffect>(Declared[0].Value.Constant));
  Theirs.Kept = Theirs.Released = Theirs.Written = Theirs.Returned = 0;
  // What a model writes depends on its arguments, and has been dealt with.
  Theirs.Effects &= IsModel && !Theirs.has(FunctionFacts::RunsUnknown)
                        ? ~FunctionFacts::WritesAnywhere
                        : ~FunctionFacts::ReturnsTwice;
  Found.include(Theirs);
}

void FunctionHeap::addStore(FunctionFacts &Found, const Step &At,
                            Holder Address) const {
  const Instruction &Does = *At.Does;
  MemoryLocation Place = In.locationOf(Does.Node);
  if (Does.Code == Opcode::Store && Facts.isStatistic(Place))
    return Found.addWrite(Place);
  addWrite(Found, Values[Address].All, Place);
  // A caller knows what `*out = 0` writes, but not what `**out = 0` does.
  constexpr Origins AllPointees = AllArguments / 3;
  Origins Seen = originsOf(Values[Address].All);
  if (Does.Code == Opcode::Copy || Does.Code == Opcode::Zero
          ? Seen != 0
          : Place == AnyLocation && Does.Type.Bits != 8 &&
                (Seen & ~AllPointees) != 0)
    Found.Effects |= FunctionFacts::WritesAnywhere;
}

FunctionFacts FunctionHeap::solveFacts() {
  for (const Step &At : Steps)
    if (runsCode(At))
      Called[At.Does->Ref] = Facts.factsOf(At.Called);
  solve();
  FunctionFacts Found;
  for (const Step &At : Steps)
    if (runsCode(At))
      addCall(Found, At);
    else if (At.Called.Arguments && In.managesVarargs(At.Does->Node))
      addStore(Found, At, At.Arguments[0]);
    else if (At.Does->Code >= Opcode::Store && At.Does->Code <= Opcode::Zero)
      addStore(Found, At, At.A);
  Found.Kept = originsOf(Heap.Kept) & AllArguments;
  Found.Released = originsOf(Heap.Released) & AllArguments;
  Found.Returned = originsOf(Heap.Result.All);
  return Found;
}

} // namespace heapmend::sharing

namespace heapmend {

/// Uses up the cycle's \p Bodies. \pre Its other callees have been solved.
void ProgramFacts::solve(const Program &Linked, ArrayRef<ProcedureId> Cycle,
                         std::vector<Graph> &Bodies) {
  std::map<ProcedureId, sharing::FunctionHeap> Heaps;
  for (ProcedureId Id : Cycle)
    if (!Bodies[Id].Blocks.empty())
      Heaps.try_emplace(Id, *this, FunctionView::of(Linked, Id),
                        std::exchange(Bodies[Id], {}));
  DenseSet<ProcedureId> Pending(Cycle.begin(), Cycle.end());
  while (!Pending.empty())
    for (ProcedureId Id : Cycle)
      if (Pending.erase(Id) && Heaps.count(Id) != 0 &&
          Facts[Id].include(Heaps.at(Id).solveFacts()))
        for (ProcedureId Caller : Callers[Id])
          if (Heaps.count(Caller) != 0)
            Pending.insert(Caller);
  for (ProcedureId Id : Cycle)
    if (Heaps.count(Id) != 0)
      findToggles(FunctionView::of(Linked, Id));
}

} // namespace heapmend
