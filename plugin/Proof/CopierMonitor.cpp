#include "Proof/CopierMonitor.h"
#include "Proof/ProcessEnds.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

CopierMonitor::CopierMonitor(SharedField &Of, const Code &Whole,
                             const ErrorConvention &Failing,
                             const StructCopy &Made, NodeId Hole)
    : SharingMonitor(Of, Whole, Failing), Made(Made), Hole(Hole) {
  const Function &Body = In.Body;
  for (NamedStruct Named : {Made.To, Made.From})
    Body.walk(Named.Node, [&](NodeId Id) {
      if (uint32_t Read = Body.variableRead(Id);
          Read != NoId && !Whole.Blocks.InMemory[Read])
        Variables.insert(Read);
      else if (Body[Id].Kind == NodeKind::Load)
        Places.insert(In.extentOf(Body.child(Id, 0)));
      return Body[Id].Kind != NodeKind::Declare;
    });
  Left.Copy = parameterOf(Made.To);
  Left.Source = parameterOf(Made.From);
}

uint32_t CopierMonitor::parameterOf(NamedStruct Named) const {
  uint32_t Read = Named.IsPointer ? In.Body.variableRead(Named.Node) : NoId;
  return Read < In.Body.ParameterCount && !setsVariable(In.Body, Read) &&
                 !Whole.Blocks.InMemory[Read] &&
                 !In.Links.Contents->Types[In.Body.Result].isAggregate()
             ? Read
             : NoId;
}

void CopierMonitor::checkResult(const State &At, const Value &Result) {
  if (!isFailure(Result))
    fail(Obligation::CopyIsDeepened, At.Now);
}

void CopierMonitor::atStatement(State At, NodeId Statement,
                                std::vector<State> &Next) {
  if (const Value *Held = watched(At, Block); Held && Held->isNull())
    settle(At);
  erase_if(At.Watched, [](const Watch &One) { return One.Tag == Block; });
  if (Statement == Made.Statement) {
    // An earlier turn of a loop has left its copy as it was.
    if (At.Phase & Shares)
      fail(Obligation::CopyIsDeepened, Statement);
    settle(At);
    At.Phase = Copying;
  } else if (Statement == Hole) {
    const Value *To = watched(At, Copy);
    const Value *From = watched(At, Source);
    if (At.Phase != Copying || !To || !From || To->isSame(*From))
      fail(Obligation::CopyIsDeepened, Made.Statement);
    Left.MayBeSame |= !areApart(At);
    // A handler may look at the copy, whatever the status of the exit.
    if (!isPrivate(At, Copy) && hasExitHandlers(Of.Machine, In.Linked))
      doubt(Made.Statement);
    At.Phase = Shares;
  }
  Next.push_back(std::move(At));
}

void CopierMonitor::beforeAssignment(State &At, uint32_t Variable) {
  if ((At.Phase & Shares) && Variables.count(Variable) != 0)
    At.Phase |= Renamed;
}

void CopierMonitor::beforeStore(State &At, const Value &Pointer,
                                const Access *How, const Value &New,
                                Position Where) {
  if (At.Phase == Copying && !How && !watched(At, Copy)) {
    watch(At, Copy, Pointer);
    watch(At, Source, New);
  }
  SharingMonitor::beforeStore(At, Pointer, How, New, Where);
  if ((At.Phase & Shares) && How && !Where.IsInModel && !Places.empty() &&
      (How->Place == AnyLocation || Places.count(How->Place) != 0 ||
       Places.count(AnyLocation) != 0))
    At.Phase |= Renamed;
}

void CopierMonitor::beforeUnseenStores(State &At, const FunctionFacts &Does) {
  if ((At.Phase & Shares) && any_of(Places, [&](MemoryLocation Place) {
        return Does.mayWrite(Place);
      }))
    At.Phase |= Renamed;
}

void CopierMonitor::onCall(State &At, ProcedureId Callee,
                           ArrayRef<Value> Arguments, Position Where) {
  if (At.Phase == Copying && isOutermost(Where) && Arguments.size() >= 2) {
    watch(At, Copy, Arguments[0]);
    watch(At, Source, Arguments[1]);
  }
  SharingMonitor::onCall(At, Callee, Arguments, Where);
}

} // namespace heapmend
