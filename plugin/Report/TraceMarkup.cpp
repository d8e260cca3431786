#include "Report/Markup.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr uint32_t ContextLines = 3;

void writeExcerpt(raw_ostream &Out, ArrayRef<TraceStep> Steps,
                  size_t FirstNumber, bool EndsTrace, StringRef Text) {
  const TraceStep &First = Steps.front();
  Out << "<figure class=\"excerpt\" style=\"--depth:" << First.Depth
      << "\"><figcaption>" << escaped(First.Where.File) << " <b>"
      << escaped(First.Function) << "</b></figcaption><table>\n";
  uint32_t Last = Steps.back().Where.Position.Line + ContextLines;
  bool IsFolded = true;
  Text.consume_front("\xef\xbb\xbf");
  for (uint32_t Number = 1; Number <= Last && !Text.empty(); ++Number) {
    StringRef Line;
    std::tie(Line, Text) = Text.split('\n');
    auto IsWithin = [&](uint32_t Distance) {
      return any_of(Steps, [&](const TraceStep &Step) {
        return std::abs(int64_t(Step.Where.Position.Line) - Number) <= Distance;
      });
    };
    if (!IsWithin(ContextLines)) {
      if (!std::exchange(IsFolded, true))
        Out << "<tr class=\"fold\"><th>&hellip;<td>\n";
      continue;
    }
    IsFolded = false;
    Out << (IsWithin(0) ? "<tr class=\"hit\">" : "<tr>") << "<th>" << Number
        << "<td>" << escaped(Line.rtrim('\r')) << "</td></tr>\n";
    for (size_t Index = 0; Index < Steps.size(); ++Index)
      if (Steps[Index].Where.Position.Line == Number)
        Out << "<tr><th><td><span class=\"step"
            << (EndsTrace && Index + 1 == Steps.size() ? " fault" : "")
            << "\"><b>" << FirstNumber + Index << "</b> "
            << escaped(Steps[Index].Message) << "</span></td></tr>\n";
  }
  Out << "</table></figure>\n";
}

} // namespace

void writeTraceMarkup(raw_ostream &Out, const ReportedBug &Bug,
                      const Sources &Texts) {
  std::vector<TraceStep> Steps;
  Steps.reserve(Bug.Trace.size());
  for (const TraceStep &Step : Bug.Trace)
    Steps.push_back(
        {Step.Where.shown(), Step.Function, Step.Message, Step.Depth});
  // An excerpt lasts while the steps go down one function.
  for (ArrayRef<TraceStep> Rest = Steps; !Rest.empty();) {
    size_t Count = 1;
    while (Count < Rest.size() && Rest[Count].Depth == Rest[0].Depth &&
           Rest[Count].Where.Path == Rest[0].Where.Path &&
           Rest[Count].Where.Position.Line >=
               Rest[Count - 1].Where.Position.Line)
      ++Count;
    writeExcerpt(Out, Rest.take_front(Count),
                 Bug.Trace.size() - Rest.size() + 1, Count == Rest.size(),
                 Texts.original(Rest[0].Where.Path));
    Rest = Rest.drop_front(Count);
  }
}

} // namespace heapmend
