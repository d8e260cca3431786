// The HeapGraph of a call as its caller sees it, worked out when it is asked
// for. It stands in for a callee that is too large to step into, and tells what
// FunctionFacts cannot: that a result is a block which nothing else holds, or
// which field of an argument gets one.

#ifndef HEAPMEND_FACTS_SHARING_HEAPSUMMARIES_H
#define HEAPMEND_FACTS_SHARING_HEAPSUMMARIES_H

#include "Facts/ProgramFacts.h"
#include "Facts/Sharing/HeapGraph.h"
#include <functional>
#include <map>
#include <set>

namespace heapmend::sharing {

class FunctionHeap;

/// The places whose blocks are the region Tracked.
struct Tracking {
  MemoryLocation Field = AnyLocation; ///< A field or a global.
  /// If set, Field stands for every place that points to such a struct.
  std::string Record;
  /// The functions that may come by such a block without being given it.
  std::set<ProcedureId> Users;
  /// The block's fields that may point to others' memory.
  std::set<MemoryLocation> Borrowing;
};

/// One bit for each argument that is told apart from Elsewhere.
using ArgumentMask = uint32_t;
constexpr size_t MaxMaskedArguments = 32;

/// What a summary takes as given.
struct CallContext {
  ArgumentMask Given = 0;
  /// One argument may be known to be this function.
  uint32_t CallbackAt = NoId;
  ProcedureId Callback = NoId;

  bool operator<(const CallContext &Other) const {
    return std::tie(Given, CallbackAt, Callback) <
           std::tie(Other.Given, Other.CallbackAt, Other.Callback);
  }
};

/// For one thread.
class HeapSummaries {
public:
  HeapSummaries(const Program &Linked, const ProgramFacts &Facts,
                std::function<void(ProcedureId)> NoteRead,
                const Tracking *Aim = nullptr);
  ~HeapSummaries();

  /// Null for a callee that has no body, or whose callees are too many.
  const HeapGraph *of(ProcedureId Callee, CallContext Given);
  bool has(ProcedureId Callee) const {
    auto First = Entries.lower_bound({Callee, {0, 0, 0}});
    return First != Entries.end() && First->first.first == Callee;
  }
  /// Runs \p Solve, which may ask for summaries, until they stay the same.
  void settle(llvm::function_ref<void()> Solve);

  /// The fields that some function gives a new value when it releases their
  /// block. A global's address there is a placeholder for none.
  std::set<MemoryLocation> Replaced;

  /// Constraints applied since the outermost question was asked.
  size_t Work = 0;

  const Program &Linked;
  const ProgramFacts &Facts;
  const Tracking *const Aim;

private:
  struct Entry {
    HeapGraph Summary;
    /// Kept while the summary may still grow.
    std::unique_ptr<FunctionHeap> Solver;
    unsigned Round = 0;
    bool IsRunning = false;
  };

  std::function<void(ProcedureId)> NoteRead;
  std::map<std::pair<ProcedureId, CallContext>, Entry> Entries;
  std::vector<Entry *> Open;
  unsigned Round = 0;
  unsigned Depth = 0;
  bool IsSettling = false;
  bool IsCyclic = false;
  bool HasGrown = false;
};

} // namespace heapmend::sharing

#endif
