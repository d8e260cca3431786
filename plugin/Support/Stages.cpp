#include "Support/Stages.h"
#include <ctime>

using namespace llvm;

namespace heapmend {

static std::vector<Stage> Recorded;
static double SerialSince = 0;
/// On the recording thread, between its stages.
static thread_local bool IsInSerialCode = false;
/// Of the tasks that this thread has finished.
static thread_local double SecondsInTasks = 0;

double cpuSecondsOfThread() {
  timespec Used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &Used);
  return static_cast<double>(Used.tv_sec) +
         static_cast<double>(Used.tv_nsec) / 1e9;
}

void recordStages() { IsInSerialCode = true; }

std::vector<Stage> recordedStages() {
  std::vector<Stage> All = Recorded;
  All.push_back({cpuSecondsOfThread() - SerialSince, {}});
  return All;
}

StageTimer::StageTimer(size_t TaskCount) {
  if (!std::exchange(IsInSerialCode, false))
    return;
  Own = &Recorded.emplace_back();
  Own->SerialSeconds = cpuSecondsOfThread() - SerialSince;
  Own->Tasks.resize(TaskCount);
}

StageTimer::~StageTimer() {
  if (!Own)
    return;
  IsInSerialCode = true;
  SerialSince = cpuSecondsOfThread();
}

void StageTimer::describe(size_t Index, uint64_t Priority,
                          ArrayRef<uint32_t> Users) {
  if (Own)
    Own->Tasks[Index] = {0, Priority, Users};
}

void StageTimer::time(size_t Index, function_ref<void()> Task) {
  if (!Own)
    return Task();
  auto OutsideTasks = [] { return cpuSecondsOfThread() - SecondsInTasks; };
  double Began = OutsideTasks();
  Task();
  SecondsInTasks += Own->Tasks[Index].Seconds = OutsideTasks() - Began;
}

} // namespace heapmend
