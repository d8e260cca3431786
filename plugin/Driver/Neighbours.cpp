#include "Driver/Neighbours.h"
#include "Capture/Planning.h"
#include "Support/Paths.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

/// One directory may hold the sources of several targets.
static constexpr size_t MaxLenders = 4;

CapturedUnit withCommandOf(UnitHeader Lender, const std::string &Source) {
  for (std::string &Argument : Lender.Arguments)
    if (realPath(Lender.Directory, Argument) == Lender.Source)
      Argument = Source;
  Lender.Source = Source;
  Lender.Output.clear();
  return CapturedUnit(std::move(Lender));
}

std::optional<BorrowedUnit>
captureLikeNeighbour(const std::string &Source,
                     ArrayRef<const UnitHeader *> Commands,
                     StringRef FormerName) {
  std::vector<std::pair<size_t, const UnitHeader *>> ByNearness;
  for (const UnitHeader *One : Commands)
    if (!One->Arguments.empty() && endsWith(One->Source, ".c") &&
        !isOtherLanguage(*One))
      ByNearness.emplace_back(One->Source == FormerName
                                  ? SIZE_MAX
                                  : sharedDepth(One->Source, Source),
                              One);
  llvm::stable_sort(ByNearness, [](const auto &A, const auto &B) {
    return std::tie(B.first, A.second->Source) <
           std::tie(A.first, B.second->Source);
  });
  ByNearness.resize(std::min(ByNearness.size(), MaxLenders));
  std::optional<BorrowedUnit> First;
  for (const UnitHeader *Lender : make_second_range(ByNearness)) {
    BorrowedUnit Tried{withCommandOf(*Lender, Source), Lender->Source};
    if (!Tried.Made.parse().empty())
      return Tried;
    if (!First)
      First = std::move(Tried);
  }
  return First;
}

} // namespace heapmend
