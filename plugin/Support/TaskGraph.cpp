#include "Support/TaskGraph.h"
#include "Support/Parallel.h"
#include "Support/Stages.h"

using namespace llvm;

namespace heapmend {

uint32_t TaskGraph::add(uint64_t Cost, ArrayRef<uint32_t> Needs) {
  uint32_t Index = Tasks.size();
  for (uint32_t Needed : Needs)
    Tasks[Needed].Users.push_back(Index);
  Tasks.push_back({Cost, {}, static_cast<uint32_t>(Needs.size())});
  return Index;
}

void TaskGraph::runTask(uint32_t Index, Guard &Held) {
  Tasks[Index].Now = Status::Running;
  while (FirstWaiting < Tasks.size() &&
         Tasks[FirstWaiting].Now != Status::Waiting)
    ++FirstWaiting;
  Held.unlock();
  Work(Index);
  Held.lock();
  Tasks[Index].Now = Status::Done;
  for (uint32_t User : Tasks[Index].Users)
    if (--Tasks[User].Unmet == 0)
      Ready.emplace(Tasks[User].Priority, User);
  SomeDone.notify_all();
}

void TaskGraph::runNextReady() {
  Guard Held(Lock);
  while (FirstWaiting < Tasks.size()) {
    if (Ready.empty()) {
      SomeDone.wait(Held);
      continue;
    }
    uint32_t Next = Ready.top().second;
    Ready.pop();
    if (Tasks[Next].Now == Status::Waiting)
      return runTask(Next, Held);
  }
}

/// A thread only ever runs or waits for an earlier task than its own, so no two
/// wait for each other. The first waiting task needs only those that have
/// started, so waiting for it to be ready ends, and the stack stays shallow.
void TaskGraph::await(uint32_t Needed) {
  Guard Held(Lock);
  while (Tasks[Needed].Now != Status::Done) {
    bool HasStarted = Tasks[Needed].Now != Status::Waiting;
    uint32_t Next = Tasks[Needed].Unmet == 0 ? Needed : FirstWaiting;
    if (HasStarted || Tasks[Next].Unmet != 0)
      SomeDone.wait(Held);
    else
      runTask(Next, Held);
  }
}

void TaskGraph::run(unsigned Threads, function_ref<void(uint32_t)> Body) {
  for (uint32_t Index = Tasks.size(); Index-- > 0;) {
    Task &Own = Tasks[Index];
    uint64_t Longest = 0;
    for (uint32_t User : Own.Users)
      Longest = std::max(Longest, Tasks[User].Priority);
    Own.Priority += Longest;
    if (Own.Unmet == 0)
      Ready.emplace(Own.Priority, Index);
  }
  StageTimer Timer(Tasks.size());
  for (uint32_t Index = 0; Index < Tasks.size(); ++Index)
    Timer.describe(Index, Tasks[Index].Priority, Tasks[Index].Users);
  auto Timed = [&](uint32_t Index) { Timer.time(Index, [&] { Body(Index); }); };
  Work = Timed;
  runInParallel(Threads, Tasks.size(), [&](size_t) { runNextReady(); });
  Work = nullptr;
}

} // namespace heapmend
