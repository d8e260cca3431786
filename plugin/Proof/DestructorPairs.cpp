#include "Proof/DestructorPairs.h"

using namespace llvm;

namespace heapmend {

/// More lines than this would tell a reader nothing new.
static constexpr size_t MaxPairings = 3;

static StringRef recordTakenBy(const Program &Linked, ProcedureId Id) {
  const Function *Body = Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  return !Body || Body->ParameterCount == 0
             ? StringRef()
             : Contents.string(Contents.pointee(Body->Variables[0].Type).Tag);
}

bool hasQuieterRival(flow::Interpreter &Machine, const ProgramFacts &Facts,
                     const Program &Linked, ProcedureId Destructor) {
  StringRef Record = recordTakenBy(Linked, Destructor);
  if (Record.empty() || !Facts[Destructor].has(FunctionFacts::Output))
    return false;
  return any_of(Linked.linksOf(Destructor).Definitions, [&](ProcedureId Id) {
    if (recordTakenBy(Linked, Id) != Record ||
        Linked.declaration(Id).has(Callee::Static) >
            Linked.declaration(Destructor).has(Callee::Static))
      return false;
    Machine.noteRead(Id);
    return (Facts[Id].Released & pointeeOf(0)) != 0 &&
           !Facts[Id].has(FunctionFacts::Output);
  });
}

std::vector<ProgramPoint>
pairingsOf(flow::Interpreter &Machine, const ProgramFacts &Facts,
           const Program &Linked, ProcedureId Function,
           ArrayRef<ProcedureId> Makers, ProcedureId Destructor) {
  std::vector<ProgramPoint> Found;
  if (hasQuieterRival(Machine, Facts, Linked, Destructor))
    return Found;
  std::vector<ProcedureId> Callers{Function};
  copy_if(Machine.callersOf(Destructor), std::back_inserter(Callers),
          [&](ProcedureId Id) { return Id != Function; });
  for (ProcedureId Id : Callers) {
    if (Found.size() >= MaxPairings || !Linked.isProjectCode(Id))
      continue;
    FunctionView In = FunctionView::of(Linked, Id);
    Machine.charge(In.Body.Nodes.size() / 16);
    // A block that the function found in a field has no maker in sight.
    bool Makes = is_contained(Makers, NoId);
    In.Body.any(In.Body.Body, [&](NodeId Call) {
      if (In.Body[Call].Kind != NodeKind::Call ||
          In.Body.directCallee(Call) == NoId)
        return false;
      ProcedureId Callee = In.Links.Callees[In.Body.directCallee(Call)];
      Makes |= is_contained(Makers, Callee);
      if (!Makes || Callee != Destructor || !isForItsEffect(In, Call))
        return false;
      Found.push_back({Id, Call});
      return true;
    });
  }
  if (!Found.empty())
    return Found;
  // With no use in sight, a constructor's own file is where its partner is.
  StringRef Record = recordTakenBy(Linked, Destructor);
  const heapmend::Function &Body = *Linked.definition(Destructor);
  auto IsPartner = [&](ProcedureId Maker) {
    if (Maker == NoId || !Linked.isProjectCode(Maker) ||
        Linked[Maker].Unit != Linked[Destructor].Unit)
      return false;
    const Unit &Contents = Linked.unitOf(Maker);
    return Contents.string(
               Contents.pointee(Linked.definition(Maker)->Result).Tag) ==
           Record;
  };
  if (Linked.unitOf(Destructor).Types[Body.Result].Kind == TypeKind::Void &&
      any_of(Makers, IsPartner))
    Found.push_back({Destructor, Body.Body});
  return Found;
}

} // namespace heapmend
