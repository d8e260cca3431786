// A command that a build gave to any C compiler, put so that Clang takes it.

#ifndef HEAPMEND_CAPTURE_COMPILECOMMAND_H
#define HEAPMEND_CAPTURE_COMPILECOMMAND_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

class CompileCommand {
public:
  /// \p Arguments start with the compiler, or with what launches it.
  CompileCommand(llvm::StringRef Directory,
                 llvm::ArrayRef<std::string> Arguments);

  /// For flags that no build gave, and so no other compiler reads.
  static CompileCommand forClang(llvm::StringRef Directory,
                                 llvm::ArrayRef<std::string> Flags);

  /// The same flags, for this source or header alone.
  CompileCommand forSource(const std::string &Path) const;

  /// For a command that is known to compile the C file at \p Path. If it shows
  /// no input, it has no plan, and that file is its source.
  void expectSource(const std::string &Path);
  bool isReadable() const { return Unreadable.empty(); }

  /// One header per source of C or a relative of it; none for a command that
  /// only preprocesses, assembles or links. Drops the flags that Clang's driver
  /// rejects.
  llvm::Expected<std::vector<UnitHeader>> plan();
  /// A header with no arguments for each source of C, which is all that is
  /// known of a command that has no plan.
  std::vector<UnitHeader> sourcesOfC() const;

  /// Drops the flags that Clang's \p Complaint quotes; false if there is none.
  bool dropFlagsQuotedIn(llvm::StringRef Complaint);

  /// A plan runs the compiler, to learn its macros and its headers. For a
  /// command from a file in a checkout, that must run no code of the checkout.
  void runNothingBelow(llvm::StringRef Top);
  /// Has the next plan keep Clang's macros; false if this one did.
  bool keepMacrosOfClang(const llvm::Twine &Why);
  /// Why the plan does not have the compiler's own macros; empty if it has.
  const std::string &whyUnlikeCompiler() const { return Unlikeness; }

  const std::string &directory() const { return Directory; }

private:
  friend class GccReader;
  /// A flag, followed by its values if those are separate words.
  using Flag = std::vector<std::string>;
  struct Input {
    std::string Path;
    std::string Language; ///< The language that the last `-x` has named.
  };

  std::string outputFor(llvm::StringRef Source) const;
  void findCompiler(const std::string &Name);
  std::vector<std::string> flagsForClang();

  std::string Directory;
  std::string Compiler; ///< Its path; empty if it is not to be run.
  std::vector<std::string> ProfileFlags; ///< See bearsOnProfile.
  /// Files that the flags would have the compiler take commands from.
  std::vector<std::string> SpecFiles;
  std::string Unlikeness;
  bool HasOtherMacros = false; ///< The last plan replaced some of Clang's.
  bool NamesC23 = false;
  std::vector<Flag> Flags;
  /// The input files that are in C or a relative of it.
  std::vector<Input> Inputs;
  std::string Output;
  /// Of the files that it writes; empty if it links or writes nothing.
  std::string OutputExtension;
  std::string Unreadable; ///< Why its arguments are not all known.
  bool IsForCxx = false;
  bool OnlyAsks = false; ///< It compiles nothing, as with `--version` or `-E`.
};

} // namespace heapmend

#endif
