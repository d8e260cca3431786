// The program with the patches so far laid over it. Each patch is parsed by
// Clang, captured afresh and analysed again. A patch is tried on a copy.

#ifndef HEAPMEND_REPAIR_VALIDATION_WORKSPACE_H
#define HEAPMEND_REPAIR_VALIDATION_WORKSPACE_H

#include "Repair/Equivalence/Search.h"
#include "Repair/Validation/Compiler.h"
#include <set>

namespace heapmend {

/// Names a bug for as long as it exists, however edits move it.
struct BugHandle {
  ProcedureId In = NoId;
  uint64_t Serial = 0;
};

/// The project's procedures by the real path of their file, callees first.
using FileIndex = llvm::StringMap<std::vector<ProcedureId>>;
FileIndex indexFiles(const Analysis &Analysed);

class Workspace {
public:
  Workspace(const Analysis &Finished, Sources Texts, const FileIndex &Files,
            Compiler &Clang);
  /// The copy notes what it reads in \p Log.
  Workspace(const Workspace &Other, Reading *Log);

  const Program &program() const { return Linked; }
  const Analysis &analysis() const { return Analysed; }
  const Sources &texts() const { return Texts; }

  BugHandle handleOf(const Bug &Found);
  /// Null once the bug is gone.
  const Bug *find(BugHandle Handle) const;
  /// The bugs at the same place in the function's other compilations.
  std::vector<BugHandle> twinsOf(BugHandle Handle);

  /// Patches the file of \p In, in every unit that holds it, and returns the
  /// bugs that are new. Fails if the text does not compile, draws a new
  /// warning, or does more to the function's summary than the edit was meant
  /// to; the workspace is of no use after that. With \p Only, the other units
  /// are left behind, and the workspace serves only to see what that one gives.
  llvm::Expected<std::vector<BugHandle>> apply(ProcedureId In, BugHandle Mended,
                                               const Proposal &Patch,
                                               unsigned Threads,
                                               UnitId Only = NoId);
  size_t countUnitsWithFileOf(ProcedureId Id) const;

  /// Takes over what copies have validated: edits of the procedures \p Bodies.
  llvm::Error adopt(const FileEdits &Changes,
                    llvm::ArrayRef<ProcedureId> Bodies, unsigned Threads);

  /// What has happened since the last adoption.
  struct History {
    std::set<ProcedureId> Edited;
    /// By procedure that was analysed again: how often it had been edited, or
    /// came out with another summary or other bugs.
    std::map<ProcedureId, unsigned> Revisions;
  };
  const History &history() const { return Past; }

private:
  /// Enough of a bug to know it again after an edit.
  struct Mark {
    BugKind Kind;
    std::string Origin;
    /// Tells apart the fields that one destructor forgets.
    MemoryLocation Field;
    uint32_t OriginOffset;
    uint32_t FaultOffset;
  };
  using Marks = std::vector<Mark>;
  using MarksByProcedure = std::map<ProcedureId, Marks>;

  Marks marksOf(ProcedureId Id, llvm::ArrayRef<Bug> Bugs) const;
  std::vector<uint64_t> &serialsOf(ProcedureId Id, size_t Count);
  llvm::Error checkIsNotHeldBack(ProcedureId Id, const Mark &Gone) const;
  bool match(ProcedureId Id, const Marks &Old, std::vector<BugHandle> &New);
  std::vector<ProcedureId> versionsOf(ProcedureId Id) const;
  llvm::Expected<MarksByProcedure> edit(const FileEdits &Changes,
                                        unsigned Threads, UnitId Only = NoId);
  std::vector<BugHandle> analyse(llvm::ArrayRef<ProcedureId> Edited,
                                 const MarksByProcedure &Moved,
                                 Analysis::Replaced &Old);

  Program Linked;
  Analysis Analysed;
  Sources Texts;
  const FileIndex &Files;
  Compiler &Clang;
  std::map<ProcedureId, std::vector<uint64_t>> Serials;
  uint64_t NextSerial = 1;
  History Past;
};

} // namespace heapmend

#endif
