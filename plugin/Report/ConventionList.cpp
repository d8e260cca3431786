#include "Report/ConventionList.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"
#include <set>

using namespace llvm;

namespace heapmend {

namespace {

class ConventionWriter {
public:
  ConventionWriter(const Program &Linked, const ProgramFacts &Facts,
                   const Ownership &Known, const OwnershipOverrides &Said,
                   const Sources &Texts, StringRef Root)
      : Linked(Linked), Facts(Facts), Known(Known),
        Checks(Linked, Facts, Known, Said), Texts(Texts), Root(Root) {}

  void addFunction(ProcedureId Id);
  void addField(const FieldHabits &Habits, const BitVector &IsShown);
  void addInvariants(const BitVector &IsShown);
  void write(raw_ostream &Out) const;

private:
  std::string at(ProcedureId In, uint32_t Offset) const {
    const std::string &Path = Linked.fileOf(In).Path;
    return relativePath(Path, Root) + ":" +
           std::to_string(lineColumnAt(Texts.original(Path), Offset).Line);
  }
  std::string at(ProgramPoint Shown) const {
    return Linked[Shown.In].Name + " at " +
           at(Shown.In, (*Linked.definition(Shown.In))[Shown.Node].Range.Begin);
  }
  std::string standing(Support Of) const {
    return Of.How == Standing::Declared ? " [declared]"
           : Of.How == Standing::Checked
               ? " [checked]"
               : " [likely; see " + at(Of.Spoiler) + "]";
  }
  std::string fieldName(ProcedureId Id, TypeId Pointer, StringRef Name,
                        int64_t BitOffset) const;

