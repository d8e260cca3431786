// Hashes by which one run knows the procedures and globals of another.

#ifndef HEAPMEND_SIL_FINGERPRINTS_H
#define HEAPMEND_SIL_FINGERPRINTS_H

#include "SIL/StaticFacts.h"
#include "llvm/ADT/DenseMap.h"

namespace heapmend {

class Fingerprints {
public:
  Fingerprints(const Program &Linked, const StaticFacts &Facts,
               unsigned Threads);

  /// Which procedure it is, and all that a caller can know of it without its
  /// body.
  uint64_t ofProcedure(ProcedureId Id) const { return Procedures[Id]; }
  /// Which global it is, with its initial value if loads give that.
  uint64_t ofGlobal(GlobalId Id) const { return Globals[Id]; }
  /// All that is read of the procedure's code. Its place in the file is left
  /// out.
  uint64_t ofBody(ProcedureId Id) const { return Bodies[Id]; }

  /// NoId if there is none, or if it has changed.
  ProcedureId procedure(uint64_t Fingerprint) const;
  GlobalId global(uint64_t Fingerprint) const;

private:
  void hashGlobals(const Program &Linked, const StaticFacts &Facts);
  void hashBodies(const Program &Linked, const LinkedUnit &Links,
                  const StaticFacts &Facts);

  std::vector<uint64_t> Procedures;
  std::vector<uint64_t> Globals;
  std::vector<uint64_t> Bodies;
  llvm::DenseMap<uint64_t, ProcedureId> ProcedureIds;
  llvm::DenseMap<uint64_t, GlobalId> GlobalIds;
};

} // namespace heapmend

#endif
