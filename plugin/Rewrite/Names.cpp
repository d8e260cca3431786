// Names for the temporaries that a patch declares.

#include "Rewrite/Lexical.h"
#include "Rewrite/Printer.h"
#include "llvm/ADT/Twine.h"

using namespace llvm;

namespace heapmend {

/// The field or the variable that the expression reads.
static std::string nameOfRead(const Draft &Open, NodeId Id,
                              StringRef Otherwise = "") {
  const Function &Original = Open.original();
  Id = Original.uncast(Id);
  if (Original[Id].Kind != NodeKind::Load)
    return Otherwise.str();
  const Node &Place = Original[Original.child(Id, 0)];
  return (Place.Kind == NodeKind::Member ? Open.unit().fieldName(Place.Name)
          : Place.Kind == NodeKind::Variable
              ? Open.unit().string(Original.Variables[Place.Ref].Name)
              : Otherwise)
      .str();
}

/// `entry` for a `struct cache_entry` or a `CacheEntry`.
static std::string lastWordOf(StringRef Name) {
  Name = Name.rtrim("_0123456789");
  size_t Start = Name.size();
  while (Start != 0 && Name[Start - 1] >= 'a' && Name[Start - 1] <= 'z')
    --Start;
  Start -= Start != 0 && Name[Start - 1] != '_';
  return Name.substr(Start).lower();
}

std::vector<std::string> Printer::namesForPointer(NodeId Call) const {
  const Function &Original = Open.original();
  std::vector<std::string> Choices;
  std::string Called =
      StringRef(flattened(Text, Original[Original.child(Call, 0)].Range))
          .lower();
  // As in `list = append(list, item)`.
  for (NodeId Passed : Original.children(Call).drop_front().take_front())
    if (std::string Old = nameOfRead(Open, Passed);
        StringRef(Called).contains("realloc") ||
        (Original[Original.uncast(Passed)].Type == Original[Call].Type &&
         Open.unit().pointee(Original[Call].Type).Tag != 0))
      Choices.push_back("new_" + (Old.empty() ? "block" : Old));
  if (StringRef(Called).contains("dup"))
    Choices.emplace_back("copy");
  return Choices;
}

std::string Printer::freshName(NodeId Value) const {
  const Unit &Contents = Open.unit();
  const Function &Original = Open.original();
  std::vector<std::string> Choices;
  NodeId Plain = Original.uncast(Value);
  const Type &Own = Contents.Types[Original[Value].Type];
  if (std::string Field = nameOfRead(Open, Plain); !Field.empty()) {
    Choices = {Field, "saved_" + Field};
  } else if (!Own.isPointer() && Original.hasSideEffects(Plain)) {
    Choices = {Layout.StatusName, "rc", "ret", "status"};
  } else if (Original[Plain].Kind != NodeKind::Call) {
    Choices = {"value", "saved"};
  } else {
    Choices = namesForPointer(Plain);
    const Type &Pointee = Contents.Types[Own.Element];
    // A word of the tag alone might be a keyword or a typedef.
    if (std::string Kind = lastWordOf(Contents.string(Pointee.Tag));
        Kind.size() > 2)
      Choices.push_back("new_" + Kind);
    Choices.emplace_back(Pointee.isInteger() && Pointee.Size == 1 ? "text"
                                                                  : "object");
  }
  Choices.emplace_back("result");
  return firstFree(Choices);
}

std::string Printer::nameForPreparation() const {
  using Form = Preparation::Form;
  const Preparation &Made = Open.site().Prepared;
  const Function &Original = Open.original();
  switch (Made.Kind) {
  case Form::Alias:
    return firstFree({"to_free"});
  case Form::CopyBefore:
    return firstFree({"old_" + nameOfRead(Open, Made.Subject, "block")});
  case Form::CopyAfter:
    return firstFree({nameOfRead(Open, Made.Subject, "block") + "_start"});
  case Form::LateAssignment:
    return freshName(Original.child(Original.child(Made.Subject, 0), 1));
  default:
    return "";
  }
}

std::string Printer::firstFree(ArrayRef<std::string> Choices) const {
  const Unit &Contents = Open.unit();
  const Function &Original = Open.original();

  StringRef Own = Text.slice(Original.Range.Begin, Original.Range.End);
  auto IsFree = [&](StringRef Name) {
    auto Is = [&](StringId Id) { return Contents.string(Id) == Name; };
    // A field's name is free for a variable; any other word is not.
    std::string Rest = Own.str();
    for (StringRef Access : {"->", "."})
      for (size_t At = 0;
           (At = Rest.find((Access + Name).str(), At)) != std::string::npos;)
        Rest[At += Access.size()] = '@';
    return !containsWord(Rest, Name) && !is_contained(Temporaries, Name) &&
           none_of(Original.Variables,
                   [&](const Variable &V) { return Is(V.Name); }) &&
           none_of(Contents.Globals,
                   [&](const Global &G) { return Is(G.Name); }) &&
           none_of(Contents.Callees,
                   [&](const Callee &C) { return Is(C.Name); });
  };
  for (unsigned Suffix = 1;; ++Suffix)
    for (const std::string &Choice : Choices)
      if (std::string Name =
              Choice + (Suffix > 1 ? std::to_string(Suffix) : "");
          IsFree(Name))
        return Name;
}

} // namespace heapmend
