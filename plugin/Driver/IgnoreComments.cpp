#include "Driver/IgnoreComments.h"
#include "Pulse/Domain/Finding.h"
#include "Report/Terminal.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

static constexpr StringLiteral Marker("heapmend-ignore");

static bool isInName(char Next) {
  return isAlnum(Next) || Next == '-' || Next == '_';
}

/// All that stands in brackets is meant as kinds. Without brackets, the kinds
/// end where a reason begins.
static std::vector<StringRef> kindsAfterMarker(StringRef Rest) {
  Rest = Rest.ltrim(" \t");
  bool IsBracketed = startsWith(Rest, "(") || startsWith(Rest, "[");
  if (IsBracketed)
    Rest = Rest.take_front(Rest.find_first_of(")]"));
  std::vector<StringRef> Kinds;
  for (;;) {
    Rest = Rest.ltrim(" \t:,([");
    StringRef Word = Rest.take_while(isInName);
    if (Word.empty() || (!IsBracketed && !isKindName(Word)))
      return Kinds;
    Kinds.push_back(Word);
    Rest = Rest.drop_front(Word.size());
  }
}

std::vector<IgnoreComments::Directive>
IgnoreComments::directivesIn(const Location &File) const {
  StringRef Text = Texts.original(File.Path);
  std::vector<Directive> Found;
  if (!Text.contains(Marker))
    return Found;
  forEachComment(Text, [&](size_t Begin, size_t End) {
    StringRef Comment = Text.slice(Begin, End);
    size_t At = Comment.find(Marker);
    if (At == StringRef::npos)
      return;
    StringRef Rest = Comment.drop_front(At + Marker.size());
    if (!Rest.empty() && isInName(Rest.front()))
      return;
    Directive New{lineColumnAt(Text, Begin).Line, lineColumnAt(Text, End).Line,
                  kindsAfterMarker(Rest)};
    for (StringRef Kind : New.Kinds)
      if (!isKindName(Kind))
        errs() << printable(("heapmend: " + File.File + ":" +
                             Twine(New.FirstLine) + ": there is no kind '" +
                             Kind +
                             "' to ignore; the kinds are: " + allKindNames())
                                .str())
               << "\n";
    if (startsLine(Text, Begin) && restOfLine(Text, End) != StringRef::npos)
      New.FirstLine = New.LastLine =
          lineColumnAt(Text, nextToken(Text, End)).Line;
    Found.push_back(std::move(New));
  });
  return Found;
}

bool IgnoreComments::covers(const ReportedBug &Bug) {
  auto [Entry, IsNew] = ByPath.try_emplace(Bug.Where.Path);
  if (IsNew)
    Entry->second = directivesIn(Bug.Where);
  return any_of(Entry->second, [&](const Directive &One) {
    auto Holds = [&](uint32_t Line) {
      return One.FirstLine <= Line && Line <= One.LastLine;
    };
    return (Holds(Bug.Where.Position.Line) || Holds(Bug.OriginLine)) &&
           (One.Kinds.empty() || is_contained(One.Kinds, Bug.Kind));
  });
}

} // namespace heapmend
