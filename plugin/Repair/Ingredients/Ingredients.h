// The terminals of the grammar at one location. Each is a node of the
// location's Draft, with a size for ranking and a prior for sampling.

#ifndef HEAPMEND_REPAIR_INGREDIENTS_INGREDIENTS_H
#define HEAPMEND_REPAIR_INGREDIENTS_INGREDIENTS_H

#include "Repair/Localisation/FixSiteContext.h"

namespace heapmend {

constexpr unsigned CostOfJump = 4;
constexpr unsigned CostOfStatement = 6;

/// An expression without side effects that can be written at the site.
struct AccessPath {
  NodeId Place = NoId; ///< NoId for the address of a struct.
  NodeId Read = NoId;
  unsigned Depth = 0; ///< Loads between it and a variable.
  /// In a suspect state it leads to a tainted object, or is the bug's null.
  bool IsTainted = false;
  std::vector<std::optional<Value>> Values; ///< By saved state.
};

struct Ingredient {
  NodeId Node = NoId;
  unsigned Cost = 0;
  double Prior = 1;
  /// The condition in the source that it copies or negates, or NoId.
  NodeId Topic = NoId;
};

struct Step : Ingredient {
  enum class Role : uint8_t {
    /// Sets what a label's code will return.
    Status,
    Release,
    /// Releases an object of its own type, with whatever that holds.
    Destructor,
    Duty,
    Reset, ///< `p = NULL`
    Other,
  };

  Role Kind = Role::Other;
  uint32_t Argument = NoId; ///< The index of the access path that it releases.
  /// It releases the leaked object, and not only what that holds.
  bool ReleasesCulprit = false;
};

struct Exit : Ingredient {
  /// What goes right before it: a message, a flag, a dead check's branch.
  std::vector<NodeId> Preamble;
};

/// A `goto` to a clean-up label. Its node is a block with a copy of the label's
/// code.
struct CleanupJump : Ingredient {
  uint32_t Label = 0;
};

/// A new place for the site's statement. Its node becomes Edit::Subject.
struct Move : Ingredient {
  std::vector<NodeId> Jumps;
  NodeId Condition = NoId;
};

struct Saving : Ingredient {
  std::vector<NodeId> Uses;
};

struct Ingredients {
  std::vector<AccessPath> AccessPaths;
  /// In the order in which a patch has to write them.
  std::vector<Step> Steps;
  std::vector<Exit> Exits;
  std::vector<CleanupJump> CleanupJumps;
  /// The last of the statements that a guard may skip.
  std::vector<Ingredient> LastUses;
  /// Conditions that hold on the bug's path.
  std::vector<Ingredient> Atoms;
  std::vector<Ingredient> Numbers; ///< Operands for other comparisons.
  std::vector<Move> Moves;
  std::vector<Saving> Savings;
  /// Whether the site's own statement may be guarded or deleted.
  bool MayGuard = false;

  void addStep(NodeId Statement, Step::Role Kind, unsigned Cost, double Prior) {
    Steps.push_back({{Statement, Cost, Prior}, Kind});
  }
  /// Only a release or another exit stops a leak.
  bool mayRepair(BugKind Kind) const {
    return !isLeak(Kind) || !Exits.empty() || !CleanupJumps.empty() ||
           llvm::any_of(Steps,
                        [](const Step &One) { return One.ReleasesCulprit; });
  }
};

/// How often the project releases what one function acquires with another.
using Pairings = std::map<std::pair<ProcedureId, ProcedureId>, unsigned>;

Ingredients collectIngredients(FixSiteContext &At, const Pairings &Pairs);

// The parts of collectIngredients, each in a file of its name.
std::vector<AccessPath> findAccessPaths(FixSiteContext &At);
void findReleases(FixSiteContext &At, const Pairings &Pairs, Ingredients &Into);
void findExits(FixSiteContext &At, Ingredients &Into);
void findReports(FixSiteContext &At, Ingredients &Into);
void findLastResort(FixSiteContext &At, Ingredients &Into);
void findCleanup(FixSiteContext &At, Ingredients &Into);
void findEditsOfRelease(FixSiteContext &At, Ingredients &Into);
void findResetsOfCopy(FixSiteContext &At, Ingredients &Into);
void findGuards(FixSiteContext &At, Ingredients &Into);

/// Whether the original expression or statement can be repeated at the site.
bool isInScope(const FixSiteContext &At, NodeId Id,
               llvm::ArrayRef<uint32_t> Scope);
/// Whether an expression or a statement of another function can be repeated at
/// the site. Each of its variables has to point to a struct and have a namesake
/// here.
bool meansTheSame(const FixSiteContext &At, const Function &From, NodeId Root,
                  llvm::ArrayRef<uint32_t> Scope);
NodeId nullOf(FixSiteContext &At, TypeId Type);

} // namespace heapmend

#endif
