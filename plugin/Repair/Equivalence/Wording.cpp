#include "Repair/Equivalence/Wording.h"
#include "Rewrite/Printer.h"

using namespace llvm;

namespace heapmend {

static std::string quoted(const BugContext &Of, NodeId Id) {
  constexpr size_t Longest = 50;
  std::string Text = flattened(Of.Text, Of.Body[Id].Range);
  if (Text.size() > Longest)
    Text = StringRef(Text).take_front(Longest - 4).rsplit(' ').first.str() +
           " ...";
  return "`" + Text + "`";
}

static std::string describePreparation(const BugContext &Of, const Draft &Open,
                                       const Printer &Print) {
  using Form = Preparation::Form;
  const Preparation &Made = Open.site().Prepared;
  if (Made.Kind == Form::Initialiser)
    return ", and initialises " + quoted(Of, Made.Subject);
  if (Made.Kind == Form::DeadCheck)
    return ", in place of the test " + quoted(Of, Made.deadTest(Of.Body)) +
           " that never holds";
  if (Made.Kind == Form::Hoist)
    return ", and moves " + quoted(Of, Made.Subject) + " up there";
  if (!Made.hasTemporary())
    return "";
  return ", with `" + Print.temporaryName(Open.site().Named.size()) + "` for " +
         (Made.Kind == Form::LateAssignment ? "the new block"
                                            : quoted(Of, Made.Subject));
}

static std::string describeMove(const BugContext &Of, const Edit &Change) {
  std::string Places;
  for (NodeId Jump : Change.Uses)
    Places += (Places.empty() ? " before " : " and before ") + quoted(Of, Jump);
  if (Change.Subject != NoId)
    Places += (Places.empty() ? " after " : " and after ") +
              quoted(Of, Change.Subject);
  return Places;
}

std::string describeEdit(const BugContext &Of, const Draft &Open,
                         const Edit &Change) {
  const Site &Where = Open.site();
  Printer Print(Of.Text, Of.Layout, Open);
  std::string Statement = quoted(Of, Where.Statement);
  switch (Change.Kind) {
  case Edit::Action::Guard:
    return Change.Subject == NoId ? "deletes " + Statement
                                  : "runs " + Statement + " only if `" +
                                        Print.expression(Change.Subject) + "`";
  case Edit::Action::Move:
    return "moves " + Statement + describeMove(Of, Change);
  case Edit::Action::Save:
    return "reads " + quoted(Of, Change.Subject) + " before " + Statement;
  case Edit::Action::Insert:
    break;
  }
  if (Of.Bug.isTestedLate() && !Open.site().isPlain() &&
      Open.body()[Change.Commands[0]].Kind == NodeKind::If &&
      Open.body()[Change.Commands[0]].ChildCount == 2) {
    std::string Test =
        "the test " + quoted(Of, Where.Prepared.deadTest(Of.Body));
    NodeId Deferred = Where.Prepared.FirstDeferred;
    return "moves " + Test + " above " +
           (Deferred == NoId
                ? Statement
                : quoted(Of, Deferred) + ", which leaves its declaration");
  }
  if (Change.CleanupLabel != NoId)
    return "jumps to `" +
           Of.Contents.string(Of.Body.Labels[Change.CleanupLabel]).str() +
           "` in place of " + Statement;
  if (ArrayRef<NodeId> Uses = Open.statementsAfterHole();
      Change.LastSkipped != NoId)
    return "runs " + quoted(Of, Uses[0]) +
           (Change.LastSkipped == Uses[0]
                ? ""
                : " to " + quoted(Of, Change.LastSkipped)) +
           " only if `" +
           Print.negation(Open.body().child(Change.Commands[0], 0)) + "`";
  return "runs `" + Print.summary(Change.Commands) + "` " +
         (Where.Kind == Site::Form::InsideMacro
              ? "when " + Statement + " leaves"
          : Where.Kind == Site::Form::Otherwise
              ? "unless " + quoted(Of, Of.Body.child(Where.Statement, 0))
          : Where.Kind == Site::Form::After ? "after " + Statement
          : Where.Named.empty()
              ? "before " + Statement
              : "on the result of " + quoted(Of, Where.Named.back())) +
         describePreparation(Of, Open, Print);
}

Assumption describeGuess(const BugContext &Of, const Draft &Open,
                         const Guess &Made) {
  std::vector<SourceLine> Evidence;
  Evidence.reserve(Made.Evidence.size());
  for (ProgramPoint Point : Made.Evidence)
    Evidence.push_back(Of.lineOf(Point));
  NodeId At = Made.At == NoId ? Open.site().Statement : Made.At;
  // A temporary gets its name only when the edit is written.
  bool IsOfVariable = Made.Rule == GuessRule::SiblingRelease ||
                      Made.Rule == GuessRule::UsualRelease ||
                      Made.Rule == GuessRule::UsualDestructor ||
                      Made.Rule == GuessRule::OwnObject ||
                      Made.Rule == GuessRule::OwnReference;
  std::string Subject = IsOfVariable && Made.Subject.empty()
                            ? Printer(Of.Text, Of.Layout, Open).temporaryName(0)
                            : Made.Subject;
  return Assumption::of(Made.Rule, Of.Linked[Of.Bug.In].Name, Subject,
                        Of.lineOf({Of.Bug.In, At}), std::move(Evidence),
                        Made.Declared);
}

std::string whyNone(const BugContext &Of, const ErrorConvention &Failing,
                    Verdict::Flaw Nearest, bool HasLocation, bool HasRelease) {
  using Flaw = Verdict::Flaw;
  const std::string &Name = Of.Linked[Of.Bug.In].Name;
  if (!Of.showsBug() && !Of.Bug.IsOfCopy)
    return "'" + Name +
           "' has too many paths to follow the bug's own in detail; split it "
           "up";
  if (Of.Bug.isTestedLate() && Nearest == Flaw::NoEffect)
    return "the test at line " + std::to_string(Of.lineOf(Of.Bug.Origin)) +
           " cannot move above the use as it stands; move the use below it, or "
           "delete the test if the pointer is never null";
  if (!HasLocation)
    return "every place for a patch is inside a macro, between declarations or "
           "across an #if; "
           "edit it by hand";
  if (Of.Bug.Kind == BugKind::NullDereference && Failing.mayEndProgram() &&
      Failing.lastResort().Kind == LastResort::Form::Call)
    return "`" + Failing.lastResort().Callee +
           "`, which on-failure names, is not known here to end the program; "
           "capture its definition";
  if (Of.Bug.Kind == BugKind::NullDereference &&
      Failing.failureValues().empty())
    return "nothing in '" + Name +
           "', its neighbours or its callers shows how it reports a "
           "failure; decide whether it should skip its work, end the program "
           "or tell its caller";
  if (isLeak(Of.Bug.Kind) && !HasRelease)
    return "no name in scope and no declared function can release it here; "
           "keep a pointer to its start, or declare its deallocator above '" +
           Name + "'";
  switch (Nearest) {
  case Flaw::OtherPaths:
  case Flaw::MissesPaths:
    return "no condition on the variables in scope tells the paths with the "
           "bug from the others; "
           "record the difference in a variable";
  case Flaw::NewBug:
    return isLeak(Of.Bug.Kind)
               ? "wherever a release could go, the object is still needed or "
                 "holds others that would be lost; a clean-up label, or a "
                 "destructor that is safe on a half-built object, would give "
                 "it a place"
               : "every edit that removes it would leak or misuse another "
                 "object";
  case Flaw::Unexplored:
  case Flaw::Assumed:
  case Flaw::None:
    return "the safety of a patch would rest on paths that were not explored";
  default:
    return "no edit that the grammar can write removes it without an error of "
           "its own";
  }
}

} // namespace heapmend
