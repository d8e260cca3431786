// What became of the pointers at one line of a function, as Pulse saw them:
//
//   p = malloc(1);   // a block, which is released at the next line
//   free(p);

#ifndef HEAPMEND_TRIAGE_ACCOUNTS_H
#define HEAPMEND_TRIAGE_ACCOUNTS_H

#include "Pulse/Analysis.h"

namespace heapmend {

/// Where a pointer has its value from, on some path.
struct PointerSource {
  enum class Form : uint8_t {
    Acquired,  ///< The call At has made a block.
    Null,      ///< Made at At.
    Parameter, ///< The caller has given it.
    Inherited, ///< It was in memory when the function was entered.
    Result,    ///< The call At has given it, and no block is known.
    Written,   ///< The call At has left it in memory, and no block is known.
    Forgotten, ///< A join, a loop or a callee has lost its value.
    NotOnHeap,
  };

  Form Kind = Form::Forgotten;
  NodeId At = NoId;

  bool operator<(PointerSource Other) const {
    return std::tie(Kind, At) < std::tie(Other.Kind, Other.At);
  }
};

/// What happens to an object on some path.
struct PointerFate {
  enum class Form : uint8_t {
    Released,
    Stored,  ///< In memory that outlives the function, or by a callee.
    Nested,  ///< In another block of the function's.
    Excused, ///< The rules take it to be another's.
    Returned,
    HeldAtExit, ///< The program ends there.
    Lost,
  };

  NodeId At = NoId;
  Form Kind = Form::Released;
  RuleSet Rules = {};
};

struct PointerAccount {
  /// A variable, or else an expression on the line.
  uint32_t Variable = NoId;
  NodeId Expression = NoId;
  /// The variable is a struct, and the pointer lies in it.
  bool IsInside = false;
  /// It is read or written through on the line.
  bool IsDereferenced = false;
  std::map<PointerSource, std::vector<PointerFate>> Sources;
};

struct LineAccount {
  bool IsReached = false; ///< Some path runs code of the line.
  std::vector<PointerAccount> Pointers;
};

/// The pointers that \p Line, a range of the procedure's file, names or
/// computes, and the blocks that are held there.
LineAccount accountFor(const Analysis &Analysed, ProcedureId Id,
                       ByteRange Line);

} // namespace heapmend

#endif
