// The original and the patched function in one body, so that one run can
// compare them. Each node has a role, and markers stand where the two part:
//
//   free(p); puts(p);   without the free:   /* removes free(p) */; puts(p);

#ifndef HEAPMEND_PROOF_GHOSTPROGRAM_H
#define HEAPMEND_PROOF_GHOSTPROGRAM_H

#include "Conventions/ErrorConvention.h"
#include "Ownership/Ownership.h"
#include "Tree/Edit.h"

namespace heapmend {

enum class Role : uint8_t {
  Original,
  Added,   ///< New, on a path that goes on as before.
  Leaving, ///< New, on a path that takes a new exit.
  /// New on a new exit, and a copy of the program's own code. ExitCheck judges
  /// its effects.
  Repeated,
  Moved,
  Replaced, ///< An expression in whose place the patch has a saved value.
  Removed,  ///< Run only to see what the original does.
};

struct Marker {
  enum class Form : uint8_t {
    Begins,   ///< The edit starts here.
    Ends,     ///< The edit ends here.
    Removes,  ///< The original runs Statement here, and the patch does not.
    Restores, ///< The patch runs a moved statement here.
    Leaves,   ///< The patch is on its way to a new exit.
    Parts,    ///< The patch would leave here; the run follows the original.
    Retests,  ///< The original tests the pointer that the patch leaves for.
  };

  Form Kind = Form::Begins;
  NodeId Statement = NoId;
  /// For Removes: a `return` of each argument of the statement's calls.
  std::vector<NodeId> Arguments;
};

struct GhostProgram {
  Function Body;
  std::vector<Role> Roles; ///< By node.
  /// By node: part of a copy of one of the function's own loops.
  llvm::BitVector IsOwnLoop;
  llvm::DenseMap<NodeId, Marker> Markers;
  /// A path can come to a part of the edit without passing the hole.
  bool IsScattered = false;
  bool Removes = false;
  bool AddsCall = false;
  /// The markers at which a new exit starts.
  std::vector<NodeId> Exits;
  /// The shapes of the places whose null a new exit is taken for.
  std::vector<uint64_t> NullPlaces;
  /// The statements by which it tells of the failure as the file's others do.
  std::vector<NodeId> Reports;
  bool UsesLastResort = false;
  /// It has a release that the function has elsewhere too.
  bool HasFamiliarRelease = false;
  /// How a new exit tells of the failure.
  enum class Telling : uint8_t { ByItsValue, AsItsAuthorDid, Nothing };
  Telling Tells = Telling::ByItsValue;
};

/// Whether the edit gives the function a way out that it did not have.
bool addsExit(const Draft &Open, const Edit &Change,
              const ErrorConvention &Failing);

/// Follows the patched function. Nothing if the edit swaps one label for
/// another, and what lies between the two is more than a row of statements.
/// With \p RepeatsReleases, a familiar release on a new exit counts as
/// Repeated, and need not be of the function's own object.
std::optional<GhostProgram> ghostOfPatch(const Draft &Open, const Edit &Change,
                                         const ErrorConvention &Failing,
                                         const FunctionView &In,
                                         const ProgramFacts &Facts,
                                         const Ownership &Known,
                                         bool RepeatsReleases);

/// Follows the original from where the patch would take its new exit.
GhostProgram ghostOfOriginal(const Draft &Open, const Edit &Change,
                             const ErrorConvention &Failing);

} // namespace heapmend

#endif
