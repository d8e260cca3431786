// The making of an AnyBuild. For this folder's sources only.

#ifndef HEAPMEND_REPAIR_BUILDS_ANYBUILDMAKER_H
#define HEAPMEND_REPAIR_BUILDS_ANYBUILDMAKER_H

#include "Repair/Builds/AnyBuild.h"
#include <map>

namespace heapmend {

class AnyBuildMaker {
public:
  AnyBuildMaker(const WrittenFunction &Source, BuildCondition Given,
                UnseenCalls Calls);

  AnyBuild run();

private:
  using Tokens = llvm::ArrayRef<WrittenToken>;
  class ExpressionReader;
  class StatementReader;

  /// What holds where a statement stands.
  struct Surroundings {
    BuildCondition Known;
    bool IsInLoop = false;
    bool IsInSwitch = false;
  };

  // AnyBuild.cpp: the statements that this build compiles.
  NodeId add(NodeKind Kind, TypeId Type, llvm::ArrayRef<NodeId> Children = {},
             uint32_t Ref = 0);
  NodeId unknown(TypeId Type = IntType) { return add(NodeKind::Unknown, Type); }
  NodeId block(llvm::ArrayRef<NodeId> Statements) {
    return Statements.size() == 1 ? Statements[0]
                                  : add(NodeKind::Block, VoidType, Statements);
  }
  NodeId optional(NodeId Statement) {
    return add(NodeKind::If, VoidType, {unknown(), Statement});
  }
  NodeId testOf(const BuildCondition &When);
  NodeId onlyIf(const BuildCondition &When, NodeId Statement);
  BuildDifference &noteDifference();
  Tokens tokensIn(ByteRange Range) const;
  bool isSkipped(const WrittenToken &One) const {
    return !IsCompiled[Source.Branches.indexAt(One.Offset)];
  }
  bool varies(Tokens Own, const BuildCondition &Known) const;
  ByteRange extentOf(NodeId Statement) const;
  bool isVisibleIn(NodeId Child, NodeId Parent) const;
  void offerAlternative(NodeId Parent, unsigned Index, NodeId Test,
                        Tokens Instead);
  bool onlyReadsHere(NodeId Statement, Tokens Invocation) const;
  void widenDropped(NodeId Statement, Tokens Own, const Surroundings &Around,
                    std::vector<NodeId> &Into);
  void widenCut(NodeId Statement, Tokens Own, const BuildCondition &Known,
                std::vector<NodeId> &Into);
  void widenDeadBranch(NodeId If);
  void widenValue(NodeId Id);
  void widenBlock(NodeId Block, const Surroundings &Around);
  WrittenCode widenParts(NodeId Statement, Surroundings Around);
  void widen(NodeId Statement, Surroundings Around, std::vector<NodeId> &Into);

  // UncompiledStatements.cpp
  /// Returns whether the text ends in an `if` or an `else`, so that it decides
  /// whether the next statement runs.
  bool readStatements(Tokens Code, const Surroundings &Around,
                      std::vector<NodeId> &Into);
  void dropJumpsToNowhere();

  // UncompiledExpressions.cpp
  /// An expression of unknown value that may do all that \p Code does. \pre Its
  /// macros are expanded.
  NodeId readExpression(Tokens Code, bool HasOwnEffects = true);

  /// Only those that some build compiles, with their macros expanded.
  WrittenCode prepared(Tokens Code);

  const WrittenFunction &Source;
  const Function &Original;
  const Unit &Contents;
  const BuildCondition Given;
  const UnseenCalls Calls;
  const std::vector<NodeId> Parents;
  const std::vector<bool> IsCompiled; ///< By stretch.
  WrittenCode Written;
  /// Sorted: where nodes begin that call, store, declare or jump.
  std::vector<uint32_t> Actions;
  AnyBuild Made;
  uint32_t Now = 0; ///< The offset that new nodes get.
  /// By test of an `#if`: the variable that holds its outcome.
  std::map<uint32_t, uint32_t> Outcomes;
  /// By name, also of those that only other builds have.
  std::map<llvm::StringRef, uint32_t> Labels;
  std::set<uint32_t> PlacedLabels;
  /// Counts the `case` labels that only some builds have.
  size_t VaryingCases = 0;
};

} // namespace heapmend

#endif
