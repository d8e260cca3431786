// The calls that runs over one function have stepped into. Each site has a run
// of its own, which up to that site meets the same calls in the same states.

#ifndef HEAPMEND_PROOF_RECORDEDCALLS_H
#define HEAPMEND_PROOF_RECORDEDCALLS_H

#include "Facts/Flow/State.h"
#include <map>
#include <set>

namespace heapmend {

/// What the original function does with its blocks, on some path. A block goes
/// by the node that allocates it.
struct Precedents {
  std::set<NodeId> Released;
  std::set<NodeId> CaredFor; ///< Released, or handed on.
  std::set<NodeId> LeftBehind;
  std::set<NodeId> Passed; ///< To any call.
  /// The library that made a block, and the one that released it.
  std::set<std::pair<UnitId, UnitId>> Releases;

  void include(const Precedents &More) {
    Released.insert(More.Released.begin(), More.Released.end());
    CaredFor.insert(More.CaredFor.begin(), More.CaredFor.end());
    LeftBehind.insert(More.LeftBehind.begin(), More.LeftBehind.end());
    Passed.insert(More.Passed.begin(), More.Passed.end());
    Releases.insert(More.Releases.begin(), More.Releases.end());
  }
};

/// All that the outcome of a call depends on.
struct CallKey {
  flow::State Before;
  /// The call's slots and constants, and what the monitor asks of it.
  std::vector<uint64_t> Operands;

  uint64_t hash() const;
  bool operator==(const CallKey &Other) const;
};

struct RecordedCall {
  CallKey Key;
  std::vector<flow::State> Ends;
  Precedents Seen;
  size_t Work = 0;
};

/// By the hash of the key, which only finds a candidate. They hold for one
/// interpreter and one function.
using RecordedCalls = std::map<uint64_t, RecordedCall>;

} // namespace heapmend

#endif
