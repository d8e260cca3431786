#include "Report/Explanation.h"
#include "Report/Terminal.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

class Explainer {
public:
  Explainer(raw_ostream &Out, const Analysis &Analysed, ProcedureId Id,
            const Sources &Texts)
      : Out(Out), Known(Analysed.ownership()), Facts(Analysed.programFacts()),
        In(FunctionView::of(Analysed.program(), Id)),
        Text(Texts.original(In.Linked.fileOf(Id).Path)) {}

  void tell(const PointerAccount &Pointer);

private:
  void say(unsigned Depth, const Twine &Words) {
    Out.indent(2 * Depth) << printable(Words.str()) << "\n";
  }
  std::string lineOf(NodeId At) const {
    return "line " +
           std::to_string(lineColumnAt(Text, faultOffset(In.Body, At)).Line);
  }
  bool isCall(NodeId At) const { return In.Body[At].Kind == NodeKind::Call; }
  /// NoId for a call through a pointer.
  ProcedureId calleeOf(NodeId Call) const {
    uint32_t Named = In.Body.directCallee(Call);
    return Named == NoId ? NoId : In.Links.Callees[Named];
  }
  std::string quoted(NodeId At) const {
    return "'" + flattened(Text, In.Body[At].Range) + "'";
  }
  std::string calleeName(NodeId Call) const;
  std::string nameOf(const PointerAccount &Pointer) const;
  std::string sightOf(NodeId Call) const;
  void tellSource(const PointerAccount &Pointer, PointerSource From);
  void tellResult(const PointerAccount &Pointer, NodeId Call);
  void tellInherited(const PointerAccount &Pointer);
  void tellFate(PointerFate Fate, NodeId Source);

  raw_ostream &Out;
  const Ownership &Known;
  const ProgramFacts &Facts;
  FunctionView In;
  StringRef Text;
  /// By the call that acquires a block, the first pointer that was told of it.
  std::map<NodeId, std::string> Told;
};

std::string Explainer::calleeName(NodeId Call) const {
  if (!isCall(Call))
    return "a call";
  return calleeOf(Call) == NoId ? quoted(In.Body.child(Call, 0))
                                : "'" + In.Linked[calleeOf(Call)].Name + "'";
}

std::string Explainer::nameOf(const PointerAccount &Pointer) const {
  if (Pointer.Variable != NoId)
    return ((Pointer.IsInside ? "a pointer in '" : "'") +
            In.Links.Contents->string(
                In.Body.Variables[Pointer.Variable].Name) +
            "'")
        .str();
  if (!isCall(Pointer.Expression))
    return quoted(Pointer.Expression);
  return Pointer.IsInside
             ? "what " + calleeName(Pointer.Expression) + " leaves in memory"
             : "the result of " + calleeName(Pointer.Expression);
}

/// Why the call shows no block.
std::string Explainer::sightOf(NodeId Call) const {
  ProcedureId Callee = calleeOf(Call);
  if (Callee == NoId)
    return Facts.targetsOf(In, Call).empty()
               ? "a call through a pointer whose targets are not known"
               : "a call through a pointer that has several targets";
  if (!In.Linked.definition(Callee))
    return "which is neither captured nor modelled";
  return In.Linked.isModel(Callee) ? "which lends it"
                                   : "which is not seen to give a new block";
}

void Explainer::tellResult(const PointerAccount &Pointer, NodeId Call) {
  std::string Start =
      "it comes from " + calleeName(Call) + " at " + lineOf(Call) + ", ";
  ProcedureId Callee = calleeOf(Call);
  if (Known.ofCall(In, Call).ReturnsOwned)
    return say(1, Start + "whose caller has to release it");
  say(1, Start + sightOf(Call));
  if (Callee == NoId || In.Linked.isModel(Callee))
    return;
  say(2, "if its caller has to release it, add to .heapmend.yaml: ownership: "
         "{returns-owned: " +
             In.Linked[Callee].Name + "}");
  if (Pointer.IsDereferenced && !In.Linked.definition(Callee))
    say(2, "if it can be null, declare the result _Nullable, or write a model");
}

