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

/// A rewrite beside the hole that changes no run, and lets the hole do more.
struct Preparation {
  enum class Form : uint8_t {
    None,
    /// The Declare node Subject gets a null for its initialiser.
    Initialiser,
    /// `p = f();` becomes `p = t = f();`, for the call Subject.
    Alias,
    /// `t = p;` goes before or after Statement, for the read Subject.
    CopyBefore,
    CopyAfter,
    /// `p = f(); if (!p) return;` becomes `t = f(); if (!t) return; p = t;`.
    /// Subject is the assignment's statement, and Statement the `if`.
    LateAssignment,
    /// The site's `return e;` becomes `v = e; hole; return v;`, for the read
    /// Subject.
    Status,
    /// The `if` Statement goes, or only Subject, an operand of the `||` that it
    /// tests. The proof has to show that no run enters it that way.
    DeadCheck,
    /// The statement Subject, an allocation, moves up to before the hole.
    Hoist,
  };
  Form Kind = Form::None;
  NodeId Subject = NoId;
  NodeId Statement = NoId;
  /// For a temporary that has to start as null: the block that declares it.
  NodeId Scope = NoId;
  /// For a DeadCheck: the computed initialisers from this Declare node on
  /// become assignments after the hole, which follows their declarations.
  NodeId FirstDeferred = NoId;

  /// For a DeadCheck: the test that goes.
  NodeId deadTest(const Function &Body) const {
    return Subject == NoId ? Body.child(Statement, 0) : Subject;
  }
  bool hasTemporary() const {
    return Kind >= Form::Alias && Kind <= Form::LateAssignment;
  }
  bool operator==(const Preparation &Other) const {
    return Kind == Other.Kind && Subject == Other.Subject &&
           Statement == Other.Statement && FirstDeferred == Other.FirstDeferred;
  }
};

struct Site {
  enum class Form : uint8_t {
    Before,
    After,
    /// `M(c)` becomes `if (c) { hole; M(1); }`, where M leaves when c holds.
    InsideMacro,
    /// The `if` gets an `else`, which is the hole.
    Otherwise,
  };

  Form Kind = Form::Before;
  NodeId Statement = NoId;
  /// Expressions of the statement that are first saved in temporaries, in the
  /// order of evaluation.
  std::vector<NodeId> Named;
  NodeId MacroCondition = NoId;
  bool LeavesWhenTrue = true;
  Preparation Prepared{};

  /// Opening it adds a hole and rewrites nothing.
  bool isPlain() const {
    return Named.empty() && Kind <= Form::After &&
           Prepared.Kind == Preparation::Form::None;
  }
  bool operator==(const Site &Other) const {
    return Kind == Other.Kind && Statement == Other.Statement &&
           Named == Other.Named && Prepared == Other.Prepared;
  }
};

struct Edit {
  enum class Action : uint8_t {
    Insert, ///< Commands fill the hole.
    /// The site's statement runs only if Subject holds; NoId deletes it.
    Guard,
    /// The site's statement goes after the statement Subject, if that is set,
    /// and before each jump of Uses. With a Condition it runs only if that
    /// holds.
    Move,
    /// The expression Subject is saved in the hole, and the saved value used in
    /// place of each of Uses.
    Save,
  };

  Action Kind = Action::Insert;
  std::vector<NodeId> Commands; ///< For the hole, with any action but Save.
  NodeId Subject = NoId;
  std::vector<NodeId> Uses;
  NodeId Condition = NoId;
  /// Commands are the code from this label up to a `return` like the site's,
  /// so a jump there can stand for both.
  uint32_t CleanupLabel = NoId;
  /// Commands are `if (c) goto` the spare label, which follows this statement.
  /// That is written as `if (!c)` around all up to there.
  NodeId LastSkipped = NoId;

  bool deletes() const { return Kind == Action::Guard && Subject == NoId; }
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

  /// Where the hole is in the text. Deferred initialisers run after it.
  uint32_t offset() const {
    if (Where.Prepared.FirstDeferred != NoId)
      return Original[Where.Prepared.FirstDeferred].Range.Begin;
    ByteRange Range = Original[Where.Statement].Range;
    return Where.Kind == Site::Form::After ? Range.End : Range.Begin;
  }
  /// The empty branch that is left of a DeadCheck, or NoId.
  NodeId deadBranch() const { return DeadBranch; }
  /// For a plain site in a block: what follows the hole there.
  llvm::ArrayRef<NodeId> statementsAfterHole() const;
  uint32_t spareLabel() const { return Original.Labels.size(); }
  /// Temporary N holds Named[N]; the one after those is for a Preparation or a
  /// Save.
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
  NodeId add(const Node &Like, llvm::ArrayRef<NodeId> Children) {
    return Body.add(Like, Children);
  }
  NodeId variable(uint32_t Index);
  NodeId load(NodeId Place) {
    return add(NodeKind::Load, Body[Place].Type, Place);
  }
  NodeId member(NodeId Record, const Field &Member);
  NodeId constant(TypeId Type, int64_t Value, std::string Spelling);
  NodeId operation(Operator Op, llvm::ArrayRef<NodeId> Operands);
  NodeId assignment(NodeId Place, NodeId Value);
  /// A copy that is spelled as the original is.
  NodeId clone(NodeId Id) { return clone(Original, Id); }
  /// Likewise from any function of the file. \pre Each variable of another
  /// function has a namesake in scope.
  NodeId clone(const Function &From, NodeId Id);
  /// How a Function or a Constant that was built here is written, or a String
  /// that was copied. An Empty statement can stand for any line.
  void spell(NodeId Id, std::string Text) { Spellings[Id] = std::move(Text); }
  llvm::StringRef spelling(NodeId Id) const;

  /// Drops the nodes from \p Count on.
  void truncate(size_t Count);

private:
  void prepare();
  void holdInTemporary();
  void emptyCheck();

  const Unit &Contents;
  const Function &Original;
  Site Where;
  Function Body;
  NodeId Hole = NoId;
  NodeId DeadBranch = NoId;
  llvm::DenseMap<NodeId, std::string> Spellings;
};

/// Puts \p New in the place of \p Old, in a block if they need one.
void replaceNode(Function &In, NodeId Old, llvm::ArrayRef<NodeId> New);
void setChildren(Function &In, NodeId Parent, llvm::ArrayRef<NodeId> Children);

/// The function with a hole at each of the plain \p Sites, and the variables of
/// a draft for any one of them.
Function withHoles(Function Original, llvm::ArrayRef<Site> Sites,
                   std::vector<NodeId> &Holes);

} // namespace heapmend

#endif
