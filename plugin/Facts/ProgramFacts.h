// What each function of the program may keep, release, write and call.
//
// The answers err on one side only: "does not keep it" is certain, "may keep
// it" is not. Code without a body, a model or a contract may do anything with
// what it is given, whichever header declares it.
//
// They are of the program before any patch, and go on holding: a proved patch
// adds nothing that a caller could see.

#ifndef HEAPMEND_FACTS_PROGRAMFACTS_H
#define HEAPMEND_FACTS_PROGRAMFACTS_H

#include "Facts/FunctionFacts.h"
#include "Facts/ProcessFacts.h"
#include "Facts/Statistics.h"
#include "SIL/Graph.h"
#include "SIL/Versions.h"
#include <optional>
#include <set>

namespace heapmend {

/// One version of a function, with the links that its nodes refer to.
struct FunctionView {
  const Program &Linked;
  ProcedureId Id;
  const LinkedUnit &Links;
  const Function &Body;

  static FunctionView of(const Program &Linked, ProcedureId Id) {
    return {Linked, Id, Linked.linksOf(Id), *Linked.definition(Id)};
  }
  const Type &typeOf(NodeId Of) const {
    return Links.Contents->Types[Body[Of].Type];
  }
  MemoryLocation locationOf(NodeId Place) const {
    return locationOfPlace(Linked, Links, Body, Place);
  }
  /// What an access of the place may overlap. In a union, that is anything.
  MemoryLocation extentOf(NodeId Place) const {
    return isInUnion(*Links.Contents, Body, Place) ? AnyLocation
                                                   : locationOf(Place);
  }
  /// The Ref of an Unknown node that reads all that its operands lead to, and
  /// does no more.
  static constexpr uint32_t ReadingOnly = 1;
  bool isVarargList(TypeId Id) const;
  /// Whether the node is a `va_start`, a `va_copy` or a `va_end`.
  bool managesVarargs(NodeId Of) const {
    return Body[Of].Kind == NodeKind::Unknown && Body[Of].ChildCount == 1 &&
           isVarargList(Body[Body.child(Of, 0)].Type);
  }
};

/// Those of the project's own that have a body.
std::vector<FunctionView> projectFunctions(const Program &Linked);

/// A function that a model is given, as `compare` in `qsort(a, n, 1, compare)`.
struct Callback {
  size_t Position = 0;
  ProcedureId Function = NoId; ///< NoId if the call does not name it.
};

/// What one call may run.
struct Callees {
  /// With contracts in place of the functions that they describe. Empty if the
  /// call is unknown, or IsTracer.
  llvm::SmallVector<ProcedureId, 1> Possible;
  const std::vector<Argument> *Arguments = nullptr;
  /// An allocator tells a hook of a block, and the program never sets the hook.
  bool IsTracer = false;
  llvm::SmallVector<Callback, 1> Callbacks = {};
};

class ProgramFacts {
public:
  ProgramFacts(const Program &Linked, const StaticFacts &Static,
               unsigned Threads);

  const FunctionFacts &operator[](ProcedureId Id) const {
    return Id < Facts.size() ? Facts[Id] : Unknown;
  }
  const StaticFacts &staticFacts() const { return Static; }
  const ProcessFacts &process() const { return Process; }
  const std::map<MemoryLocation, Statistic> &statistics() const {
    return Statistics;
  }
  /// Whether only an allocator writes the place, to count its blocks or bytes.
  bool isStatistic(MemoryLocation Place) const {
    auto Found = Statistics.find(Place);
    return Found != Statistics.end() && !Found->second.Spoiler;
  }
  /// Whether another field or global may point into the block of this one.
  bool hasCursor(MemoryLocation Place) const { return Cursors.count(Place); }
  /// Whether code outside the program may set the global function pointer.
  bool isPublicHook(GlobalId Id) const {
    return Static.pointers().isPublic(Id);
  }
  /// Whether the argument is an address that is formatted into text from which
  /// the program may get it back.
  bool mayReadBack(const CallSite &Site, const Argument &Passed) const;
  /// Of all that a proof may learn here about the procedure.
  uint64_t digestOf(ProcedureId Id) const;

