#include "Triage/Hints/Readers/Stacks.h"
#include "Support/Words.h"
#include "llvm/ADT/Hashing.h"
#include "llvm/ADT/STLExtras.h"
#include <unordered_map>
#include <utility>

using namespace llvm;

namespace heapmend {
namespace {

bool isRuntimeFrame(const StackFrame &Frame) {
  for (StringRef Prefix :
       {"__interceptor_", "__asan", "__lsan", "__sanitizer", "__libc_", "__GI_",
        "_IO_", "fuzzer::", "operator new", "operator delete"})
    if (startsWith(Frame.Function, Prefix))
      return true;
  for (StringRef Name :
       {"malloc", "calloc", "realloc", "free", "strdup", "strndup", "_start",
        "(below main)", "start_thread", "clone", "clone3"})
    if (Frame.Function == Name)
      return true;
  for (StringRef Part :
       {"libsanitizer/", "compiler-rt/", "vg_replace_", "sysdeps/", "libio/"})
    if (StringRef(Frame.File).contains(Part))
      return true;
  return false;
}

/// The direct leaks of a run, by the calls in which their blocks were made.
class LeakCauses {
public:
  void add(const Hint &Direct, size_t Index) {
    std::vector<Call> Calls = callsOf(Direct);
    for (const Call &One : Calls) {
      ByCallers.try_emplace(One.WithCallers, Index);
      ByCaller.try_emplace(One.WithCaller, Index);
    }
    if (Calls.size() == 1)
      ByOutermost.try_emplace(Calls.front().WithCallers, Index);
  }

  std::optional<size_t> causeOf(const Hint &Indirect) const {
    std::vector<Call> Calls = callsOf(Indirect);
    for (const Call &One : Calls) {
      // All that a program does is within `main`, so to share that counts only
      // if it makes one of the blocks itself.
      const Index &Known =
          One.IsMain && Calls.size() > 1 ? ByOutermost : ByCallers;
      if (auto Found = Known.find(One.WithCallers); Found != Known.end())
        return Found->second;
    }
    // Stacks that were cut short end at different callers. Their inner halves
    // are no evidence, since any two may share an allocator's wrappers.
    for (size_t At = Calls.size() / 2; At + 1 < Calls.size(); ++At)
      if (auto Found = ByCaller.find(Calls[At].WithCaller);
          Found != ByCaller.end())
        return Found->second;
    return std::nullopt;
  }

private:
  /// Hashes of a function with the place that called it, and with all such.
  struct Call {
    size_t WithCaller;
    size_t WithCallers;
    bool IsMain;
  };
  using Index = std::unordered_map<size_t, size_t>;

  static std::vector<Call> callsOf(const Hint &Leak) {
    std::vector<const StackFrame *> Frames = programFrames(Leak.Allocation);
    std::vector<Call> Calls(Frames.size());
    size_t Caller = 0, Callers = 0;
    for (size_t At = Frames.size(); At-- > 0;) {
      const std::string &Function = Frames[At]->Function;
      Calls[At] = {hash_combine(Function, Caller),
                   hash_combine(Function, Callers), Function == "main"};
      Caller = hash_value(placeOf(*Frames[At]));
      Callers = hash_combine(Caller, Callers);
    }
    return Calls;
  }

  Index ByCallers, ByCaller, ByOutermost;
};

} // namespace

bool readPlace(StringRef Text, StackFrame &Frame) {
  auto [Front, Last] = Text.rsplit(':');
  auto [File, Middle] = Front.rsplit(':');
  uint32_t Line = 0, Column = 0;
  if (Last.getAsInteger(10, Column))
    return false;
  if (Middle.getAsInteger(10, Line)) {
    File = Front;
    Line = std::exchange(Column, 0);
  }
  if (File.empty())
    return false;
  Frame.File = File.str();
  Frame.Line = Line;
  Frame.Column = Column;
  return true;
}

bool readLeadingPlace(StringRef Text, StackFrame &Frame) {
  // A path may hold spaces, but hardly these.
  for (StringRef Mark : {": ", "| ", "> ", "] ", "\t", " /", " ./", " ../"})
    if (size_t At = Text.rfind(Mark); At != StringRef::npos)
      Text = Text.drop_front(At + 1).ltrim();
  return readPlace(Text, Frame);
}

StringRef baseNameOf(StringRef Path) {
  return Path.substr(Path.find_last_of("/\\") + 1);
}

std::string placeOf(const StackFrame &Frame) {
  if (Frame.Function.empty() && Frame.File.empty())
    return Frame.Module;
  // Without lines, only the offset tells two calls in one function apart.
  if (Frame.File.empty() && !isRuntimeFrame(Frame))
    return Frame.Function + ' ' +
           StringRef(Frame.Module).rsplit('+').second.str();
  return Frame.Function + ' ' + Frame.File + ':' + std::to_string(Frame.Line) +
         ':' + std::to_string(Frame.Column);
}

std::vector<const StackFrame *> programFrames(const CallStack &Stack) {
  bool HasLines = any_of(Stack, [](const StackFrame &Frame) {
    return Frame.Line != 0 && !isRuntimeFrame(Frame);
  });
  std::vector<const StackFrame *> Frames;
  for (const StackFrame &Frame : Stack)
    if (!isRuntimeFrame(Frame) && (Frame.Line != 0 || !HasLines))
      Frames.push_back(&Frame);
  return Frames;
}

void foldIndirectLeaks(std::vector<Hint> &Run, std::vector<Hint> &Into) {
  LeakCauses Causes;
  if (any_of(Run, [](const Hint &One) { return One.IsIndirectLeak; }))
    for (size_t Index = 0; Index < Run.size(); ++Index)
      if (!Run[Index].IsIndirectLeak &&
          is_contained(Run[Index].Kinds, BugKind::MemoryLeak))
        Causes.add(Run[Index], Index);
  for (Hint &One : Run)
    if (One.IsIndirectLeak)
      if (std::optional<size_t> Cause = Causes.causeOf(One))
        Run[*Cause].Reports += std::exchange(One.Reports, 0);
  for (Hint &One : Run)
    if (One.Reports != 0)
      Into.push_back(std::move(One));
  Run.clear();
}

} // namespace heapmend
