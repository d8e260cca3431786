// A libFuzzer target for the reader of unit files.

#include "Support/Hash.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/Endian.h"

using namespace heapmend;
using namespace llvm;

/// Nearly every mutation breaks a length or a checksum, and would get no
/// further. The last section takes whatever is left.
static std::string sealed(StringRef Bytes) {
  constexpr size_t Word = sizeof(uint64_t);
  std::string File = Bytes.str();
  size_t At = Word;
  for (bool IsLast : {false, false, true}) {
    if (File.size() < At + 2 * Word)
      break;
    StringRef Section = StringRef(File).substr(
        At + 2 * Word,
        IsLast ? StringRef::npos : support::endian::read64le(&File[At]));
    support::endian::write64le(&File[At], Section.size());
    support::endian::write64le(&File[At + Word], hashOfBytes(Section));
    At += 2 * Word + Section.size();
  }
  return File;
}

static void check(StringRef Bytes) {
  consumeError(decodeHeader(Bytes).takeError());
  Expected<Unit> Read = decodeUnit(Bytes);
  if (!Read)
    return consumeError(Read.takeError());
  // What is accepted must be safe to walk, and must survive being written.
  size_t Seen = hashOfContents(Read->Header, Bytes);
  for (const Function &Body : Read->Functions) {
    Seen += Read->name(Body).size() + Body.parents().size();
    Body.walk(Body.Body, [&](NodeId Id) {
      Seen += Read->string(Body[Id].Name).size() +
              Read->pointee(Body[Id].Type).Size;
      Seen += Body[Id].Kind == NodeKind::Call ? Body.directCallee(Id) : 0;
      return true;
    });
  }
  [[maybe_unused]] volatile size_t Kept = Seen;
  std::string Written = encodeUnit(*Read);
  Expected<Unit> Again = decodeUnit(Written);
  if (!Again || encodeUnit(*Again) != Written)
    report_fatal_error("a unit that was read does not survive being written");
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  StringRef Bytes(reinterpret_cast<const char *>(Data), Size);
  check(Bytes);
  check(sealed(Bytes));
  return 0;
}
