// The proof of `copy->field = NULL;` right after a struct's copy. It is no
// refinement by itself, since the old value is a live pointer. It is harmless
// if on every path one of these comes before any read of the field:
//
//   - the function overwrites the field, or finds the source's to be null;
//   - the copy is given up, and the field is at most released. The source still
//     has that block, so the release was one too many.

#ifndef HEAPMEND_PROOF_COPYRESETS_H
#define HEAPMEND_PROOF_COPYRESETS_H

#include "Conventions/ErrorConvention.h"
#include "Facts/Flow/Interpreter.h"
#include "Proof/ProofResult.h"
#include "Proof/StructCopies.h"

namespace heapmend {

class CopyResets {
public:
  struct Judgement {
    ProofResult OfReset;
    /// Some path releases the source's block through the field, or leaves that
    /// to its caller.
    bool StaysShared = false;
  };

  CopyResets(flow::Interpreter &Machine, const ProgramFacts &Facts,
             const Ownership &Known, const flow::Code &Opened,
             const Draft &Open, const ErrorConvention &Failing)
      : Machine(Machine), Facts(Facts), Opened(Opened), Open(Open),
        Failing(Failing), Copy(copyBefore(Opened.View, Known, Open)) {}

  /// The one that the hole follows.
  const std::optional<StructCopy> &copy() const { return Copy; }
  /// \pre It is one of the copy's.
  const Judgement &judge(const CopiedField &Reset);
  /// Nothing unless the edit is a row of such resets.
  std::optional<ProofResult> check(const Edit &Change);

private:
  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const flow::Code &Opened;
  const Draft &Open;
  const ErrorConvention &Failing;
  const std::optional<StructCopy> Copy;
  std::map<int64_t, Judgement> Judged; ///< By offset.
};

} // namespace heapmend

#endif
