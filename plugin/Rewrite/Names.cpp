// Names for the temporaries that a patch declares.

#include "Rewrite/Lexical.h"
#include "Rewrite/Printer.h"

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

std::string Printer::freshName(NodeId Value) const {
  const Unit &Contents = Open.unit();
  const Function &Original = Open.original();
  std::vector<std::string> Choices;
  NodeId Plain = Original.uncast(Value);
  if (std::string Field = nameOfRead(Open, Plain); !Field.empty()) {
    Choices = {Field, "saved_" + Field};
  } else if (Original[Plain].Kind != NodeKind::Call) {
    Choices = {"value", "saved"};
  } else if (!Contents.Types[Original[Value].Type].isPointer()) {
    Choices = {Layout.StatusName, "rc", "ret", "status"};
  } else {
    NodeId Callee = Original.child(Plain, 0);
    std::string Called =
        StringRef(flattened(Text, Original[Callee].Range)).lower();
    if (StringRef(Called).contains("realloc") &&
        Original[Plain].ChildCount > 1) {
      std::string Old = nameOfRead(Open, Original.child(Plain, 1));
      Choices.push_back(Old.empty() ? "resized" : "new_" + Old);
    }
    if (StringRef(Called).contains("dup"))
      Choices.emplace_back("copy");
    const Type &Pointee = Contents.pointee(Original[Value].Type);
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
