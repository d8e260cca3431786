// A summary or a contract may say only that a callee changes an object. The
// write sets of Facts/ say which fields it can, and the others keep their
// values:
//
//   job->state = BUSY; log_job(job);   // still BUSY: `log_job` never sets it

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

void Executor::notePlace(Address At, NodeId Place) {
  Places.try_emplace({At.Base, At.Bits}, Place);
}

/// The fields that the path has set or tested, and that the call cannot write.
/// A block's holder is left to the summary, which knows who keeps it.
SmallVector<Cell, 8> Executor::fieldsSparedBy(const State &Path,
                                              const Instruction &Call) {
  SmallVector<Cell, 8> Unwritten;
  const CallSite &Site = Code.Calls[Call.Ref];
  if (Places.empty() || (Site.Direct != NoId && Linked.isModel(Site.Direct)) ||
      !Callees.hasWriteSet(Call.Node))
    return Unwritten;
  auto Add = [&](const Cell &One) {
    auto Place = Places.find({One.Base, One.Offset});
    // A write set leaves out a plain `*argument`.
    auto IsGiven = [&](const Argument &Passed) {
      Address Given = Address::of(read(Path, Passed.Value));
      return Given.Base == One.Base && Given.Bits == One.Offset &&
             Passed.PointeeSize * 8 <= One.Bits;
    };
    if (Place != Places.end() && none_of(Site.Arguments, IsGiven) &&
        !Callees.mayWrite(Call.Node, Place->second))
      Unwritten.push_back(One);
  };
  for (const Cell &One : Path.Cells)
    if (One.Kind == Cell::Form::Scalar && One.Base == One.Root &&
        Terms[Terms.root(One.Held)].Kind != TermKind::Resource &&
        !(One.Type.isPointer() && Heap.holdsObject(One)))
      Add(One);
  SmallVector<TermId, 8> Tested;
  Path.Path.forEachSubject([&](const Fact &First, const IntervalSet &) {
    if (First.DecidedAt != 0 && Terms[First.Subject].Kind == TermKind::Content)
      Tested.push_back(First.Subject);
  });
  for (TermId Subject : Tested) {
    const Term Read = Terms[Subject];
    TermId Base = Read.Left.Base;
    while (Terms[Base].Kind == TermKind::Version)
      Base = Terms[Base].Left.Base;
    SmallVector<TermId, 1> Aliased;
    if (Terms[Base].Root == Base && Places.count({Base, Read.Data}) &&
        Heap.load(Path, {Base, Read.Data}, Read.Type, Aliased) ==
            Value::of(Subject))
      Add({Base, Base, Read.Data, Read.Type.Bits, Value::of(Subject), 0,
           Cell::Form::Scalar, Read.Type});
  }
  return Unwritten;
}

void Executor::restore(State &After, ArrayRef<Cell> Unwritten) {
  for (const Cell &One : Unwritten) {
    SmallVector<TermId, 1> Aliased;
    Value Now = Heap.load(After, {One.Base, One.Offset}, One.Type, Aliased);
    if (Now != One.Held && !After.has(One.Root, Object::Released) &&
        (Terms[Now.Base].Flags & (Term::Vague | Term::Shared)) != 0)
      After.put(One);
  }
}

} // namespace heapmend
