// What `-fplugin=heapmend.so` loads.

#include "Capture/Capture.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "clang/AST/ASTConsumer.h"
#include "clang/Basic/Version.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "llvm/Support/FileSystem.h"
#include <cstdio>

using namespace clang;

namespace heapmend {
namespace {

class Saver : public ASTConsumer {
public:
  explicit Saver(CompilerInstance &Compiler) : Compiler(Compiler) {}

  void HandleTranslationUnit(ASTContext &) override {
    UnitHeader Header = describeCompile(Compiler);
    // Standard input and /dev/null are probes, and could not be patched.
    if (!llvm::sys::fs::is_regular_file(Header.Source))
      return;
    // The command alone is enough to count the unit, and to try it again.
    std::string Bytes =
        isCompilingC(Compiler) && !Compiler.getDiagnostics().hasErrorOccurred()
            ? encodeUnit(captureUnit(Compiler, Header))
            : encodeCommand(Header);
    // Not one of Clang's diagnostics, which -Werror would make fatal.
    if (llvm::Error Failure =
            saveUnit(storeFor(Header.Directory), Header, Bytes))
      std::fprintf(stderr, "heapmend: %s is not captured: cannot write %s\n",
                   Header.Source.c_str(),
                   llvm::toString(std::move(Failure)).c_str());
  }

private:
  CompilerInstance &Compiler;
};

class CaptureAction : public PluginASTAction {
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler,
                                                 StringRef) override {
    if (Compiler.getLangOpts().AsmPreprocessor ||
        Compiler.getFrontendOpts().ProgramAction == frontend::GeneratePCH)
      return std::make_unique<ASTConsumer>();
    return std::make_unique<Saver>(Compiler);
  }
  bool ParseArgs(const CompilerInstance &,
                 const std::vector<std::string> &) override {
    return true;
  }
  // Code generation is over by then, so nothing done here can change it.
  ActionType getActionType() override { return AddAfterMainAction; }
};

/// Clang's C++ interface differs between versions, so a plugin that registers
/// with another one crashes it.
bool registerWithMatchingHost() {
  std::string Host = getClangFullVersion();
  std::string Wanted = "version " + std::to_string(CLANG_VERSION_MAJOR) + ".";
  if (Host.find(Wanted) == std::string::npos) {
    std::fprintf(stderr,
                 "heapmend: nothing is captured: the plugin was built for "
                 "Clang %s, and this is %s\n",
                 CLANG_VERSION_STRING, Host.c_str());
    return false;
  }
  static FrontendPluginRegistry::Add<CaptureAction> Entry(
      "heapmend", "cache the syntax tree for heapmend");
  return true;
}

[[maybe_unused]] const bool IsRegistered = registerWithMatchingHost();

} // namespace
} // namespace heapmend
