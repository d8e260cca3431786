// A procedure's result as bytes that outlast the run: procedures and globals
// are named by their fingerprints, and offsets in files are left out.

#ifndef HEAPMEND_PULSE_RECORDS_H
#define HEAPMEND_PULSE_RECORDS_H

#include "Pulse/Result.h"
#include "SIL/Fingerprints.h"
#include <optional>

namespace heapmend {

/// Something that an analysis asked about another procedure.
struct Question {
  ProcedureId Callee = NoId;
  /// It asked for a contract, and not for a summary.
  bool IsOfContract = false;
  Specialisation Known;
  uint64_t Answer = 0; ///< The digest of what it got.
};

class Records {
public:
  Records(const Program &Linked, const Fingerprints &Names)
      : Linked(Linked), Names(Names) {}

  /// Also sets the result's digest.
  std::string encode(llvm::ArrayRef<Question> Asked,
                     ProcedureResult &Result) const;

  /// Nothing unless all that the record names is unchanged, and \p Holds for
  /// each of its questions in turn. The result's Uses are left empty.
  std::optional<ProcedureResult>
  decode(llvm::StringRef Bytes,
         llvm::function_ref<bool(const Question &)> Holds) const;

  uint64_t hashOf(const Specialisation &Known) const;

private:
  const Program &Linked;
  const Fingerprints &Names;
};

} // namespace heapmend

#endif