void Explainer::tellInherited(const PointerAccount &Pointer) {
  say(1, "it was in memory before the function ran");
  if (Pointer.Expression == NoId ||
      In.Body[Pointer.Expression].Kind != NodeKind::Load)
    return;
  const FieldHabits &Habits =
      Known.habitsOf(In.locationOf(In.Body.child(Pointer.Expression, 0)));
  if (!Habits.Name.empty() && !Habits.owns())
    say(2, "if it owns its block, add to .heapmend.yaml: ownership: "
           "{owning-fields: " +
               Habits.Name + "}");
}

void Explainer::tellSource(const PointerAccount &Pointer, PointerSource From) {
  using Form = PointerSource::Form;
  switch (From.Kind) {
  case Form::Acquired:
    return say(1, "it points to what " + calleeName(From.At) + " acquires at " +
                      lineOf(From.At));
  case Form::Null:
    return say(1, isCall(From.At)
                      ? "it can be the null that " + calleeName(From.At) +
                            " gives at " + lineOf(From.At)
                      : "it can be the null of " + lineOf(From.At));
  case Form::Parameter:
    return say(1, "it is the caller's");
  case Form::Inherited:
    return tellInherited(Pointer);
  case Form::Result:
    return tellResult(Pointer, From.At);
  case Form::Written:
    return say(1, calleeName(From.At) + " may have set it at " +
                      lineOf(From.At) + ", " + sightOf(From.At));
  case Form::Forgotten:
    return say(1, "its value was forgotten, at a join of paths, in a loop or "
                  "in a callee");
  case Form::NotOnHeap:
    return say(1, "it points to a variable, a string or a function");
  }
}

void Explainer::tellFate(PointerFate Fate, NodeId Source) {
  std::string Start = lineOf(Fate.At) + ": ";
  std::string Callee = calleeName(Fate.At);
  std::string Rules =
      Fate.Rules.empty() ? "" : " [" + join(namesOf(Fate.Rules), ", ") + "]";
  using Form = PointerFate::Form;
  switch (Fate.Kind) {
  case Form::Released:
    return say(2,
               Start + (isCall(Fate.At) ? Callee + " releases it"
                                        : "its clean-up function releases it"));
  case Form::Stored:
  case Form::Nested:
    return say(2, Start + (isCall(Fate.At)
                               ? Callee + " stores it"
                               : "it is stored in " + quoted(Fate.At)));
  case Form::Excused:
    return say(2, Start +
                      (!isCall(Fate.At) ? "it may be held elsewhere"
                       : Fate.At == Source
                           ? Callee + " may have kept it, or given no block"
                           : Callee + " may keep it") +
                      Rules);
  case Form::Returned:
    return say(2, Start + "it is returned");
  case Form::HeldAtExit:
    return say(2, Start +
                      (isCall(Fate.At) ? Callee + " may end the program"
                                       : "the program ends") +
                      " with it still held");
  case Form::Lost:
    return say(2, Start + (Rules.empty() ? "it is lost" : "it may be lost") +
                      Rules);
  }
}

void Explainer::tell(const PointerAccount &Pointer) {
  say(0, nameOf(Pointer) + ":");
  for (const auto &[From, Fates] : Pointer.Sources) {
    tellSource(Pointer, From);
    if (From.Kind == PointerSource::Form::Acquired && !Pointer.IsInside)
      if (auto [First, IsNew] = Told.try_emplace(From.At, nameOf(Pointer));
          !IsNew && Fates.size() > 1) {
        say(2, "see " + First->second);
        continue;
      }
    std::vector<PointerFate> Ordered = Fates;
    llvm::stable_sort(Ordered, [&](PointerFate A, PointerFate B) {
      return faultOffset(In.Body, A.At) < faultOffset(In.Body, B.At);
    });
    for (PointerFate Fate : Ordered)
      tellFate(Fate, From.At);
  }
}

} // namespace

void writeAccount(raw_ostream &Out, const Analysis &Analysed, ProcedureId Id,
                  const Sources &Texts, const LineAccount &Account) {
  if (!Account.IsReached)
    Out << "No path that was followed runs this line.\n";
  else if (Account.Pointers.empty())
    Out << "No block that the function acquires is seen here.\n";
  Explainer Words(Out, Analysed, Id, Texts);
  for (const PointerAccount &Pointer : Account.Pointers)
    Words.tell(Pointer);
}

} // namespace heapmend
