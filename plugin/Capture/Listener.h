// Keeps Clang's diagnostics, in place of printing them.

#ifndef HEAPMEND_CAPTURE_LISTENER_H
#define HEAPMEND_CAPTURE_LISTENER_H

#include "Capture/Reparse.h"
#include "clang/Basic/Diagnostic.h"
#include "clang/Basic/DiagnosticOptions.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Basic/Version.h"
#include "llvm/ADT/SmallString.h"

namespace heapmend {

class Listener : public clang::DiagnosticConsumer {
public:
  void HandleDiagnostic(clang::DiagnosticsEngine::Level Level,
                        const clang::Diagnostic &Heard) override {
    if (Level < clang::DiagnosticsEngine::Warning)
      return;
    llvm::SmallString<128> Message;
    Heard.FormatDiagnostic(Message);
    // What -Werror promotes is still only a warning to the capture.
    if (Level == clang::DiagnosticsEngine::Warning ||
        !Heard.getDiags()->hasUncompilableErrorOccurred())
      Warnings.push_back({Heard.getID(), Message.str().str()});
    else if (!isAboutSystemsAssembly(Heard))
      Errors.push_back((Message + placeOf(Heard)).str());
  }

  std::vector<Warning> Warnings;
  std::vector<std::string> Errors;

private:
  static bool hasPlace(const clang::Diagnostic &Heard) {
    return Heard.hasSourceManager() && Heard.getLocation().isValid();
  }
  /// GCC checks the operands only of the assembly that it does not discard.
  static bool isAboutSystemsAssembly(const clang::Diagnostic &Heard) {
    using clang::DiagnosticIDs;
    return hasPlace(Heard) &&
           Heard.getSourceManager().isInSystemHeader(Heard.getLocation()) &&
           DiagnosticIDs::getCategoryNameFromID(
               DiagnosticIDs::getCategoryNumberForDiag(Heard.getID())) ==
               "Inline Assembly Issue";
  }
  static std::string placeOf(const clang::Diagnostic &Heard) {
    clang::PresumedLoc Where;
    if (hasPlace(Heard))
      Where = Heard.getSourceManager().getPresumedLoc(Heard.getLocation());
    return Where.isInvalid() ? ""
                             : (llvm::Twine(" (") + Where.getFilename() + ":" +
                                llvm::Twine(Where.getLine()) + ")")
                                   .str();
  }
};

/// A DiagnosticsEngine for work that comes before there is a compiler.
class EarlyDiagnostics {
public:
  explicit EarlyDiagnostics(Listener &To)
#if CLANG_VERSION_MAJOR >= 21
      : Engine(new clang::DiagnosticIDs, Options, &To, false) {
  }
  clang::DiagnosticOptions Options;
#else
      : Engine(new clang::DiagnosticIDs, new clang::DiagnosticOptions, &To,
               false) {
  }
#endif
  clang::DiagnosticsEngine Engine;
};

} // namespace heapmend

#endif
