// Edits to a function's Tree.
//
// A Draft first opens a site, with a rewrite that changes no behaviour and
// leaves a hole. An Edit then says what happens there. Every original node
// keeps its index, so runs over the versions can be compared.

#ifndef HEAPMEND_TREE_EDIT_H
#define HEAPMEND_TREE_EDIT_H

#include "Tree/Unit.h"
#include "llvm/ADT/DenseMap.h"

namespace heapmend {

struct Site {
  enum class Form : uint8_t {
    Before,
    After,
    /// `M(c)` becomes `if (c) { hole; M(1); }`, where M leaves when c holds.
    InsideMacro,
  };

  Form Kind = Form::Before;
  NodeId Statement = NoId;
  /// Expressions of the statement that are first saved in temporaries, in the
  /// order of evaluation.
  std::vector<NodeId> Named;
  NodeId MacroCondition = NoId;
  bool LeavesWhenTrue = true;

  /// Opening it adds a hole and rewrites nothing.
  bool isPlain() const { return Named.empty() && Kind != Form::InsideMacro; }
  bool operator==(const Site &Other) const {
    return Kind == Other.Kind && Statement == Other.Statement &&
           Named == Other.Named;
  }
};

struct Edit {
  enum class Action : uint8_t {
    Insert, ///< Commands fill the hole.
    /// The site's statement runs only if Subject holds; NoId deletes it.
    Guard,
    Move, ///< The site's statement goes after the statement Subject.
    /// The expression Subject is saved in the hole, and the saved value used in
    /// place of each of Uses.
    Save,
  };

  Action Kind = Action::Insert;
  std::vector<NodeId> Commands; ///< For the hole, with any action but Save.
  NodeId Subject = NoId;
  std::vector<NodeId> Uses;
};

class Draft {
public:
  Draft(const Unit &Contents, const Function &Original, Site Where);

  const Unit &unit() const { return Contents; }
  const Function &original() const { return Original; }
  /// With the site open, and every node that has been built since.
  const Function &body() const { return Body; }
  const Site &site() const { return Where; }
  NodeId hole() const { return Hole; }

  /// Temporary N holds Named[N]; the one after those is for a Save.
  uint32_t temporary(size_t Index) const {
    return Original.Variables.size() + Index;
  }
  /// The variables that can be named in the hole.
  std::vector<uint32_t> variablesInScope() const;

  /// The function with the edit made.
  Function applied(const Edit &Change) const;

  // Builders of nodes that are not yet part of the body.
  NodeId add(NodeKind Kind, TypeId Type, llvm::ArrayRef<NodeId> Children = {},
             uint32_t Ref = 0);
  NodeId variable(uint32_t Index);
  NodeId load(NodeId Place) {
    return add(NodeKind::Load, Body[Place].Type, Place);
  }
  NodeId member(NodeId Record, const Field &Member);
  NodeId constant(TypeId Type, int64_t Value, std::string Spelling);
  NodeId operation(Operator Op, llvm::ArrayRef<NodeId> Operands);
  NodeId assignment(NodeId Place, NodeId Value);
  /// A copy that is spelled as the original is.
  NodeId clone(NodeId Id);
  /// How a Function or a Constant that was built here is written.
  void spell(NodeId Id, std::string Text) { Spellings[Id] = std::move(Text); }
  llvm::StringRef spelling(NodeId Id) const;

  /// Drops the nodes from \p Count on.
  void truncate(size_t Count);

private:
  const Unit &Contents;
  const Function &Original;
  Site Where;
  Function Body;
  NodeId Hole = NoId;
  llvm::DenseMap<NodeId, std::string> Spellings;
};

/// The function with a hole at each of the plain \p Sites, and the variables of
/// a draft for any one of them.
Function withHoles(Function Original, llvm::ArrayRef<Site> Sites,
                   std::vector<NodeId> &Holes);

} // namespace heapmend

#endif
