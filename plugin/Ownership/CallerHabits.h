// What callers show of a function whose own body leaves a doubt:
//
//   name = config_get(key); show(name); free(name);
//
// So config_get returns an owned block, and show only borrows one.

#ifndef HEAPMEND_OWNERSHIP_CALLERHABITS_H
#define HEAPMEND_OWNERSHIP_CALLERHABITS_H

#include "Ownership/FieldEvents.h"
#include "llvm/ADT/StringSet.h"

namespace heapmend {

/// Counts of the calls of one function, by what becomes of the result.
struct ResultHabits {
  unsigned Released = 0;
  unsigned Stored = 0;
  unsigned Adopted = 0; ///< Stored, in a field that the project releases.
  unsigned Offered = 0; ///< Passed to a call that may take it.
  unsigned Dropped = 0;
  ProgramPoint Example;  ///< One caller that releases the result.
  unsigned Tested = 0;   ///< It is tested for null.
  unsigned Trusted = 0;  ///< It is read through, and not tested.
  unsigned Untested = 0; ///< It is used in any way, and not tested.
  bool IsTestedInMain = false;
  ProgramPoint Test;  ///< One caller that tests it.
  ProgramPoint Trust; ///< One that trusts it.
};

/// Adds to \p Into, which is by callee.
void countResults(llvm::ArrayRef<const FunctionEvents *> Callers,
                  llvm::MutableArrayRef<ResultHabits> Into);

/// What one caller frees after a call, the callee has not kept.
void findBorrowedArguments(const ValueFlow &Caller,
                           llvm::MutableArrayRef<Contract> Contracts);

/// A call that may fill a struct on the stack is taken to fill it, if most of
/// its callers clear the struct afterwards. Returns the struct types that most
/// callers clear.
llvm::StringSet<>
findHabitualFills(llvm::ArrayRef<const FunctionEvents *> Callers,
                  llvm::MutableArrayRef<Contract> Contracts);

} // namespace heapmend

#endif
