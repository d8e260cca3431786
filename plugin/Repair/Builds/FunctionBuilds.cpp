#include "Repair/Builds/FunctionBuilds.h"

using namespace llvm;

namespace heapmend {

static constexpr size_t MaxConfigurations = 8;
/// A pointer is followed through this many calls, and so many parameters in
/// all.
static constexpr unsigned MaxTakerDepth = 4;
static constexpr size_t MaxFollowedParameters = 128;

FunctionBuilds::FunctionBuilds(const BugContext &Of,
                               ConventionMaker ConventionOf)
    : Of(Of), ConventionOf(std::move(ConventionOf)),
      Branches(Of.Text, Of.Body[Of.Body.Body].Range) {}

AnyBuild FunctionBuilds::anyBuildOf(ProcedureId Id, const Conditionals &Own,
                                    const BuildCondition &Given,
                                    UnseenCalls Calls) {
  const Program &Linked = Of.Linked;
  MacroDefinitions &Defined =
      Macros
          .try_emplace(Linked[Id].Unit, Of.texts(), Linked.unitOf(Id).Header,
                       Definitions)
          .first->second;
  auto NoteRead = [&](ProcedureId Callee) { Of.Analysed.noteRead(Callee); };
  return heapmend::anyBuildOf({FunctionView::of(Linked, Id),
                               Of.texts().current(Linked.fileOf(Id).Path), Own,
                               Of.Facts, Defined, NoteRead},
                              Given, Calls);
}

const AnyBuild &FunctionBuilds::anyBuild(const BuildCondition &Given,
                                         UnseenCalls Calls) {
  auto [Entry, IsNew] = AnyBuilds.try_emplace({Given, Calls});
  if (IsNew)
    Entry->second = anyBuildOf(Of.Bug.In, Branches, Given, Calls);
  return Entry->second;
}

std::list<FunctionBuilds::Configuration> &FunctionBuilds::configurations() {
  if (Others)
    return *Others;
  Others.emplace();
  const Program &Linked = Of.Linked;
  std::set<uint64_t> Seen{Of.Facts.digestOfCode(Of.Bug.In)};
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id) {
    const Function *Body = Linked.definition(Id);
    bool IsSameText = Body && Body->Range.End == Of.Body.Range.End &&
                      Linked[Id].Name == Linked[Of.Bug.In].Name &&
                      Linked.fileOf(Id).Path == Linked.fileOf(Of.Bug.In).Path;
    if (!IsSameText)
      continue;
    Of.Analysed.noteRead(Id);
    if (!Seen.insert(Of.Facts.digestOfCode(Id)).second)
      continue;
    FunctionView View = FunctionView::of(Linked, Id);
    if (Body->Body == NoId || Others->size() == MaxConfigurations)
      HasFurther = true;
    else
      Others->push_back({View, ConventionOf(View), {Linked, Of.Facts, Id}});
  }
  return *Others;
}

const std::vector<ProgramPoint> &
FunctionBuilds::takersOf(ProcedureId Id, uint32_t Parameter, unsigned Depth) {
  auto [Entry, IsNew] = Takers.try_emplace({Id, Parameter});
  if (!IsNew || Takers.size() > MaxFollowedParameters)
    return Entry->second;
  Of.Analysed.noteRead(Id);
  FunctionView In = FunctionView::of(Of.Linked, Id);
  const Function &Body = In.Body;
  Conditionals Own(Of.texts().current(Of.Linked.fileOf(Id).Path),
                   Body[Body.Body].Range);
  std::vector<ProgramPoint> Found;
  for (const BuildDifference &One :
       anyBuildOf(Id, Own, {}, UnseenCalls::MayDoAnything).Differences) {
    TextsRead.insert(Id);
    if (is_contained(One.Taken, Parameter))
      Found.push_back({Id, NoId, One.Offset});
  }
  for (NodeId Call = 0; Call < Body.Nodes.size(); ++Call)
    findTakers(In, Call, Parameter, Found, Depth + 1);
  return Entry->second = std::move(Found);
}

void FunctionBuilds::findTakers(const FunctionView &In, NodeId Call,
                                uint32_t Variable,
                                std::vector<ProgramPoint> &Into,
                                unsigned Depth) {
  if (In.Body[Call].Kind != NodeKind::Call || Depth == MaxTakerDepth)
    return;
  ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
  for (uint32_t Index = 0; Index < Arguments.size(); ++Index) {
    if (In.Body.variableRead(Arguments[Index]) != Variable)
      continue;
    for (ProcedureId Id : Of.Facts.targetsOf(In, Call)) {
      // What a callee does with an object that it releases is its own affair.
      if (!Of.Linked.isProjectCode(Id) ||
          Of.Linked.definition(Id)->Body == NoId ||
          Index >= Of.Linked.definition(Id)->ParameterCount ||
          (Of.Facts[Id].Released & pointeeOf(Index)) != 0)
        continue;
      for (ProgramPoint Point : takersOf(Id, Index, Depth))
        if (!is_contained(Into, Point))
          Into.push_back(Point);
    }
  }
}

} // namespace heapmend
