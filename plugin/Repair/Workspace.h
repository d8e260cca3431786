// The program with the patches so far laid over it. Each patch is parsed by
// Clang, captured afresh and analysed again, and can be taken back.

#ifndef HEAPMEND_REPAIR_WORKSPACE_H
#define HEAPMEND_REPAIR_WORKSPACE_H

#include "Capture/Reparse.h"
#include "Repair/Search.h"

namespace heapmend {

/// Names a bug for as long as it exists, however edits move it.
struct BugHandle {
  ProcedureId In = NoId;
  uint64_t Serial = 0;
};

class Workspace {
public:
  /// All that is needed to take back the patches made since it was created.
  class Checkpoint {
    friend Workspace;
    FileOverlay Overlay;
    std::map<UnitId, std::shared_ptr<const Unit>> Units;
    Analysis::Replaced Results;
    std::map<ProcedureId, std::vector<uint64_t>> Serials;

  public:
    const FileOverlay &overlay() const { return Overlay; }
  };

  Workspace(Program &Linked, Analysis &Analysed, Sources &Texts,
            unsigned Threads)
      : Linked(Linked), Analysed(Analysed), Texts(Texts), Threads(Threads) {}

  BugHandle handleOf(const Bug &Found);
  /// Null once the bug is gone.
  const Bug *find(BugHandle Handle);

  Checkpoint checkpoint() const;
  void rollBack(Checkpoint To);

  /// Patches the file of \p In, in every unit that holds it, and returns the
  /// bugs that are new. Fails if the text does not compile, draws a new
  /// warning, or does more to the function's summary than the edit was meant
  /// to.
  llvm::Expected<std::vector<BugHandle>>
  apply(ProcedureId In, BugKind Kind, const Proposal &Patch, Checkpoint &Undo);

  /// The bugs at the same place in the function's other compilations.
  std::vector<BugHandle> twinsOf(BugHandle Handle);

private:
  /// Enough of a bug to know it again after an edit.
  struct Mark {
    BugKind Kind;
    std::string Origin;
    uint32_t OriginOffset;
    uint32_t FaultOffset;
  };
  using Marks = std::vector<Mark>;

  Marks marksOf(ProcedureId Id, llvm::ArrayRef<Bug> Bugs) const;
  std::vector<uint64_t> &serialsOf(ProcedureId Id, size_t Count);
  void match(ProcedureId Id, const Marks &Old, Checkpoint &Undo,
             std::vector<BugHandle> &New);
  std::vector<ProcedureId> versionsOf(ProcedureId Id) const;
  llvm::Expected<std::vector<Unit>> reparseAll(llvm::ArrayRef<UnitId> Units,
                                               const FileOverlay &Before);

  Program &Linked;
  Analysis &Analysed;
  Sources &Texts;
  unsigned Threads;
  std::map<ProcedureId, std::vector<uint64_t>> Serials;
  uint64_t NextSerial = 1;
  /// By unit and diagnostic: how often it is given without any patch.
  std::map<UnitId, std::map<unsigned, size_t>> KnownWarnings;
};

} // namespace heapmend

#endif
