// The table of commands, from which come the parser, --help, the manual pages
// and the completions.

#ifndef HEAPMEND_DRIVER_COMMANDS_H
#define HEAPMEND_DRIVER_COMMANDS_H

#include "Driver/Options.h"

namespace heapmend {

/// Each flag of Options.cpp is in one group.
enum FlagGroup : uint8_t {
  Working = 1,   ///< Threads and progress.
  Listing = 2,   ///< The compile database.
  Loading = 4,   ///< Which code, under which configuration.
  Reporting = 8, ///< Which bugs, and where they go.
  Repairing = 16,
  TakesWord = 32,  ///< One operand: Options::Word.
  TakesBuild = 64, ///< A command line: Options::BuildCommand.
};

struct Command {
  const char *Name;
  const char *Operands;
  const char *Summary;
  const char *Description; ///< For its manual page; a line is a paragraph.
  unsigned Groups;
  /// Returns the exit status. Library is the `lib` of this installation.
  llvm::Expected<int> (*Run)(const Options &Given, llvm::StringRef Library);
};

llvm::ArrayRef<Command> commands();

llvm::Expected<int> analyse(const Options &Given, llvm::StringRef Library);
llvm::Expected<int> printConventions(const Options &Given,
                                     llvm::StringRef Library);
llvm::Expected<int> explainLine(const Options &Given, llvm::StringRef Library);
llvm::Expected<int> watchBuild(const Options &Given, llvm::StringRef Library);
llvm::Expected<int> captureDatabase(const Options &Given, llvm::StringRef);
llvm::Expected<int> printRules(const Options &Given, llvm::StringRef);
llvm::Expected<int> printCompletion(const Options &Given, llvm::StringRef);
llvm::Expected<int> printManual(const Options &Given, llvm::StringRef);

} // namespace heapmend

#endif
