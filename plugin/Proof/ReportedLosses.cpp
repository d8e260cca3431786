#include "Proof/ReportedLosses.h"

using namespace llvm;

namespace heapmend {

static bool isAloneWith(const Holder &Own, NodeId Hole) {
  using Form = VariableUse::Form;
  bool MayBeCallers =
      Own.Variable < Own.Body.ParameterCount && Own.after(NoId).reaches(Hole);
  return !MayBeCallers && none_of(Own.Uses.All, [&](const VariableUse &Use) {
    return (Use.Kind == Form::Shared || Use.Kind == Form::Other) &&
           Own.after(Use).reaches(Hole);
  });
}

std::optional<AssumedRelease>
evidenceOfReport(flow::Interpreter &Machine, const ProgramFacts &Facts,
                 const flow::Code &Opened, NodeId Hole, const ReleaseCall &New,
                 const ReportedLoss &Lost) {
  const Function &Body = New.In.Body;
  const Unit &Contents = *New.In.Links.Contents;
  NodeId Passed = Body.uncast(New.argument());
  if (Body[Passed].Kind != NodeKind::Load &&
      Body[Passed].Kind != NodeKind::AddressOf)
    return std::nullopt;
  NodeId Place = Body.child(Passed, 0);
  const Node &Whole = Body[wholeObject(Body, Place)];
  bool IsMember = Body[Place].Kind == NodeKind::Member;
  AssumedRelease Found(New, Facts);
  Found.IsEmbedded = IsMember && Body[Passed].Kind == NodeKind::AddressOf;
  // What gives a pointer back, as a list's `pop` does, is no destructor.
  if (ProcedureId Callee = namedCallee(New.In, New.Call);
      Callee != NoId && New.In.Linked.definition(Callee) &&
      New.In.Linked.unitOf(Callee)
          .Types[New.In.Linked.definition(Callee)->Result]
          .isPointer())
    return std::nullopt;
  if (Lost.Field) {
    if (New.In.locationOf(Place) != *Lost.Field &&
        !(Found.IsEmbedded &&
          hasScalarField(Contents, Body[Place].Type, *Lost.Field)))
      return std::nullopt;
    Found.NeedsRun = true;
  } else {
    if (Whole.Kind != NodeKind::Variable ||
        Whole.Ref >= Opened.Blocks.VariableCount)
      return std::nullopt;
    Holder Own(Machine, Facts, Opened, Whole.Ref);
    if (!isAloneWith(Own, Hole))
      return std::nullopt;
    CallOutcomes AfterHole = Own.after(Hole);
    Found.NeedsRun = any_of(Own.Uses.Reads,
                            [&](NodeId Id) { return AfterHole.reaches(Id); });
    // A struct that is cleared stays valid, so no run shows a later use as one.
    if (Found.NeedsRun && Body[Passed].Kind == NodeKind::AddressOf)
      return std::nullopt;
  }
  // A member's name is `record.field`.
  StringRef Name = IsMember
                       ? Contents.string(Body[Place].Name).rsplit('.').second
                   : Whole.Kind == NodeKind::Variable
                       ? Contents.string(Body.Variables[Whole.Ref].Name)
                   : Whole.Kind == NodeKind::Global
                       ? Contents.string(Contents.Globals[Whole.Ref].Name)
                       : "";
  if (Name.empty())
    return std::nullopt;
  Found.Answered = callsIn(Opened.View.Body);
  Guess Reason{GuessRule::ReportedLeak, NoId, Name.str(), {}};
  if (Lost.Origin != NoId)
    Reason.Evidence.push_back({Opened.View.Id, Lost.Origin});
  Found.Reasons.push_back(std::move(Reason));
  return Found;
}

} // namespace heapmend
