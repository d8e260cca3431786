// How the code around a patch is laid out and spelled.

#ifndef HEAPMEND_REWRITE_STYLE_H
#define HEAPMEND_REWRITE_STYLE_H

#include "Tree/Unit.h"
#include <map>
#include <optional>

namespace heapmend {

struct Style {
  enum class Braces : uint8_t {
    SameLine,
    NextLine,
    Gnu,         ///< Indented, with the body indented again.
    Whitesmiths, ///< Indented, level with the body.
  };
  enum class NullTest : uint8_t { Negation, Comparison, NullFirst };

  Braces Placement = Braces::SameLine;
  NullTest Null = NullTest::Negation;
  unsigned Step = 4; ///< Columns per level.
  bool UsesTabs = false;
  bool BracesAlways = false;
  bool BodyOnSameLine = false; ///< `if (x) return;`
  bool CuddlesElse = true;     ///< `} else`
  bool SpaceAfterKeyword = true;
  bool SpaceBeforeArguments = false;
  bool SpaceInParentheses = false;
  bool ParenthesisedReturn = false;
  bool StarByType = false; ///< `char* p`
  /// Some block has a declaration after a statement.
  bool MixesDeclarations = false;
  std::string LineEnding = "\n";
  /// What the file calls a status that it gets from a call.
  std::string StatusName = "rc";
  /// The macros that stand for `release(p); p = NULL;`, by the release.
  std::map<uint64_t, std::string> ResettingMacros;

  std::string indentation(unsigned Columns) const;
};

/// Each choice is a vote among the functions of the file, in which \p Near
/// weighs most.
Style inferStyle(llvm::StringRef Text, const Unit &Contents,
                 const Function &Near);

struct ReleaseAndReset {
  uint64_t Callee; ///< The shape of what is called.
  NodeId Place;
};

/// For the two statements or expressions `f(p);` and `p = NULL;`.
std::optional<ReleaseAndReset> releaseAndReset(const Function &Body,
                                               NodeId Release, NodeId Reset);

/// How many of the block's statements are the declarations that open it.
size_t leadingDeclarations(const Function &Body, NodeId Block);
bool mixesDeclarations(const Function &Body, NodeId Block);

} // namespace heapmend

#endif
