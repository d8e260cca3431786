#include "Pulse/Domain/Journal.h"

namespace heapmend {

bool Journal::hasEvent(const State &Path, Event::Form Kind,
                       TermId Subject) const {
  for (HistoryId At = Path.History; At != 0; At = Events[At].Previous)
    if (Events[At].Kind == Kind && Events[At].Subject == Subject)
      return true;
  return false;
}

void Journal::append(Assumptions &To, RuleSet Rules, NodeId Site,
                     uint32_t Fork) {
  Entries.push_back({To.Rules | Rules, To.Latest, Site, Fork, Clock});
  To = {Entries.back().All, static_cast<uint32_t>(Entries.size() - 1)};
}

void Journal::assume(Assumptions &Into, RuleSet Rules, NodeId Site) {
  if (!Into.Rules.includes(Rules))
    append(Into, Rules, Site, 0);
}

void Journal::assume(Assumptions &Into, const Assumptions &More) {
  if (Into.empty())
    Into = More;
  else if (!Into.Rules.includes(More.Rules))
    for (AppliedRule One : placesOf(More))
      assume(Into, One.Rule, One.Site);
}

void Journal::mark(Object &Known, Marking What) {
  assume(Known.Assumed, What.Rules, Now);
  bool IsFollowed =
      Known.hasAny(Object::Owned | Object::Claimed) && follows(What.Rules);
  Known.Flags |= What.Flags & ~(IsFollowed ? Object::Excused : 0);
}

std::vector<AppliedRule> Journal::placesOf(const Assumptions &Of) const {
  std::vector<AppliedRule> Places;
  for (uint32_t At = Of.Latest; At != 0; At = Entries[At].Previous)
    for (FindingRule Rule :
         Entries[At].All.without(Entries[Entries[At].Previous].All).members())
      Places.push_back({Rule, Entries[At].Site});
  std::reverse(Places.begin(), Places.end());
  return Places;
}

void Journal::doubt(State &Path, RuleSet Rules, uint32_t Fork) {
  assert(!Rules.empty());
  append(Path.Assumed, Rules, Now, Fork);
}

Assumptions Journal::unite(const State &A, const State &B) const {
  uint32_t Left = A.Assumed.Latest;
  uint32_t Right = B.Assumed.Latest;
  uint32_t BelowLeft = 0;
  uint32_t BelowRight = 0;
  // An ancestor has the smaller index.
  while (Left != Right)
    if (Left > Right)
      Left = Entries[BelowLeft = Left].Previous;
    else
      Right = Entries[BelowRight = Right].Previous;
  bool IsLifted = BelowLeft == 0 || BelowRight == 0 ||
                  Entries[BelowLeft].Fork == Entries[BelowRight].Fork;
  uint32_t Latest =
      IsLifted ? Left : std::min(A.Assumed.Latest, B.Assumed.Latest);
  return {Entries[Latest].All, Latest};
}

} // namespace heapmend
