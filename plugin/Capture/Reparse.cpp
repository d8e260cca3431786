#include "Capture/Reparse.h"
#include "Capture/Capture.h"
#include "Tree/Store.h"
#include "clang/AST/ASTConsumer.h"
#include "clang/Basic/Version.h"
#include "clang/Driver/Compilation.h"
#include "clang/Driver/Driver.h"
#include "clang/Driver/Job.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Support/VirtualFileSystem.h"

using namespace clang;
using llvm::Expected;

namespace heapmend {
namespace {

class Listener : public DiagnosticConsumer {
public:
  void HandleDiagnostic(DiagnosticsEngine::Level Level,
                        const Diagnostic &Heard) override {
    if (Level < DiagnosticsEngine::Warning)
      return;
    llvm::SmallString<128> Message;
    Heard.FormatDiagnostic(Message);
    // What -Werror promotes is still only a warning to the capture.
    bool IsWarning = Level == DiagnosticsEngine::Warning ||
                     !Heard.getDiags()->hasUncompilableErrorOccurred();
    if (IsWarning)
      Warnings.push_back({Heard.getID(), Message.str().str()});
    else if (FirstError.empty())
      FirstError = Message.str().str();
  }

  llvm::Error failure() const {
    return llvm::createStringError(llvm::inconvertibleErrorCode(), "%s",
                                   FirstError.empty() ? "Clang did not parse it"
                                                      : FirstError.c_str());
  }

  std::vector<Warning> Warnings;
  std::string FirstError;
};

/// A DiagnosticsEngine for work that comes before there is a compiler.
class EarlyDiagnostics {
public:
  explicit EarlyDiagnostics(Listener &To)
#if CLANG_VERSION_MAJOR >= 21
      : Engine(new DiagnosticIDs, Options, &To, false) {
  }
  DiagnosticOptions Options;
#else
      : Engine(new DiagnosticIDs, new DiagnosticOptions, &To, false) {
  }
#endif
  DiagnosticsEngine Engine;
};

class RecaptureAction : public ASTFrontendAction {
public:
  RecaptureAction(const UnitHeader &Header, Unit &Into)
      : Header(Header), Into(Into) {}

  bool Finished = false;

private:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &,
                                                 StringRef) override {
    return std::make_unique<ASTConsumer>();
  }
  void ExecuteAction() override {
    ASTFrontendAction::ExecuteAction();
    CompilerInstance &Compiler = getCompilerInstance();
    Finished = isCompilingC(Compiler) &&
               !Compiler.getDiagnostics().hasUncompilableErrorOccurred();
    if (Finished)
      Into = captureUnit(Compiler, Header);
  }

  const UnitHeader &Header;
  Unit &Into;
};

/// Leaves a command that parses and writes nothing.
void keepParsingOnly(CompilerInvocation &Command) {
  FrontendOptions &Frontend = Command.getFrontendOpts();
  Frontend.ProgramAction = frontend::ParseSyntaxOnly;
  Frontend.DisableFree = false;
  Frontend.Plugins.clear();
  Frontend.AddPluginActions.clear();
  Frontend.OutputFile.clear();
  Frontend.StatsFile.clear();
  Command.getDependencyOutputOpts() = DependencyOutputOptions();
  DiagnosticOptions &Diagnostics = Command.getDiagnosticOpts();
  Diagnostics.DiagnosticLogFile.clear();
  Diagnostics.DiagnosticSerializationFile.clear();
  Diagnostics.ShowCarets = false;
  Diagnostics.IgnoreWarnings = false;
  Diagnostics.ErrorLimit = 0;
  Diagnostics.Warnings.insert(Diagnostics.Warnings.begin(), {"all", "extra"});
  Diagnostics.Warnings.insert(Diagnostics.Warnings.end(),
                              {"no-error", "no-fatal-errors"});
}

} // namespace

unsigned clangMajor() { return CLANG_VERSION_MAJOR; }

Expected<Reparsed> reparse(const UnitHeader &Header,
                           const FileOverlay &Overlay) {
  std::vector<const char *> Arguments;
  for (const std::string &Argument : Header.Arguments)
    Arguments.push_back(Argument.c_str());
  Listener Heard;
  EarlyDiagnostics Diagnostics(Heard);
  CompilerInstance Compiler;
  CompilerInvocation &Command = Compiler.getInvocation();
  if (!CompilerInvocation::CreateFromArgs(Command, Arguments,
                                          Diagnostics.Engine) ||
      Command.getFrontendOpts().Inputs.size() != 1)
    return Heard.failure();
  keepParsingOnly(Command);
  for (const auto &[Path, Text] : Overlay)
    Command.getPreprocessorOpts().addRemappedFile(
        Path, llvm::MemoryBuffer::getMemBufferCopy(Text, Path).release());

  // The process's own working directory is shared by all threads.
  IntrusiveRefCntPtr<llvm::vfs::FileSystem> Files(
      llvm::vfs::createPhysicalFileSystem().release());
  if (std::error_code Failure =
          Files->setCurrentWorkingDirectory(Header.Directory))
    return llvm::createFileError(Header.Directory, Failure);
#if CLANG_VERSION_MAJOR >= 22
  Compiler.setVirtualFileSystem(Files);
  Compiler.createDiagnostics(&Heard, /*ShouldOwnClient=*/false);
  Compiler.createFileManager();
#else
  Compiler.createDiagnostics(&Heard, /*ShouldOwnClient=*/false);
  Compiler.createFileManager(Files);
#endif

  Reparsed Result;
  RecaptureAction Action(Header, Result.Captured);
  Compiler.ExecuteAction(Action);
  if (!Action.Finished)
    return Heard.failure();
  Result.Warnings = std::move(Heard.Warnings);
  return Result;
}

Expected<UnitHeader> planCompile(StringRef Directory, StringRef Source,
                                 llvm::ArrayRef<std::string> Flags) {
  UnitHeader Header;
  Header.Directory = realPath("", Directory);
  Header.Source = realPath(Directory, Source);
  std::vector<const char *> Arguments{HEAPMEND_CLANG, "-fsyntax-only", "-xc",
                                      Header.Source.c_str()};
  for (const std::string &Flag : Flags)
    Arguments.push_back(Flag.c_str());

  Listener Heard;
  EarlyDiagnostics Diagnostics(Heard);
  driver::Driver Planner(HEAPMEND_CLANG, LLVM_DEFAULT_TARGET_TRIPLE,
                         Diagnostics.Engine);
  std::unique_ptr<driver::Compilation> Plan(
      Planner.BuildCompilation(Arguments));
  if (!Plan || Plan->getJobs().size() != 1 || !Heard.FirstError.empty())
    return Heard.failure();
  const llvm::opt::ArgStringList &Planned =
      Plan->getJobs().begin()->getArguments();
  // The first is -cc1.
  Header.Arguments.assign(Planned.begin() + 1, Planned.end());
  return Header;
}

} // namespace heapmend
