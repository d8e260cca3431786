#include "Report/Progress.h"
#include "Support/Words.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace heapmend {

static constexpr const char *EraseLine = "\r\033[K";
static constexpr size_t BarWidth = 20;
/// Plain lines go by the count and not by the clock, so that a log is the same
/// every time. A phase with fewer items gets its title alone.
static constexpr size_t LeastForSteps = 200;
static constexpr size_t PlainSteps = 4;

Progress::Progress(bool IsShown, StringRef Verb, size_t Total, StringRef Noun)
    : IsShown(IsShown && Total != 0),
      Redraws(sys::Process::StandardErrIsDisplayed() &&
              StringRef(std::getenv("TERM")) != "dumb"),
      Title("heapmend: " + Verb.str() + " " + counted(Total, Noun)),
      Total(Total) {
  if (this->IsShown)
    draw();
}

Progress::~Progress() {
  if (IsShown && Redraws)
    errs() << EraseLine;
}

void Progress::operator()() {
  std::lock_guard<std::mutex> Guard(Lock);
  if (!IsShown || ++Done >= Total || (!Redraws && Total < LeastForSteps))
    return;
  size_t Steps = Redraws ? 100 : PlainSteps;
  if (Done * Steps / Total != (Done - 1) * Steps / Total)
    draw();
}

void Progress::draw() {
  std::string Percent = std::to_string(Done * 100 / Total) + "%";
  size_t Filled = Done * BarWidth / Total;
  // One write, so that the line does not flicker.
  errs() << (Redraws ? EraseLine + Title + " [" + std::string(Filled, '#') +
                           std::string(BarWidth - Filled, '.') + "] " + Percent
                     : Title + (Done == 0 ? "" : ": " + Percent) + "\n");
}

} // namespace heapmend
