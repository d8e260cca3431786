#include "Repair/Builds/FunctionBuilds.h"

using namespace llvm;

namespace heapmend {

static constexpr size_t MaxConfigurations = 8;

FunctionBuilds::FunctionBuilds(const BugContext &Of,
                               ConventionMaker ConventionOf)
    : Of(Of), ConventionOf(std::move(ConventionOf)),
      Branches(Of.Text, Of.Body[Of.Body.Body].Range) {}

UnitText &FunctionBuilds::filesOf(ProcedureId Id) {
  // An edit of a header lands in every unit that includes it.
  bool IsAlone = Of.Linked[Id].Unit != Of.Linked[Of.Bug.In].Unit ||
                 Of.Linked.fileOf(Of.Bug.In).Path == Of.Contents.Header.Source;
  return Units
      .try_emplace(Of.Linked[Id].Unit, Of.texts(), Of.Linked.unitOf(Id), Files,
                   IsAlone)
      .first->second;
}

Escapes FunctionBuilds::escapesIn(ProcedureId Id) {
  return {FunctionView::of(Of.Linked, Id), Of.Facts, filesOf(Id),
          [this](ProcedureId Callee) { Of.Analysed.noteRead(Callee); }};
}

ArrayRef<Variation> FunctionBuilds::variationsOf(ProcedureId Id) {
  auto [Entry, IsNew] = Variations.try_emplace(Id);
  if (!IsNew)
    return Entry->second;
  Of.Analysed.noteRead(Id);
  Entry->second = variationsIn(FunctionView::of(Of.Linked, Id), Of.Facts,
                               filesOf(Id), escapesIn(Id));
  if (Id != Of.Bug.In &&
      (!Entry->second.empty() || !outcomesAround(Id).empty()))
    TextsRead.insert(Id);
  return Entry->second;
}

const AnyBuild &FunctionBuilds::anyBuild(const BuildCondition &Given,
                                         UnseenCalls Calls) {
  auto [Entry, IsNew] = AnyBuilds.try_emplace({Given, Calls});
  auto NoteRead = [&](ProcedureId Callee) { Of.Analysed.noteRead(Callee); };
  if (IsNew)
    Entry->second = anyBuildOf({FunctionView::of(Of.Linked, Of.Bug.In), Of.Text,
                                Branches, Of.Facts, filesOf(Of.Bug.In),
                                variationsOf(Of.Bug.In), NoteRead},
                               Given, Calls);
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

} // namespace heapmend