  const Program &Linked;
  const ProgramFacts &Facts;
  const Ownership &Known;
  OwnershipChecks Checks;
  const Sources &Texts;
  StringRef Root;
  /// A function in a header has the same line in each unit.
  std::set<std::string> Allocators;
  std::set<std::string> Destructors;
  std::set<std::string> Fields;
  std::set<std::string> Arrays;
  std::set<std::string> Counts;
  std::set<std::string> Contracts;
};

/// The member of what \p Name points to that holds the offset.
std::string ConventionWriter::fieldName(ProcedureId Id, TypeId Pointer,
                                        StringRef Name,
                                        int64_t BitOffset) const {
  const Unit &Contents = Linked.unitOf(Id);
  StringRef Member;
  for (const Field &One : Contents.pointee(Pointer).Fields)
    if (One.BitOffset <= BitOffset)
      Member = Contents.fieldName(One.Name);
  return (Member.empty() ? "*" + Name : Name + "->" + Member).str();
}

void ConventionWriter::addFunction(ProcedureId Id) {
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  const Contract &Own = Known[Id];
  std::string Head = Linked[Id].Name + " (" + at(Id, Body.Range.Begin) + ")";
  if (ProgramPoint Freed = Known.usesOfResult(Id).Example; Own.ReturnsOwned)
    Allocators.insert(Head +
                      (Freed ? ": its result is released by " + at(Freed)
                             : ": it returns a new object") +
                      standing(Checks.ofOwnedResult(Id)));
  std::vector<std::string> Terms;
  Support OfTerms{Standing::Checked, {}};
  auto Add = [&](const std::string &Term) {
    if (!is_contained(Terms, Term))
      Terms.push_back(Term);
  };
  for (uint32_t Index = 0; Index < Body.ParameterCount; ++Index) {
    const Variable &Parameter = Body.Variables[Index];
    const Type &Passed = Contents.Types[Parameter.Type];
    if (!Passed.isPointer() || Contents.isFunctionPointer(Parameter.Type))
      continue;
    std::string Name = Contents.string(Parameter.Name).str();
    size_t Position = Index + Contents.Types[Body.Result].isAggregate();
    if (Own.destroys(Position))
      Destructors.insert((Twine(Head) + ": releases " + Name).str() +
                         standing(Checks.ofDestructor(Id)));
    else
      Add((Own.mayTake(Position) ? "may take " : "borrows ") + Name);
    // The weakest of its terms speaks for the contract.
    if (!Own.destroys(Position) && !Own.mayTake(Position) &&
        Position < LastArgument && !OfTerms.Spoiler)
      if (Support Next = Checks.ofBorrowing(Id, Position);
          Next.How != Standing::Checked)
        OfTerms = Next;
    for (const FieldEffect &One : Own.Fields)
      if (One.Argument == Position && (One.Fills || One.MayRelease))
        Add((!One.Fills      ? "releases "
             : One.IsCertain ? "fills "
                             : "may fill ") +
            fieldName(Id, Parameter.Type, Name, One.BitOffset));
  }
  if (!Terms.empty())
    Contracts.insert(Head + ": " + join(Terms, ", ") + standing(OfTerms));
}

void ConventionWriter::addField(const FieldHabits &Habits,
                                const BitVector &IsShown) {
  if (Habits.IsDeclaredOwner)
    Fields.insert(Habits.Name + ": the configuration says so" +
                  standing(Checks.ofOwningField(Habits)));
  else if ((Habits.owns() || Habits.isForgotten()) && IsShown[Habits.Filled.In])
    Fields.insert(Habits.Name + ": filled by " + at(Habits.Filled) +
                  (Habits.Released ? ", released by " + at(Habits.Released)
                                   : ", never released") +
                  standing(Checks.ofOwningField(Habits)));
}

void ConventionWriter::addInvariants(const BitVector &IsShown) {
  for (const CountedArray &One : Known.countedArrays())
    if (IsShown[One.Loop.In])
      Arrays.insert(
          One.ArrayName + ": " +
          (One.ElementName.empty() ? "each element"
                                   : "each `" + One.ElementName + "`") +
          " below " + One.CountName + " is set, for " + at(One.Loop) +
          standing(Support::unless(One.Spoilers.empty() ? ProgramPoint()
                                                        : One.Spoilers[0])));
  auto Names = [&](const auto &Functions) {
    std::set<std::string> Sorted;
    for (ProcedureId Id : Functions)
      Sorted.insert(Linked[Id].Name);
    return join(Sorted, ", ");
  };
  for (const ReferenceCount &One : make_second_range(Known.counts().all())) {
    std::set<ProcedureId> Takers = One.Holders;
    for (ProcedureId Id : make_first_range(One.Getters))
      Takers.insert(Id);
    if (any_of(One.Droppers, [&](ProcedureId Id) { return IsShown[Id]; }))
      Counts.insert(
          One.Name + ": references, " +
          (Takers.empty() ? "" : "taken by " + Names(Takers) + " and ") +
          "dropped by " + Names(One.Droppers) +
          standing(Support::unless(One.Spoiler)));
  }
  for (const Statistic &One : make_second_range(Facts.statistics()))
    if (IsShown[One.Lowered.In])
      Counts.insert(One.Name + ": an allocator's statistic, kept by " +
                    at(One.Raised) + " and " + at(One.Lowered) +
                    standing(Support::unless(One.Spoiler)));
}

void ConventionWriter::write(raw_ostream &Out) const {
  for (auto [Title, Lines] :
       {std::pair("Allocators", &Allocators),
        std::pair("Destructors", &Destructors),
        std::pair("Owning fields", &Fields), std::pair("Arrays", &Arrays),
        std::pair("Counts", &Counts), std::pair("Contracts", &Contracts)}) {
    Out << Title << (Lines->empty() ? ": none\n" : ":\n");
    for (const std::string &Line : *Lines)
      Out << "  " << printable(Line) << "\n";
  }
}

} // namespace

void writeConventions(raw_ostream &Out, const Program &Linked,
                      const ProgramFacts &Facts, const Ownership &Known,
                      const OwnershipOverrides &Said,
                      ArrayRef<ProcedureId> Shown, const Sources &Texts,
                      StringRef Root) {
  ConventionWriter Writer(Linked, Facts, Known, Said, Texts, Root);
  BitVector IsShown(Linked.procedures().size());
  for (ProcedureId Id : Shown) {
    IsShown.set(Id);
    Writer.addFunction(Id);
  }
  for (const FieldHabits *Habits : Known.allHabits())
    Writer.addField(*Habits, IsShown);
  Writer.addInvariants(IsShown);
  Writer.write(Out);
}

} // namespace heapmend
