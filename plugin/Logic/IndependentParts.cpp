#include "Logic/IndependentParts.h"
#include "Support/Hash.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/EquivalenceClasses.h"
#include "llvm/ADT/MapVector.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Numbers the terms as it meets them, so the hash holds no id.
class ShapeHasher {
public:
  explicit ShapeHasher(const TermTable &Terms) : Terms(Terms) {}

  uint64_t run(const Formula &Part) {
    for (const Fact &Known : Part.facts()) {
      add(Known.Subject);
      Hash = mixed(Hash, Known.Values.Low, Known.Values.High);
    }
    return Hash;
  }

private:
  void add(TermId Id) {
    auto [Entry, IsNew] = Numbers.try_emplace(Id, Numbers.size());
    Hash = mixed(Hash, Entry->second);
    if (!IsNew)
      return;
    const Term &Own = Terms[Id];
    Hash = mixed(Hash, Own.Range.Low, Own.Range.High, Own.isArithmetic());
    if (!Own.isArithmetic())
      return;
    Hash = mixed(Hash, Own.Kind, Own.Op, Own.Type.Bits, Own.Type.Kind, Own.Data,
                 Own.Left.Offset, Own.Right.Offset);
    add(Own.Left.Base);
    add(Own.Right.Base);
  }

  const TermTable &Terms;
  DenseMap<TermId, uint64_t> Numbers{{NoTerm, 0}};
  uint64_t Hash = 0;
};

} // namespace

std::vector<IndependentPart> independentParts(const TermTable &Terms,
                                              const Formula &Path) {
  EquivalenceClasses<TermId> Linked;
  DenseSet<TermId> Seen;
  std::vector<TermId> Pending;
  for (const Fact &Known : Path.facts())
    if (Terms[Known.Subject].isArithmetic())
      Pending.push_back(Known.Subject);
  while (!Pending.empty()) {
    TermId Id = Pending.back();
    Pending.pop_back();
    Linked.insert(Id);
    if (!Seen.insert(Id).second || !Terms[Id].isArithmetic())
      continue;
    for (TermId Operand : {Terms[Id].Left.Base, Terms[Id].Right.Base})
      if (Operand != NoTerm) {
        Linked.unionSets(Id, Operand);
        Pending.push_back(Operand);
      }
  }
  MapVector<TermId, Formula> ByLeader;
  Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    if (Seen.contains(First.Subject))
      ByLeader[Linked.getLeaderValue(First.Subject)].replace(First.Subject,
                                                             Values, 0);
  });
  std::vector<IndependentPart> Parts;
  for (Formula &Facts : make_second_range(ByLeader)) {
    uint64_t Shape = ShapeHasher(Terms).run(Facts);
    Parts.push_back({std::move(Facts), Shape});
  }
  return Parts;
}

} // namespace heapmend
