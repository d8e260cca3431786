// Whoever does not test a look-up mostly knows that it will hit. Nobody can
// know that of a key from outside the program:
//
//   fgets(line, sizeof line, in); *strchr(line, '=') = 0;

#include "Pulse/Execution/Application.h"

using namespace llvm;

namespace heapmend {

/// A library's function that writes text, and that the world outside notices,
/// has read that text from there.
void Executor::Application::noteInput(TermId Text, const Effect &Taken) {
  if (Taken.At.DidOutput && Caller.Linked.isModel(Callee))
    Caller.InputReaders.try_emplace(Text, Call.Node);
}

/// A miss is expected if the key is from outside, and the project's other
/// callers test for one.
void Executor::Application::weighMiss(Cause &Miss) {
  if (Arguments.empty() ||
      !Caller.Callees.contractOf(Callee, Call.Node).IsTested)
    return;
  const CallSite &Site = Caller.Code.Calls[Call.Ref];
  // A literal is all that it is given, so the environment has the answer.
  Miss.IsExpected = Caller.Linked.isModel(Callee) && Arguments.size() == 1 &&
                    Terms[Arguments[0].Base].Kind == TermKind::String;
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    const Argument &Passed = Site.Arguments[Index];
    // Any other pointer is the container.
    if (Passed.IsPointer && !Passed.WasText)
      continue;
    TermId Key = Terms.root(Arguments[Index]);
    Miss.IsExpected |=
        Caller.Options.IsEntry && Terms[Key].Kind == TermKind::Parameter;
    if (const Object *Text = Before.find(Key))
      if (auto Read = Caller.InputReaders.find(Text->DataEpoch);
          Read != Caller.InputReaders.end()) {
        Miss.IsExpected = true;
        Miss.ReadBy = Read->second;
      }
  }
  Miss.IsConditional &= !Miss.IsExpected;
}

} // namespace heapmend
