#include "Tree/UnitFile.h"
#include "Support/Encoding.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Tree/Verify.h"
#include "llvm/Support/Endian.h"

using namespace llvm;

namespace heapmend {

template <class IO> static void fields(IO &Io, SourceFile &V) {
  Io(V.Path, V.Hash, V.IsSystem);
}
template <class IO> static void fields(IO &Io, UnitHeader &V) {
  Io(V.FormatVersion, V.ClangMajor, V.Directory, V.Source, V.Output,
     V.Arguments, V.Files);
}
template <class IO> static void fields(IO &Io, Field &V) {
  Io(V.Name, V.Type, V.BitOffset);
}
template <class IO> static void fields(IO &Io, Type &V) {
  Io(V.Kind, V.IsSigned, V.IsConst, V.IsInHeader, V.HoldsAddress, V.Size,
     V.Element, V.Spelling, V.Tag, V.Fields);
}
template <class IO> static void fields(IO &Io, Callee &V) {
  Io(V.Name, V.Flags, V.NonNullParameters, V.Parameters);
}
template <class IO> static void fields(IO &Io, AnnotatedFunction &V) {
  Io(V.Declared, V.Result, V.Allocator, V.ReturnsOwned, V.ReturnsNullable,
     V.TakenParameters, V.HeldParameters);
}
template <class IO> static void fields(IO &Io, InitialValue &V) {
  Io(V.Kind, V.BitOffset, V.Value, V.Ref, V.Field);
}
template <class IO> static void fields(IO &Io, Global &V) {
  Io(V.Name, V.Type, V.Flags, V.Initialiser);
}
template <class IO> static void fields(IO &Io, Node &V) {
  Io(V.Kind, V.Op, V.Flags, V.Type, V.Value, V.Ref, V.Name, V.Macro, V.Range,
     V.ChildCount);
}
template <class IO> static void fields(IO &Io, Variable &V) {
  Io(V.Name, V.Type, V.Cleanup);
}
template <class IO> static void fields(IO &Io, Function &V) {
  Io(V.Callee, V.File, V.Result, V.Range, V.ParameterCount, V.VisibleUnaries,
     V.Body, V.Variables, V.Labels, V.Nodes, V.Children);
  if constexpr (IO::Reads) {
    uint32_t Next = 0;
    for (Node &Read : V.Nodes) {
      Read.FirstChild = Next;
      Next += Read.ChildCount;
    }
  }
}
template <class IO> static void fields(IO &Io, CallWrapper &V) {
  Io(V.Macro, V.Function);
}
template <class IO> static void fields(IO &Io, NamedConstant &V) {
  Io(V.Name, V.Value);
}
template <class IO> static void fields(IO &Io, MissedNames &V) {
  Io(V.Directory, V.Names);
}
template <class IO> static void fields(IO &Io, Unit &V) {
  Io(V.Strings, V.Types, V.Callees, V.Globals, V.Functions, V.Unaries,
     V.Wrappers, V.Annotated, V.OutOfMemoryCodes, V.DefinesNull,
     V.MayBeMisread);
}

namespace {

constexpr StringLiteral Magic("heapmend");
constexpr uint32_t FirstFormatWithMissedNames = 4;
/// A section starts with its length and its hash.
constexpr size_t SectionPrefix = 2 * sizeof(uint64_t);

void appendSection(std::string &File, StringRef Section) {
  char Prefix[SectionPrefix];
  support::endian::write64le(Prefix, Section.size());
  support::endian::write64le(Prefix + sizeof(uint64_t), hashOfBytes(Section));
  File.append(Prefix, SectionPrefix);
  File.append(Section.data(), Section.size());
}

template <class T> Error readSection(StringRef &Rest, StringRef Name, T &Into) {
  if (Rest.size() < SectionPrefix ||
      support::endian::read64le(Rest.data()) > Rest.size() - SectionPrefix)
    return failure("its " + Name + " is cut short");
  StringRef Section =
      Rest.substr(SectionPrefix, support::endian::read64le(Rest.data()));
  if (support::endian::read64le(Rest.data() + sizeof(uint64_t)) !=
      hashOfBytes(Section))
    return failure("its " + Name + " does not match its checksum");
  Rest = Rest.drop_front(SectionPrefix + Section.size());
  Reader<> In(Section);
  In(Into);
  return In.succeeded() ? Error::success()
                        : failure("its " + Name + " is malformed");
}

StringRef afterSections(StringRef Bytes, unsigned Count) {
  Bytes = Bytes.substr(Magic.size());
  for (; Count > 0 && Bytes.size() >= SectionPrefix; --Count)
    Bytes = Bytes.drop_front(SectionPrefix)
                .substr(support::endian::read64le(Bytes.data()));
  return Bytes;
}

Error readHeader(StringRef &Rest, UnitHeader &Header) {
  if (!Rest.consume_front(Magic))
    return failure("it is not a heapmend unit");
  return readSection(Rest, "header", Header);
}

} // namespace

uint64_t hashOfContents(const UnitHeader &Header, StringRef Bytes) {
  return hashOfBytes(encode(Header.Files) +
                     afterSections(Bytes, 2).take_front(SectionPrefix).str());
}

std::string encodeUnit(const Unit &Captured) {
  std::string File = Magic.str();
  appendSection(File, encode(Captured.Header));
  appendSection(File, encode(Captured.Missed));
  appendSection(File, encode(Captured));
  return File;
}

std::string encodeCommand(UnitHeader Header) {
  Header.FormatVersion = CommandOnlyFormat;
  std::string File = Magic.str();
  appendSection(File, encode(Header));
  return File;
}

std::optional<std::vector<MissedNames>> decodeMissed(StringRef Bytes) {
  Bytes = afterSections(Bytes, 1);
  std::vector<MissedNames> Missed;
  if (errorToBool(readSection(Bytes, "missed names", Missed)))
    return std::nullopt;
  return Missed;
}

std::string encodePlace(const std::string &Store) {
  std::string Section;
  appendSection(Section, encode(Store));
  return Section;
}

std::string decodePlace(const UnitHeader &Header, StringRef Bytes) {
  Bytes = afterSections(
      Bytes, 1 + (Header.FormatVersion != CommandOnlyFormat) +
                 (Header.FormatVersion >= FirstFormatWithMissedNames));
  std::string Store;
  return errorToBool(readSection(Bytes, "place", Store)) ? "" : Store;
}

Expected<UnitHeader> decodeHeader(StringRef Bytes) {
  UnitHeader Header;
  if (Error Failure = readHeader(Bytes, Header))
    return Failure;
  return Header;
}

Expected<Unit> decodeUnit(StringRef Bytes) {
  Unit Read;
  if (Error Failure = readHeader(Bytes, Read.Header))
    return Failure;
  if (Read.Header.FormatVersion != UnitFormatVersion)
    return failure("it has format " + Twine(Read.Header.FormatVersion) +
                   ", and this heapmend reads format " +
                   Twine(UnitFormatVersion));
  if (std::vector<MissedNames> Missed;
      Error Failure = readSection(Bytes, "list of missed names", Missed))
    return Failure;
  if (Error Failure = readSection(Bytes, "body", Read))
    return Failure;
  if (!isWellFormed(Read))
    return failure("its body is malformed");
  return Read;
}

} // namespace heapmend
