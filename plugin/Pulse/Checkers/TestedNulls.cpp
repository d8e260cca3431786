// A run that takes a function at its word: the variable that it tests is null
// from where it is set. The null's origin is the test's Name above the test,
// and its Condition below.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

/// The variable has just got its value. Repair needs the paths on which it is
/// set too, to tell a guard by.
void Executor::supposeNull(States &Paths) {
  const NullTest &Test = *Options.Supposed;
  for (State &Path : std::exchange(Paths, {})) {
    Value Held = Path.Slots[Test.Variable];
    if (State Set = Path;
        Options.KeepsRecords &&
        Set.Path.assumeTruth(Terms, Held, true, 0) != Narrowing::Refuted)
      Paths.push_back(std::move(Set));
    // That a part of an object is null would say that the object is.
    bool IsPart = !Held.isConstant() && Held != Value::of(Terms.root(Held));
    if (IsPart || !Path.Path.valuesOf(Terms, Held).contains(0) ||
        Path.Path.assumeTruth(Terms, Held, false, 0) == Narrowing::Refuted)
      continue;
    Path.Slots[Test.Variable] = {0, NoTerm, Log.add(causeAt(Path, Test.Name))};
    Path.Assumed = {};
    Paths.push_back(std::move(Path));
  }
}

/// The function has a branch for this case, so it does not matter how the path
/// got here.
void Executor::passNullTest(State &Path, const Block &From) {
  const NullTest &Test = *Options.Supposed;
  if (From.Node != Test.Condition && !is_contained(Test.Cases, From.Node))
    return;
  Value &Held = Path.Slots[Test.Variable];
  if (From.Node == Test.Condition && Log.cause(Held.Origin).Node == Test.Name) {
    Held.Origin = Log.add(causeAt(Path, Test.Condition));
    Result.HasTestedNull = true;
  }
  if (Log.cause(Held.Origin).Node == Test.Condition)
    Path.Assumed = {};
}

} // namespace heapmend
