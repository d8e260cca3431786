#include "Facts/Streams.h"
#include "Support/Hash.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// By the tags of glibc and musl, and of newlib and the BSDs.
static bool isStdioStream(const FunctionView &In, NodeId Id) {
  const Unit &Contents = *In.Links.Contents;
  return In.typeOf(Id).isPointer() &&
         is_contained(ArrayRef<StringRef>{"_IO_FILE", "__sFILE"},
                      Contents.string(Contents.pointee(In.Body[Id].Type).Tag));
}

bool isStandardStream(const FunctionView &In, NodeId Id) {
  const Unit &Contents = *In.Links.Contents;
  return In.Body.any(Id, [&](NodeId Part) {
    return In.Body[Part].Kind == NodeKind::Global &&
           is_contained(
               ArrayRef<StringRef>{"stdin", "stdout", "stderr"},
               Contents.string(Contents.Globals[In.Body[Part].Ref].Name));
  });
}

bool opensOnlyToRead(const FunctionView &In, NodeId Call) {
  const Function &Body = In.Body;
  if (libraryCalledBy(In, Call).empty())
    return false;
  NodeId Mode = Body.uncast(Body.children(Call).back());
  if (Body[Mode].Kind == NodeKind::AddressOf)
    Mode = Body.child(Mode, 0);
  auto Text = static_cast<uint64_t>(Body[Mode].Value);
  return Body[Mode].Kind == NodeKind::String &&
         (Text == hashOfBytes("r") || Text == hashOfBytes("rb"));
}

bool mayBufferOutput(const FunctionView &In, NodeId Call) {
  static constexpr StringRef Quiet[] = {
      "clearerr", "fclose", "feof",   "ferror",   "fflush",  "fgetc",
      "fgets",    "fileno", "fread",  "fscanf",   "fseek",   "fseeko",
      "ftell",    "ftello", "getc",   "getdelim", "getline", "isoc99_fscanf",
      "pclose",   "rewind", "setbuf", "setvbuf",  "ungetc"};
  StringRef Name = libraryCalledBy(In, Call);
  return !Name.empty() &&
         any_of(In.Body.children(Call).drop_front(),
                [&](NodeId Passed) {
                  return isStdioStream(In, Passed) &&
                         !isStandardStream(In, Passed);
                }) &&
         !is_contained(Quiet, Name);
}

static bool isOpenedHere(const FunctionView &In, NodeId Stream) {
  const Function &Body = In.Body;
  return Body.variableRead(Body.uncast(Stream)) != NoId &&
         isAlways(Body, Stream, [&](NodeId Given) {
           return Body[Given].Kind == NodeKind::Constant ||
                  (!libraryCalledBy(In, Given).empty() &&
                   In.Linked.isModel(
                       In.Links.Callees[Body.directCallee(Given)]));
         });
}

bool getsForeignStream(const FunctionView &In, NodeId Call) {
  return any_of(In.Body.children(Call).drop_front(), [&](NodeId Passed) {
    return isStdioStream(In, Passed) && !isOpenedHere(In, Passed);
  });
}

} // namespace heapmend
