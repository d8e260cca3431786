// Whether a function is the project's destructor for what another makes:
//
//   job = job_new(); ...; job_free(job);    // pairs `job_free` with `job_new`

#ifndef HEAPMEND_PROOF_DESTRUCTORPAIRS_H
#define HEAPMEND_PROOF_DESTRUCTORPAIRS_H

#include "Assumptions/Guess.h"
#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// The lines that show \p Destructor to be the project's own for what one of
/// \p Makers makes, with those of \p Function first. None if it has a rival.
std::vector<ProgramPoint>
pairingsOf(flow::Interpreter &Machine, const ProgramFacts &Facts,
           const Program &Linked, ProcedureId Function,
           llvm::ArrayRef<ProcedureId> Makers, ProcedureId Destructor);

/// Whether others may notice it, while another function of its file releases
/// the same kind of struct unnoticed, as `discard` does beside `commit`.
bool hasQuieterRival(flow::Interpreter &Machine, const ProgramFacts &Facts,
                     const Program &Linked, ProcedureId Destructor);

/// Whether nothing is made of the result of the Call node.
inline bool isForItsEffect(const FunctionView &In, NodeId Call) {
  return In.Body[Call].has(Node::Ignored) ||
         In.typeOf(Call).Kind == TypeKind::Void;
}

} // namespace heapmend

#endif
