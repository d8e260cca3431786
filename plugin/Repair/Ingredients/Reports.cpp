// The message or the flag for a new exit, and the statement that ends the
// program, as the file's other failed allocations have them.

#include "Repair/Ingredients/Ingredients.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// For an exit that says nothing where the file's others do.
constexpr unsigned CostOfSilence = 6;

/// Whether each word of the statement's strings would fit any failed allocation
/// in this function.
bool hasGeneralWords(const BugContext &Of, StringRef Statement) {
  static const StringRef General[] = {
      "a",          "alloc",      "allocate",
      "allocating", "allocation", "available",
      "calloc",     "can",        "cannot",
      "could",      "couldn",     "enough",
      "error",      "exhausted",  "failed",
      "failure",    "fatal",      "insufficient",
      "m",          "malloc",     "memory",
      "n",          "no",         "not",
      "of",         "oom",        "out",
      "s",          "t",          "to",
      "unable"};
  SmallVector<StringRef, 8> Pieces;
  Statement.split(Pieces, '"');
  for (size_t Index = 1; Index < Pieces.size(); Index += 2)
    for (StringRef Rest = Pieces[Index]; !Rest.empty();) {
      StringRef Word = Rest.take_while(
          [](char Next) { return isAlnum(Next) || Next == '_'; });
      if (!Word.empty() && Word != Of.Linked[Of.Bug.In].Name &&
          !is_contained(General, Word.lower()))
        return false;
      Rest = Rest.drop_front(std::max<size_t>(Word.size(), 1));
    }
  return true;
}

/// The statement's one string, if other words can take its place; else NoId.
NodeId plainMessageOf(const BugContext &Of, const Function &In,
                      NodeId Statement) {
  SmallVector<NodeId, 2> Strings;
  In.walk(Statement, [&](NodeId Id) {
    if (In[Id].Kind == NodeKind::String)
      Strings.push_back(Id);
    return true;
  });
  StringRef Spelled =
      Strings.size() == 1
          ? Of.Text.slice(In[Strings[0]].Range.Begin, In[Strings[0]].Range.End)
          : "";
  return Spelled.size() > 2 && Spelled.front() == '"' &&
                 Spelled.back() == '"' && !Spelled.contains('%')
             ? Strings[0]
             : NoId;
}

/// A copy whose message, if that is about another block, speaks of memory
/// alone.
NodeId repeated(FixSiteContext &At, const FailureReport &One) {
  NodeId Copy = At.Open.clone(*One.In, One.Statement);
  const Function &Built = At.Open.body();
  NodeId Message = plainMessageOf(At.Of, Built, Copy);
  StringRef Old = Message == NoId ? ""
                                  : At.Of.Text.slice(Built[Message].Range.Begin,
                                                     Built[Message].Range.End);
  if (Message != NoId &&
      (!hasGeneralWords(At.Of, Old) || !One.FollowsAcquisition))
    At.Open.spell(
        Message,
        std::string(std::islower(static_cast<unsigned char>(Old[1])) != 0
                        ? "\"out"
                        : "\"Out") +
            " of memory" + (Old.take_back(3) == "\\n\"" ? "\\n\"" : "\""));
  return Copy;
}

