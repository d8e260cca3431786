// The plugin proper, which Gate.cpp loads into a Clang of the right version.

#include "Capture/Capture.h"
#include "Support/Crashes.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "clang/AST/ASTConsumer.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <cstdio>

using namespace clang;

namespace heapmend {
namespace {

class Saver : public ASTConsumer {
public:
  explicit Saver(CompilerInstance &Compiler)
      : Compiler(Compiler), Lookups(FailedLookups::watch(Compiler)) {}

  void HandleTranslationUnit(ASTContext &) override {
    UnitHeader Header = describeCompile(Compiler);
    // Standard input and /dev/null are probes, and could not be patched.
    if (!llvm::sys::fs::is_regular_file(Header.Source))
      return;
    // The command alone is enough to count the unit, and to try it again.
    std::string Bytes = encodeCommand(Header);
    if (isCompilingC(Compiler) && !Compiler.getDiagnostics().hasErrorOccurred())
      if (std::string Crash = contained(
              "capture of " + llvm::sys::path::filename(Header.Source),
              [&] {
                Bytes = encodeUnit(captureUnit(Compiler, Header, *Lookups));
              });
          !Crash.empty())
        std::fprintf(stderr, "heapmend: %s is not captured: %s\n",
                     Header.Source.c_str(), describeCrash(Crash).c_str());
    // Not one of Clang's diagnostics, which -Werror would make fatal.
    if (llvm::Error Failure =
            saveUnit(storeFor(Header.Directory), Header, Bytes))
      std::fprintf(stderr, "heapmend: %s is not captured: cannot write %s\n",
                   Header.Source.c_str(),
                   llvm::toString(std::move(Failure)).c_str());
  }

private:
  CompilerInstance &Compiler;
  llvm::IntrusiveRefCntPtr<FailedLookups> Lookups;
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

FrontendPluginRegistry::Add<CaptureAction>
    Entry("heapmend", "cache the syntax tree for heapmend");

} // namespace
} // namespace heapmend
