#include "Capture/Capture.h"
#include "Capture/Body.h"
#include "Capture/Imitation.h"
#include "Capture/Macros.h"
#include "Support/Paths.h"
#include "Tree/UnitFile.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Basic/Version.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/StringSaver.h"

using namespace clang;

namespace heapmend {
namespace {

bool isUnary(const FunctionDecl *Declared) {
  if (Declared->getNumParams() != 1 || Declared->isVariadic() ||
      !Declared->isFirstDecl() || !Declared->getIdentifier())
    return false;
  QualType Parameter = Declared->getParamDecl(0)->getType();
  return Parameter->isPointerType() || Parameter->isIntegerType();
}

/// Whether the definition matters even if nothing in the unit refers to it.
bool isRoot(const NamedDecl *Defined, const SourceManager &Sources) {
  SourceLocation Where = Sources.getExpansionLoc(Defined->getLocation());
  return Sources.isWrittenInMainFile(Where) ||
         (Defined->isExternallyVisible() && !Sources.isInSystemHeader(Where));
}

void addOutOfMemoryCodes(const EnumDecl *Enumeration, Declarations &Known,
                         Unit &Into) {
  for (const EnumConstantDecl *Code : Enumeration->enumerators())
    if (namesOutOfMemory(Code->getName()) &&
        Code->getInitVal().getBitWidth() <= 64)
      Into.OutOfMemoryCodes.push_back(
          {Known.string(Code->getName()), Code->getInitVal().getSExtValue()});
}

std::vector<FileID> filesRead(const SourceManager &Sources) {
  std::vector<FileID> Files{Sources.getMainFileID()};
  for (unsigned I = 0; I < Sources.local_sloc_entry_size(); ++I) {
    const SrcMgr::SLocEntry &Entry = Sources.getLocalSLocEntry(I);
    if (!Entry.isFile())
      continue;
    FileID File = Sources.getFileID(
        SourceLocation::getFromRawEncoding(Entry.getOffset()));
    if (File.isValid() && Sources.getFileEntryForID(File))
      Files.push_back(File);
  }
  return Files;
}

bool asksForCompiler(const SourceManager &Sources, FileID File) {
  llvm::StringRef Text = Sources.getBufferData(File);
  return !Sources.isInSystemHeader(Sources.getLocForStartOfFile(File)) &&
         (Text.contains("__GNUC") || Text.contains("__clang"));
}

/// The driver names a fresh temporary file when it also links or assembles.
bool isTemporary(llvm::StringRef Output, llvm::StringRef Source) {
  auto [Stem, Random] = llvm::sys::path::stem(Output).rsplit('-');
  return Random.size() == 6 && llvm::all_of(Random, llvm::isHexDigit) &&
         Stem == llvm::sys::path::filename(Source).split('.').first;
}

} // namespace

bool isCompilingC(const CompilerInstance &Compiler) {
  const LangOptions &Language = Compiler.getLangOpts();
  return !Language.CPlusPlus && !Language.ObjC && !Language.OpenCL &&
         !Language.CUDA && !Language.AsmPreprocessor;
}

UnitHeader describeCompile(CompilerInstance &Compiler) {
  UnitHeader Header;
  Header.ClangMajor = CLANG_VERSION_MAJOR;
  Header.Directory =
      realPath("", Compiler.getFileSystemOpts().WorkingDir + ".");
  const SourceManager &Sources = Compiler.getSourceManager();
  Header.Source = realPath(Header.Directory,
                           Sources.getFilename(Sources.getLocForStartOfFile(
                               Sources.getMainFileID())));

  llvm::BumpPtrAllocator Arena;
  llvm::StringSaver Saver(Arena);
  llvm::SmallVector<const char *, 128> Arguments;
  Compiler.getInvocation().generateCC1CommandLine(
      Arguments,
      [&](const llvm::Twine &Text) { return Saver.save(Text).data(); });
  Header.Arguments.assign(Arguments.begin(), Arguments.end());

  const std::string &Output = Compiler.getFrontendOpts().OutputFile;
  if (!Output.empty() && !isTemporary(Output, Header.Source)) {
    llvm::SmallString<256> Absolute(Output);
    if (llvm::sys::path::is_relative(Output))
      Absolute = Header.Directory + "/" + Output;
    llvm::sys::path::remove_dots(Absolute);
    Header.Output = Absolute.str().str();
  }
  return Header;
}

Unit captureUnit(CompilerInstance &Compiler, UnitHeader Header,
                 const FailedLookups &Lookups) {
  // Laying out a record or folding a constant can warn.
  DiagnosticsEngine &Diagnostics = Compiler.getDiagnostics();
  bool WasSuppressed = Diagnostics.getSuppressAllDiagnostics();
  Diagnostics.setSuppressAllDiagnostics(true);

  Unit Result;
  Result.Header = std::move(Header);
  Result.Header.FormatVersion = UnitFormatVersion;
  Result.Header.Files.clear();
  Result.Missed = Lookups.byDirectory();
  ASTContext &Context = Compiler.getASTContext();
  const SourceManager &Sources = Context.getSourceManager();
  Declarations Known(Context, Result);
  bool IsUnlikeCompiler =
      Compiler.getPreprocessor().isMacroDefined(UnlikeCompilerMacro);
  // System headers too, since `-isystem` may well name the project's own.
  for (FileID File : filesRead(Sources)) {
    Known.file(File);
    Result.MayBeMisread |= IsUnlikeCompiler && asksForCompiler(Sources, File);
  }

  llvm::DenseMap<const FunctionDecl *, uint32_t> VisibleUnaries;
  for (const Decl *Top : Context.getTranslationUnitDecl()->decls()) {
    if (const auto *Code = dyn_cast<FunctionDecl>(Top)) {
      // A library builtin's first declaration is Clang's own.
      const FunctionDecl *First = Code->getFirstDecl();
      if (!Code->isImplicit() && isUnary(First->isImplicit() ? First : Code))
        Result.Unaries.push_back(Known.string(Code->getName()));
      Known.noteAnnotations(Code);
      if (!Code->doesThisDeclarationHaveABody())
        continue;
      VisibleUnaries[Code] = Result.Unaries.size();
      if (isRoot(Code, Sources))
        Known.callee(Code);
    } else if (const auto *Data = dyn_cast<VarDecl>(Top)) {
      if (Data->isThisDeclarationADefinition() != VarDecl::DeclarationOnly &&
          isRoot(Data, Sources))
        Known.global(Data);
    } else if (const auto *Enumeration = dyn_cast<EnumDecl>(Top)) {
      addOutOfMemoryCodes(Enumeration, Known, Result);
    }
  }
  while (const FunctionDecl *Definition = Known.nextBody()) {
    Result.Functions.push_back(captureFunction(Definition, Known));
    Result.Functions.back().VisibleUnaries = VisibleUnaries.lookup(Definition);
  }
  captureMacros(Compiler.getPreprocessor(), Known, Result);
  Diagnostics.setSuppressAllDiagnostics(WasSuppressed);
  return Result;
}

} // namespace heapmend
