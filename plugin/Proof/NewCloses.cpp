// A program can rely on an open file without ever using it again. So a new
// close is proved only of a plain file, of a channel that nothing has used, and
// of a command whose output has ended. Any other takes a guess, or is refuted.

#include "Facts/Errno.h"
#include "Facts/Streams.h"
#include "Proof/EditMonitor.h"
#include "Proof/HandleFamilies.h"
#include "Proof/OpenFile.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

void EditMonitor::checkNewDescriptorClose(State &At, const Value &Given,
                                          ObjectId Id) {
  NodeId Origin = In.Machine.siteOf(Id).Node;
  At.Phase |= Closed;
  if (Given.Range.hull().High <= StandardError)
    fail(Obligation::IsNoStandardDescriptor, Origin);
  bool IsUnderStream = false;
  for (const Object &Holder : At.Objects)
    if (!Holder.IsVariable &&
        In.Machine.siteOf(Holder.Id).Kind.Family != Allocator::Memory &&
        is_contained(Holder.contents(At.PointerType).Targets, Id)) {
      IsUnderStream = true;
      if (!is_contained(Destroyed, Holder.Id))
        fail(Obligation::IsNotHeldElsewhere, In.Machine.siteOf(Holder.Id).Node);
    }
  if (IsUnderStream || In.Original.surelyTakesCareOf(Id))
    return;
  // The contract of each call that needs a file to stay open lets it escape.
  // One that is given to no call at all was opened for its own sake.
  uint32_t Opens =
      In.Whole.View.Body[Origin].Kind == NodeKind::Call
          ? In.Facts.process().ofCall(In.Whole.View, In.Facts, Origin)
          : 0;
  bool IsPlainFile = (Opens & ProcessFacts::Opens) == ProcessFacts::OpensFile;
  if (!IsPlainFile || !In.Original.passesOn(Id))
    fail(Obligation::IsClosedElsewhere, Origin);
}

void EditMonitor::checkNewClose(State &At, const Value &Given, ObjectId Id) {
  const AllocationSite &Made = In.Machine.siteOf(Id);
  if (Made.Kind.Family == Allocator::Descriptor)
    checkNewDescriptorClose(At, Given, Id);
  uint32_t Opens =
      In.Whole.View.Body[Made.Node].Kind == NodeKind::Call
          ? In.Facts.process().ofCall(In.Whole.View, In.Facts, Made.Node)
          : 0;
  uint8_t Family = Made.Kind.Family;
  bool IsCommand = Family == Command;
  // The other handles, such as a pattern or a locale, are only memory.
  if (Family >= Allocator::Handle && !IsCommand && Family != MountTable) {
    OpenFile Held(In.Machine, In.Facts, In.Whole, Made.Node, At.Now);
    if (NodeId Cause =
            Family == Mapping ? Held.heldLock() : Held.storeOfPointer();
        Cause != NoId)
      fail(Family == Mapping ? Obligation::IsNotHeldElsewhere
                             : Obligation::IsOwn,
           Cause);
    return;
  }
  At.Phase |= SpoiledErrno;
  if (!CheckedCloses.insert({Made.Node, At.Now}).second)
    return;
  OpenFile File(In.Machine, In.Facts, In.Whole, Made.Node, At.Now);
  bool IsDescriptor = Family == Allocator::Descriptor;
  auto DoubtBy = [&](ProgramPoint Sign) {
    if (Sign.Node == NoId)
      return;
    In.Machine.noteRead(Sign.In);
    // The user cannot be shown a node of the edit.
    if (Sign.Node >= In.Whole.View.Linked.definition(Sign.In)->Nodes.size())
      Sign.Node = Made.Node;
    addGuess(Guesses, {GuessRule::UnnoticedClose, Made.Node, "", {Sign}});
  };
  auto Doubt = [&](NodeId Cause) { DoubtBy({In.Whole.View.Id, Cause}); };
  bool IsChannel = (Opens & ProcessFacts::Opens) == ProcessFacts::OpensChannel;
  if (NodeId Fork = File.fork(); Fork != NoId && !IsDescriptor)
    fail(Obligation::FlushesInNoChild, Fork);
  Doubt(File.spawn());
  Doubt(File.lookAtErrno());
  if (!IsDescriptor)
    Doubt(File.entanglement());
  // `exit` flushes only libc's streams. Another's close may complete a file
  // that the original leaves for a broken one.
  if (Made.Kind.Library != StandardLibrary &&
      !opensOnlyToRead(In.Whole.View, Made.Node))
    Doubt(Made.Node);
  if (IsCommand)
    Doubt(File.doubtOfEnd());
  else if (!IsChannel && libraryCalledBy(In.Whole.View, Made.Node) != "fdopen")
    assumeUnlocked(Made.Node);
  // On a new exit the original goes no further, and relies on nothing.
  if (roleOf(At) != Role::Added)
    return;
  ProcessFacts::Sign Vacancy =
      In.Facts.process().signOf(ProcessFacts::Hint::Vacancy, In.Whole.View.Id);
  bool IsSettled = File.isSettledOnMainPath();
  if (!IsCommand &&
      (File.vacancy() != NoId ||
       (Vacancy.In != NoId && !IsSettled && !In.Original.passesOn(Id))))
    fail(Obligation::IsNoStandardDescriptor, Made.Node);
  if (NodeId Call = File.connection();
      Call != NoId && (Opens & ProcessFacts::OpensChannel))
    fail(Obligation::CutsNoConnection, Call);
  if (IsCommand && !File.isAtEnd() &&
      (!In.Original.surelyTakesCareOf(Id) || File.isNeverAwaited()))
    fail(Obligation::WaitsForNoChild, Made.Node);
  Doubt(File.doubtOfKind());
  DoubtBy(File.deviceSign());
  if (IsDescriptor)
    Doubt(File.testOfNumber(Given.Range.isPoint()));
  // A file may be left open for a child, for its own sake, or for its number.
  if (IsSettled)
    return;
  if (IsDescriptor || Family == Allocator::Stream)
    DoubtBy(File.heir());
  if (IsChannel)
    return;
  Doubt(File.lossOfName());
  Doubt(File.possibleVacancy());
  DoubtBy({Vacancy.In, Vacancy.Node});
}

/// Which file a path names is not known, so any may be the locked one.
void EditMonitor::assumeUnlocked(NodeId Origin) {
  ProcedureId Locker = In.Facts.process().recordLocker();
  if (Locker == NoId)
    return;
  In.Machine.noteRead(Locker);
  FunctionView Theirs = FunctionView::of(In.Whole.View.Linked, Locker);
  Guess New{GuessRule::UnlockedFile, Origin, "", {}};
  Theirs.Body.walk(Theirs.Body.Body, [&](NodeId Id) {
    if (takesRecordLock(Theirs, Id))
      New.Evidence.push_back({Locker, Id});
    return true;
  });
  addGuess(Guesses, std::move(New));
}

/// At a call of the original's: the `errno` that a new close may have set must
/// be set anew before it is read.
void EditMonitor::checkErrno(State &At) {
  const FunctionView &View = In.Whole.View;
  if ((At.Phase & SpoiledErrno) == 0 ||
      View.Body[At.Now].Kind != NodeKind::Call)
    return;
  if (In.Facts.process().ofCall(View, In.Facts, At.Now) &
      ProcessFacts::ReadsErrno)
    fail(Obligation::KeepsErrno, At.Now);
  else if (maySetErrno(View, In.Facts, At.Now) || assignsErrno(View, At.Now))
    At.Phase &= ~uint64_t(SpoiledErrno);
}

} // namespace heapmend
