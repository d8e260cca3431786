#include "Driver/Places.h"
#include "Report/SourceLines.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;

namespace heapmend {
namespace {

Expected<ProcedureId> functionAt(const Study &Now, const Report &Results,
                                 const SourceLine &Asked, ByteRange Line) {
  std::string File = relativePath(Asked.Path, Results.Root);
  bool HasFile = false;
  ProcedureId First = NoId;
  for (ProcedureId Id : Now.Shown) {
    if (Now.Linked.fileOf(Id).Path != Asked.Path)
      continue;
    HasFile = true;
    const Function &Body = *Now.Linked.definition(Id);
    if (Body.Range.Begin > Line.End || Line.Begin >= Body.Range.End)
      continue;
    if (any_of(Body.Nodes, [&](const Node &One) {
          return Line.contains({One.Range.Begin, One.Range.Begin});
        }))
      return Id;
    First = First == NoId ? Id : First;
  }
  if (First != NoId)
    return First;
  for (const Gap &One : Results.Gaps)
    if (One.Path == Asked.Path && !HasFile)
      return failure(One.describe());
  return failure(HasFile ? File + ":" + std::to_string(Asked.Line) +
                               " is in no function that this build compiles"
                         : "no function of " + File +
                               " is analysed: it is not captured, or it is "
                               "excluded in the configuration");
}

ByteRange codeAt(const Function &Body, StringRef Text, ByteRange Line) {
  uint32_t Next = Body.Range.End - 1;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (uint32_t Offset = faultOffset(Body, Id);
        Offset >= Line.Begin && !Body[Id].isLabel() &&
        Kind != NodeKind::Block && Kind != NodeKind::Empty)
      Next = std::min(Next, Offset);
    return true;
  });
  auto Start = static_cast<uint32_t>(Text.take_front(Next).rfind('\n') + 1);
  return {Start, static_cast<uint32_t>(Start + lineAt(Text, Next).size())};
}

} // namespace

Expected<SourceLine> parsePlace(StringRef Typed, StringRef Root) {
  StringRef File = Typed.rtrim(':');
  std::optional<SourceLine> Missing;
  for (int Numbers = 0; Numbers < 2; ++Numbers) {
    auto [Rest, Digits] = File.rsplit(':');
    uint32_t Line = 0;
    if (Rest.empty() || Digits.getAsInteger(10, Line) || Line == 0)
      break;
    File = Rest;
    for (StringRef Base : {StringRef(), Root})
      if (std::string Path = realPath(Base, File);
          sys::fs::is_regular_file(Path))
        return SourceLine{Path, Line};
    Missing = {File.str(), Line};
  }
  return failure(Missing ? "'" + Missing->Path + "' is not a file"
                         : "name a line as FILE:LINE, such as main.c:12");
}

Expected<NamedLine> findLine(const Study &Now, const Sources &Texts,
                             const Report &Results, const SourceLine &Asked) {
  StringRef Text = Texts.original(Asked.Path);
  std::optional<size_t> Start = startOfLineNumbered(Text, Asked.Line);
  if (!Start)
    return failure(relativePath(Asked.Path, Results.Root) + " has no line " +
                   Twine(Asked.Line));
  ByteRange Line{uint32_t(*Start),
                 uint32_t(*Start + lineAt(Text, *Start).size())};
  Expected<ProcedureId> Id = functionAt(Now, Results, Asked, Line);
  if (!Id)
    return Id.takeError();
  const Function &Body = *Now.Linked.definition(*Id);
  ByteRange Code = Body.Body == NoId ? Line : codeAt(Body, Text, Line);
  return NamedLine{*Id, Code, Code.Begin == Line.Begin};
}

} // namespace heapmend
