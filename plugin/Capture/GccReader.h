// Reads a compiler's arguments with Clang's table of options, and gives each
// the meaning that it has to GCC.

#ifndef HEAPMEND_CAPTURE_GCCREADER_H
#define HEAPMEND_CAPTURE_GCCREADER_H

#include "Capture/CompileCommand.h"

namespace llvm::opt {
class Arg;
} // namespace llvm::opt

namespace heapmend {

class GccReader {
public:
  explicit GccReader(CompileCommand &Into) : Into(Into) {}

  /// \p Arguments leave out the compiler's name.
  void read(llvm::ArrayRef<std::string> Arguments);

private:
  void readList(llvm::ArrayRef<std::string> Arguments, bool IsForPreprocessor);
  void readOption(const llvm::opt::Arg &Given, CompileCommand::Flag Words);
  void noteSpecs(llvm::StringRef Name);
  void noteForProfile(const llvm::opt::Arg &Given,
                      const CompileCommand::Flag &Words);
  void addInput(llvm::StringRef Path);

  CompileCommand &Into;
  std::string Language = "none";
  std::vector<std::string> ForPreprocessor;
};

} // namespace heapmend

#endif
