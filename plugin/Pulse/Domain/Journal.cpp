#include "Pulse/Domain/Journal.h"

namespace heapmend {

bool Journal::hasEvent(const State &Path, Event::Form Kind,
                       TermId Subject) const {
  for (HistoryId At = Path.History; At != 0; At = Events[At].Previous)
    if (Events[At].Kind == Kind && Events[At].Subject == Subject)
      return true;
  return false;
}

void Journal::doubt(State &Path, uint32_t Fork) {
  Doubts.push_back({Path.Doubt, Fork, Clock});
  Path.Doubt = Doubts.size() - 1;
}

DoubtId Journal::unite(DoubtId A, DoubtId B) const {
  DoubtId Left = A;
  DoubtId Right = B;
  DoubtId BelowLeft = 0;
  DoubtId BelowRight = 0;
  // An ancestor has the smaller index.
  while (Left != Right)
    if (Left > Right)
      Left = Doubts[BelowLeft = Left].Previous;
    else
      Right = Doubts[BelowRight = Right].Previous;
  bool IsLifted = BelowLeft == 0 || BelowRight == 0 ||
                  Doubts[BelowLeft].Fork == Doubts[BelowRight].Fork;
  return IsLifted ? Left : std::min(A, B);
}

} // namespace heapmend