/// Whether the report's words, if it needs any, fit the bug's failed
/// allocation.
bool fitsFailure(const FixSiteContext &At, const FailureReport &One) {
  const BugContext &Of = At.Of;
  std::string Text = flattened(Of.Text, (*One.In)[One.Statement].Range);
  std::string Lower = StringRef(Text).lower();
  auto Has = [&](ArrayRef<StringRef> Words) {
    return any_of(
        Words, [&](StringRef Word) { return StringRef(Lower).contains(Word); });
  };
  bool IsOwn = One.In == &Of.Body;
  bool IsGeneral = hasGeneralWords(Of, Text) ||
                   plainMessageOf(Of, *One.In, One.Statement) != NoId;
  switch (One.Kind) {
  case FailureReport::Form::Fatal:
    if (One.ChildBranch != NoId)
      return Of.isWithin(At.Open.site().Statement, One.ChildBranch);
    if (!One.FollowsAcquisition)
      return Of.Bug.IsFailure && At.Failing.failureValues().empty() &&
             plainMessageOf(Of, *One.In, One.Statement) != NoId;
    return (!Has({"\""}) || Has({"mem", "alloc"})) &&
           (IsOwn || (Of.Bug.IsFailure && IsGeneral));
  case FailureReport::Form::Flag:
    // The function's own flags are among its status statements.
    return !IsOwn && Of.Bug.IsFailure &&
           !Of.Contents.Types[Of.Body.Result].isScalar();
  default:
    return Of.Bug.IsFailure && IsGeneral &&
           ((Has({"oom"}) && !Has({"room", "zoom", "bloom"})) ||
            (Has({"mem", "alloc"}) &&
             Has({"err", "fail", "out", "no", "can", "unable"})));
  }
}

/// A callee that may tell of its failure itself needs a second message only if
/// the file gives it one.
bool fitsOrigin(const BugContext &Of, const FailureReport &One) {
  NodeId Origin = Of.Bug.Origin;
  if (One.Kind == FailureReport::Form::Fatal && One.In == &Of.Body)
    return true;
  if (Origin == NoId || Of.Body[Origin].Kind != NodeKind::Call)
    return false;
  uint32_t Named = Of.Body.directCallee(Origin);
  return (Named != NoId && Of.Links.Callees[Named] == One.Acquirer) ||
         (One.FollowsAllocation &&
          onlyAllocates(Of.Facts.factsOf(
              {Of.Linked, Of.Bug.In, Of.Links, Of.Body}, Origin)));
}

/// Whether each of its names means the same at the site.
bool canRepeat(const FixSiteContext &At, const FailureReport &One,
               ArrayRef<uint32_t> Scope) {
  const BugContext &Of = At.Of;
  const Function &From = *One.In;
  if (&From == &Of.Body)
    return isInScope(At, One.Statement, Scope);
  const Node &Whole = From[One.Statement];
  return !Whole.has(Node::InMacroArgument) &&
         !hasDirective(Of.Text, Whole.Range) &&
         meansTheSame(At, From, One.Statement, Scope);
}

} // namespace

void findReports(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  const FailureReport *Message = nullptr;
  const FailureReport *Fatal = nullptr;
  // Words that can stay as they are come first.
  for (bool Rewords : {false, true})
    for (const FailureReport &One : At.Failing.reports())
      if (const FailureReport *&First =
              One.Kind == FailureReport::Form::Fatal ? Fatal : Message;
          !First &&
          (Rewords ||
           hasGeneralWords(
               Of, flattened(Of.Text, (*One.In)[One.Statement].Range))) &&
          fitsFailure(At, One) && fitsOrigin(Of, One) &&
          canRepeat(At, One, Scope))
        First = &One;

  for (size_t Index = 0, Count = Into.Exits.size(); Message && Index < Count;
       ++Index) {
    Exit Telling = Into.Exits[Index];
    // Classes tell exits apart by their nodes.
    const Node Jump = At.Open.body()[Telling.Node];
    Telling.Node = At.Open.add(
        Jump.Kind, VoidType,
        std::vector<NodeId>(At.Open.body().children(Telling.Node)), Jump.Ref);
    Telling.Preamble = {repeated(At, *Message)};
    Into.Exits[Index].Cost += CostOfSilence;
    Into.Exits[Index].Prior /= CostOfSilence;
    Into.Exits.push_back(std::move(Telling));
  }
  if (!Fatal)
    return;
  Exit Ending{{repeated(At, *Fatal), CostOfJump + CostOfStatement, 1}, {}};
  if (Message && Message->Kind == FailureReport::Form::Call)
    Ending.Preamble = {repeated(At, *Message)};
  Into.Exits.push_back(std::move(Ending));
}

} // namespace heapmend
