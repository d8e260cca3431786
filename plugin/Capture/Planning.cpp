#include "Capture/Planning.h"
#include "Capture/Listener.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "clang/Driver/Compilation.h"
#include "clang/Driver/Driver.h"
#include "clang/Driver/InputInfo.h"
#include "clang/Driver/Job.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/VirtualFileSystem.h"

using namespace clang;

namespace heapmend {

static StringRef valueOf(const UnitHeader &Header, const char *Name) {
  auto Flag = llvm::find(Header.Arguments, Name);
  return Header.Arguments.end() - Flag > 1 ? StringRef(Flag[1]) : "";
}

static StringRef languageOf(const UnitHeader &Header) {
  return valueOf(Header, "-x");
}

std::string targetOf(const UnitHeader &Header) {
  return valueOf(Header, "-triple").str();
}

bool isOtherLanguage(const UnitHeader &Header) {
  // Each has forms for headers and for preprocessed text.
  return llvm::any_of(
      ArrayRef<StringRef>{"c++", "objective-c", "objc", "cuda", "hip", "cl"},
      [&](StringRef Name) { return startsWith(languageOf(Header), Name); });
}

unsigned clangMajor() { return CLANG_VERSION_MAJOR; }

const char *clangResourceDirectory() { return HEAPMEND_CLANG_RESOURCES; }

Expected<std::vector<UnitHeader>> planCompiles(StringRef Directory,
                                               ArrayRef<std::string> Flags) {
  // The process's own working directory is shared by all threads.
  IntrusiveRefCntPtr<llvm::vfs::FileSystem> Files(
      llvm::vfs::createPhysicalFileSystem().release());
  if (std::error_code Failure = Files->setCurrentWorkingDirectory(Directory))
    return llvm::createFileError(Directory, Failure);
  std::vector<const char *> Arguments{HEAPMEND_CLANG, "-fsyntax-only"};
  for (const std::string &Flag : Flags)
    Arguments.push_back(Flag.c_str());

  Listener Heard;
  EarlyDiagnostics Diagnostics(Heard);
  clang::driver::Driver Planner(HEAPMEND_CLANG, LLVM_DEFAULT_TARGET_TRIPLE,
                                Diagnostics.Engine, "clang", Files);
  Planner.setCheckInputsExist(false);
  std::unique_ptr<clang::driver::Compilation> Plan(
      Planner.BuildCompilation(Arguments));
  if (!Plan || !Heard.Errors.empty())
    return failure(llvm::join(Heard.Errors, "; "));

  std::vector<UnitHeader> Headers;
  for (const clang::driver::Command &Job : Plan->getJobs()) {
    const llvm::opt::ArgStringList &Planned = Job.getArguments();
    if (Planned.empty() || StringRef(Planned[0]) != "-cc1" ||
        Job.getInputInfos().size() != 1)
      continue;
    UnitHeader Header;
    Header.ClangMajor = CLANG_VERSION_MAJOR;
    Header.Directory = realPath("", Directory);
    Header.Source = realPath(Directory, Job.getInputInfos()[0].getFilename());
    Header.Arguments.assign(Planned.begin() + 1, Planned.end());
    if (languageOf(Header) == "c" || languageOf(Header) == "cpp-output" ||
        isOtherLanguage(Header))
      Headers.push_back(std::move(Header));
  }
  return Headers;
}

} // namespace heapmend