  /// What a SIL call may run. \p Call is its node in \p In, and \p Known the
  /// value of its pointer if the caller can tell.
  Callees calleesOf(const FunctionView &In, const CallSite &Site, NodeId Call,
                    ProcedureId Known = NoId) const;
  /// The procedures that a Call node may run; none if that is unknown.
  llvm::SmallVector<ProcedureId, 1> targetsOf(const FunctionView &In,
                                              NodeId Call) const;
  /// \p Named, with every other definition that a linker may take for one of
  /// them. None if code outside may replace one.
  llvm::SmallVector<ProcedureId, 1>
  definitionsOf(const FunctionView &Caller,
                llvm::ArrayRef<ProcedureId> Named) const {
    return Versions.definitionsOf(Caller.Linked, Caller.Id, Named);
  }
  uint64_t digestOfCode(ProcedureId Id) const { return Versions.digestOf(Id); }
  /// All that any of the callees may do.
  FunctionFacts factsOf(const Callees &Called) const;
  /// Likewise for a Call node. A lock is named by the call's first argument.
  FunctionFacts factsOf(const FunctionView &In, NodeId Call) const;

  /// All that the callbacks may do, each to any of the call's arguments. A
  /// model that keeps a callback answers for it. Nothing if none is left.
  std::optional<FunctionFacts> factsOfCallbacks(const Callees &Called) const;

  /// What the proof takes a call of the procedure to run.
  ProcedureId contractOr(ProcedureId Id) const {
    return Static.contractOf(Id) == NoId ? Id : Static.contractOf(Id);
  }
  /// Whether it is a model that says that it gives every possible result.
  bool isExhaustive(ProcedureId Id) const {
    return Id < Exhaustive.size() && Exhaustive[Id];
  }
  /// Whether the model's body has every read that goes beyond its arguments'
  /// own objects.
  bool isShallow(ProcedureId Id) const {
    return Id < Shallow.size() && Shallow[Id];
  }
  /// Whether it is a contract that says no more than the declaration does: it
  /// keeps and releases nothing, and writes through pointers that allow it.
  bool onlyBorrows(ProcedureId Id) const {
    return Id < Borrowers.size() && Borrowers[Id];
  }

  /// Those that may call it, by its name or through a pointer.
  llvm::ArrayRef<ProcedureId> callersOf(ProcedureId Id) const {
    return Id < Callers.size() ? llvm::ArrayRef<ProcedureId>(Callers[Id])
                               : llvm::ArrayRef<ProcedureId>();
  }
  /// What the Assign, Update or Call node toggles.
  Toggles togglesOf(const FunctionView &In, NodeId Id) const;

private:
  void findBorrowers(const Program &Linked);
  std::vector<ProcedureId> calleesIn(const FunctionView &In,
                                     const Graph &Code) const;
  void solve(const Program &Linked, llvm::ArrayRef<ProcedureId> Cycle,
             std::vector<Graph> &Bodies);
  Callees withCallbacks(Callees Called, const FunctionView &In,
                        NodeId Call) const;
  bool isAllocator(const FunctionView &In) const;
  void findToggles(const FunctionView &In);

  const StaticFacts &Static;
  CodeVersions Versions;
  ProcessFacts Process;
  std::set<MemoryLocation> Cursors;
  std::map<MemoryLocation, Statistic> Statistics;
  uint64_t DigestOfPlaces = 0; ///< Of the two above.
  FunctionFacts Unknown = FunctionFacts::unknown();
  std::vector<FunctionFacts> Facts;
  std::vector<bool> Borrowers;
  std::vector<bool> Exhaustive;
  std::vector<bool> Shallow;
  std::vector<std::vector<ProcedureId>> Callers;
};

/// Names the library of a model: its file, or all of libc. What one library
/// acquires, no other may release.
UnitId libraryOf(const Program &Linked, ProcedureId Model);
constexpr UnitId StandardLibrary = NoId;
/// libc's allocator, called through a pointer. Whoever sets the pointer may put
/// another allocator in its place, so its blocks are not for a plain `free`.
constexpr UnitId ReplaceableLibrary = NoId - 1;
/// The library of the model that \p Site runs.
UnitId libraryOf(const Program &Linked, ProcedureId Model,
                 const CallSite &Site);

/// Whether the callee only formats the arguments in its `...`.
inline bool isFormatted(const CallSite &Site, const Argument &Passed) {
  return Passed.IsVariadic && (Site.Flags & Callee::PrintfLike) != 0 &&
         !Site.ReadsVarargs;
}

} // namespace heapmend

#endif
