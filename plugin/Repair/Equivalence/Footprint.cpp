#include "Repair/Equivalence/Footprint.h"

using namespace llvm;

namespace heapmend {

/// Two runs give their own names to what a join has forgotten.
bool FootprintComparison::areAlike(Value A, Value B) const {
  const Term &X = Terms[A.Base];
  const Term &Y = Terms[B.Base];
  if (A == B)
    return true;
  if (X.has(Term::Undefined) != Y.has(Term::Undefined))
    return false;
  return X.has(Term::Vague) || Y.has(Term::Vague);
}

bool FootprintComparison::isVisible(const State &In, const Cell &One) const {
  const Term &Root = Terms[One.Root];
  if (One.Kind != Cell::Form::Scalar || In.has(One.Root, Object::Released))
    return false;
  return Root.Kind == TermKind::Global
             ? !IgnoresGlobals
             : Root.Kind == TermKind::Resource || Root.Flags == Term::Input;
}

bool FootprintComparison::agree(const Outcome &Original,
                                const Outcome &Patched) const {
  // Nothing relies on what a path did once it had crashed.
  if (Original.Kind == Outcome::Form::Error)
    return true;
  if (Original.Kind != Patched.Kind)
    return false;
  if (Original.Kind != Outcome::Form::Return)
    return Original.Node == Patched.Node;
  const State &Old = Original.At;
  const State &New = Patched.At;
  if (!areAlike(Old.Slots[0], New.Slots[0]))
    return false;

  for (auto [From, To] : {std::pair(&Old, &New), std::pair(&New, &Old)}) {
    for (const Cell &One : From->Cells) {
      if (!isVisible(*From, One) || Terms[One.Held.Base].has(Term::Vague))
        continue;
      ArrayRef<Cell> Cells = To->cellsOf(One.Root);
      const Cell *Other =
          find_if(Cells, [&](const Cell &C) { return C.hasSamePlace(One); });
      // A null in place of a dangling pointer is no change that anyone can use.
      bool IsReset =
          From == &Old
              ? Other != Cells.end() && Other->Held.isConstant() &&
                    Old.has(Terms.root(One.Held), Object::Released)
              : One.Held.isConstant() &&
                    any_of(Old.Objects, [&](const Object &Known) {
                      const Term &Freed = Terms[Known.Root];
                      return Known.has(Object::Released) &&
                             (Other != Cells.end()
                                  ? Known.Root == Terms.root(Other->Held)
                                  : Freed.Kind == TermKind::Content &&
                                        Freed.Left.Base == One.Base &&
                                        Freed.Data == One.Offset);
                    });
      if (!IsReset &&
          (Other == Cells.end() || !areAlike(One.Held, Other->Held)))
        return false;
    }
    for (const Object &Known : From->Objects) {
      bool IsOwn = Known.hasAny(Object::Owned | Object::Claimed);
      if (Known.has(Object::Released) &&
          !To->has(Known.Root, Object::Released | Object::MaybeReleased) &&
          (IsOwn ? From == &New && To->find(Known.Root) &&
                       !To->has(Known.Root, Object::Lost)
                 : Terms[Known.Root].Flags == Term::Input))
        return false;
    }
  }
  return true;
}

bool FootprintComparison::isAccountedFor(const Outcome &End, const Run &In,
                                         bool EndIsOriginal) {
  const Formula &Path = End.At.Path;
  SmallVector<const Formula *, 4> Undecided;
  for (const Outcome &Other : In.Outcomes) {
    if (!(EndIsOriginal ? agree(End, Other) : agree(Other, End)) ||
        Path.contradicts(Terms, Other.At.Path))
      continue;
    if (Path.implies(Terms, Other.At.Path) ||
        Other.At.Path.implies(Terms, Path))
      return true;
    Undecided.push_back(&Other.At.Path);
  }
  return any_of(Undecided, [&](const Formula *Other) {
    return Implication.implies(Terms, Path, *Other) == Answer::Yes ||
           Implication.implies(Terms, *Other, Path) == Answer::Yes;
  });
}

bool FootprintComparison::areIndistinguishable(const Run &Original,
                                               const Run &Patched) {
  return all_of(Original.Outcomes,
                [&](const Outcome &End) {
                  return isAccountedFor(End, Patched, true);
                }) &&
         all_of(Patched.Outcomes, [&](const Outcome &End) {
           return isAccountedFor(End, Original, false);
         });
}

} // namespace heapmend
