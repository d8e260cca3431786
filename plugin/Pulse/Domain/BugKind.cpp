#include "Pulse/Domain/BugKind.h"
#include "llvm/ADT/STLExtras.h"

namespace heapmend {

const char *nameOf(BugKind Kind) {
  static const char *const Names[] = {"memory-leak",   "null-dereference",
                                      "double-free",   "use-after-free",
                                      "resource-leak", "undefined-value"};
  return Names[static_cast<unsigned>(Kind)];
}

bool isKindName(llvm::StringRef Name) {
  return llvm::any_of(ReportedKinds,
                      [&](BugKind Kind) { return Name == nameOf(Kind); });
}

std::string allKindNames() {
  std::string Names;
  for (BugKind Kind : ReportedKinds)
    Names += (Names.empty() ? "" : ", ") + std::string(nameOf(Kind));
  return Names;
}

} // namespace heapmend
