#include "Capture/Reparse.h"
#include "Capture/BuiltinHeaders.h"
#include "Capture/Capture.h"
#include "Capture/Listener.h"
#include "Capture/Planning.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "clang/AST/ASTConsumer.h"
#include "clang/Basic/TargetOptions.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Support/VirtualFileSystem.h"

using namespace clang;
using llvm::Expected;

namespace heapmend {
namespace {

class RecaptureAction : public ASTFrontendAction {
public:
  RecaptureAction(const UnitHeader &Header, const Listener &Heard, Unit &Into)
      : Header(Header), Heard(Heard), Into(Into) {}

  bool Finished = false;

private:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &,
                                                 StringRef) override {
    return std::make_unique<ASTConsumer>();
  }
  void ExecuteAction() override {
    CompilerInstance &Compiler = getCompilerInstance();
    auto Lookups = FailedLookups::watch(Compiler);
    ASTFrontendAction::ExecuteAction();
    Finished = isCompilingC(Compiler) && Heard.Errors.empty();
    if (Finished)
      Into = captureUnit(Compiler, Header, *Lookups);
  }

  const UnitHeader &Header;
  const Listener &Heard;
  Unit &Into;
};

class PredefinesAction : public PreprocessorFrontendAction {
public:
  std::string Text;

private:
  void ExecuteAction() override {
    Text = getCompilerInstance().getPreprocessor().getPredefines();
  }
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

/// A unit that another version of Clang captured may have flags that this one
/// does not know, and names that version's own headers.
bool readCommand(const UnitHeader &Header, Listener &Heard,
                 CompilerInvocation &Into) {
  bool IsForeign = Header.ClangMajor != CLANG_VERSION_MAJOR;
  auto Resources = llvm::find(Header.Arguments, "-resource-dir");
  std::vector<std::string> Owned = Header.Arguments;
  std::vector<const char *> Arguments;
  for (std::string &Argument : Owned) {
    if (IsForeign && Header.Arguments.end() - Resources > 1 &&
        startsWith(Argument, Resources[1]))
      Argument.replace(0, Resources[1].size(), clangResourceDirectory());
    Arguments.push_back(Argument.c_str());
  }
  EarlyDiagnostics Diagnostics(Heard);
  bool IsRead =
      CompilerInvocation::CreateFromArgs(Into, Arguments, Diagnostics.Engine);
  if (!IsForeign)
    return IsRead && Into.getFrontendOpts().Inputs.size() == 1;
  Heard.Errors.clear();
  // The value of an unknown flag is read as an input.
  llvm::erase_if(Into.getFrontendOpts().Inputs, [&](const auto &Input) {
    return realPath(Header.Directory, Input.getFile()) != Header.Source;
  });
  Into.getFrontendOpts().Inputs.truncate(
      std::min<size_t>(Into.getFrontendOpts().Inputs.size(), 1));
  return !Into.getFrontendOpts().Inputs.empty();
}

/// What of a command decides the text that is parsed, and its types.
std::vector<std::string> settingsOf(const UnitHeader &Header) {
  Listener Heard;
  CompilerInvocation Command;
  if (!readCommand(Header, Heard, Command))
    return Header.Arguments;
#if CLANG_VERSION_MAJOR >= 18
  const LangOptions &Language = Command.getLangOpts();
#else
  const LangOptions &Language = *Command.getLangOpts();
#endif
  std::vector<std::string> Settings = Command.getPreprocessorOpts().Includes;
  for (const auto &[Macro, IsUndefined] : Command.getPreprocessorOpts().Macros)
    Settings.push_back((IsUndefined ? "-U" : "-D") + Macro);
  for (const auto &Entry : Command.getHeaderSearchOpts().UserEntries)
    Settings.push_back(realPath(Header.Directory, Entry.Path));
  llvm::append_range(Settings, Command.getTargetOpts().FeaturesAsWritten);
  Settings.push_back(Command.getTargetOpts().Triple);
  Settings.push_back(Command.getTargetOpts().CPU);
  for (unsigned Number :
       {unsigned(Language.LangStd), unsigned(Language.CharIsSigned),
        unsigned(Language.PICLevel),
        unsigned(Command.getCodeGenOpts().OptimizationLevel)})
    Settings.push_back(std::to_string(Number));
  return Settings;
}

llvm::Error firstError(const Listener &Heard) {
  return failure(Heard.Errors.empty() ? "Clang did not parse it"
                                      : Heard.Errors.front());
}

/// Fails if the action cannot start; how it went is for it to tell.
llvm::Error runAction(FrontendAction &Action, const UnitHeader &Header,
                      const FileOverlay &Overlay, Listener &Heard) {
  CompilerInstance Compiler;
  CompilerInvocation &Command = Compiler.getInvocation();
  if (!readCommand(Header, Heard, Command))
    return firstError(Heard);
  if (!Command.getHeaderSearchOpts().VFSOverlayFiles.empty())
    return failure("its command has an overlay (-ivfsoverlay), and heapmend "
                   "reads and patches only the files on disk");
  keepParsingOnly(Command);
  // An #include finds a remapped file only if that is on disk.
  IntrusiveRefCntPtr<llvm::vfs::InMemoryFileSystem> Absent;
  for (const auto &[Path, Text] : Overlay) {
    auto Contents = llvm::MemoryBuffer::getMemBufferCopy(Text, Path);
    if (llvm::sys::fs::exists(Path)) {
      Command.getPreprocessorOpts().addRemappedFile(Path, Contents.release());
      continue;
    }
    if (!Absent)
      Absent = new llvm::vfs::InMemoryFileSystem;
    Absent->addFile(Path, 0, std::move(Contents));
  }

  // The process's own working directory is shared by all threads.
  IntrusiveRefCntPtr<llvm::vfs::FileSystem> Files(
      llvm::vfs::createPhysicalFileSystem().release());
  Files = withoutOtherBuiltinHeaders(std::move(Files),
                                     Command.getHeaderSearchOpts());
  if (Absent) {
    auto Both = llvm::makeIntrusiveRefCnt<llvm::vfs::OverlayFileSystem>(Absent);
    Both->pushOverlay(Files);
    Files = Both;
  }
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
  Compiler.ExecuteAction(Action);
  return llvm::Error::success();
}

} // namespace

Expected<Reparsed> reparse(const UnitHeader &Header,
                           const FileOverlay &Overlay) {
  Listener Heard;
  Reparsed Result;
  RecaptureAction Action(Header, Heard, Result.Captured);
  if (llvm::Error Problem = runAction(Action, Header, Overlay, Heard))
    return Problem;
  if (!Action.Finished)
    return firstError(Heard);
  Result.Warnings = std::move(Heard.Warnings);
  return Result;
}

Expected<std::string> predefinesOf(const UnitHeader &Header) {
  Listener Heard;
  PredefinesAction Action;
  if (llvm::Error Problem = runAction(Action, Header, {}, Heard))
    return Problem;
  if (Action.Text.empty())
    return firstError(Heard);
  return std::move(Action.Text);
}

bool parsesAlike(const UnitHeader &A, const UnitHeader &B) {
  return A.Directory == B.Directory && A.ClangMajor == B.ClangMajor &&
         (A.Arguments == B.Arguments || settingsOf(A) == settingsOf(B));
}

} // namespace heapmend
