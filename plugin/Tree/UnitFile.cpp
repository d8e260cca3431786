#include "Tree/UnitFile.h"
#include "Tree/Failure.h"
#include "Tree/Verify.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/xxhash.h"
#include <type_traits>

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral Magic("heapmend");
/// A section starts with its length and its hash.
constexpr size_t SectionPrefix = 2 * sizeof(uint64_t);

// One list of fields serves both directions.
template <class IO> void fields(IO &Io, SourceFile &V) {
  Io(V.Path, V.Hash, V.IsSystem);
}
template <class IO> void fields(IO &Io, UnitHeader &V) {
  Io(V.FormatVersion, V.ClangMajor, V.Directory, V.Source, V.Output,
     V.Arguments, V.Files);
}
template <class IO> void fields(IO &Io, Field &V) {
  Io(V.Name, V.Type, V.BitOffset);
}
template <class IO> void fields(IO &Io, Type &V) {
  Io(V.Kind, V.IsSigned, V.IsConst, V.Size, V.Element, V.Spelling, V.Tag,
     V.Fields);
}
template <class IO> void fields(IO &Io, Callee &V) {
  Io(V.Name, V.Flags, V.NonNullParameters, V.Parameters);
}
template <class IO> void fields(IO &Io, InitialValue &V) {
  Io(V.Kind, V.BitOffset, V.Value, V.Ref, V.Field);
}
template <class IO> void fields(IO &Io, Global &V) {
  Io(V.Name, V.Type, V.Flags, V.Initialiser);
}
template <class IO> void fields(IO &Io, ByteRange &V) {
  uint32_t Length = V.End - V.Begin;
  Io(V.Begin, Length);
  if constexpr (IO::Reads)
    V.End = V.Begin + Length;
}
template <class IO> void fields(IO &Io, Node &V) {
  Io(V.Kind, V.Op, V.Flags, V.Type, V.Value, V.Ref, V.Name, V.Macro, V.Range,
     V.ChildCount);
}
template <class IO> void fields(IO &Io, Variable &V) {
  Io(V.Name, V.Type, V.Cleanup);
}
template <class IO> void fields(IO &Io, Function &V) {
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
template <class IO> void fields(IO &Io, CallWrapper &V) {
  Io(V.Macro, V.Function);
}
template <class IO> void fields(IO &Io, NamedConstant &V) {
  Io(V.Name, V.Value);
}
template <class IO> void fields(IO &Io, Unit &V) {
  Io(V.Strings, V.Types, V.Callees, V.Globals, V.Functions, V.Unaries,
     V.Wrappers, V.OutOfMemoryCodes, V.DefinesNull);
}

class Writer {
public:
  static constexpr bool Reads = false;

  template <class... Ts> void operator()(const Ts &...Values) {
    (write(Values), ...);
  }
  std::string Bytes;

private:
  void number(uint64_t Value) {
    for (; Value >= 0x80; Value >>= 7)
      Bytes.push_back(static_cast<char>(Value | 0x80));
    Bytes.push_back(static_cast<char>(Value));
  }
  void write(int64_t Value) {
    number(static_cast<uint64_t>(Value) << 1 ^ (Value < 0 ? ~0ULL : 0));
  }
  void write(const std::string &Text) {
    number(Text.size());
    Bytes += Text;
  }
  template <class T> void write(const std::vector<T> &Items) {
    number(Items.size());
    for (const T &Item : Items)
      write(Item);
  }
  template <class T> void write(const T &Value) {
    if constexpr (std::is_class_v<T>)
      fields(*this, const_cast<T &>(Value));
    else
      number(static_cast<uint64_t>(Value));
  }
};

class Reader {
public:
  static constexpr bool Reads = true;

  explicit Reader(StringRef Bytes) : Rest(Bytes) {}
  template <class... Ts> void operator()(Ts &...Values) { (read(Values), ...); }
  bool succeeded() const { return !Failed && Rest.empty(); }

private:
  uint64_t number() {
    uint64_t Value = 0;
    for (unsigned Shift = 0; Shift < 64 && !Rest.empty(); Shift += 7) {
      auto Byte = static_cast<uint8_t>(Rest.front());
      Rest = Rest.drop_front();
      Value |= static_cast<uint64_t>(Byte & 0x7f) << Shift;
      if (Byte < 0x80)
        return Value;
    }
    Failed = true;
    return 0;
  }
  /// Every item takes a byte or more, which bounds what a count can allocate.
  size_t count() {
    uint64_t Count = number();
    Failed = Failed || Count > Rest.size();
    return Failed ? 0 : Count;
  }
  void read(int64_t &Value) {
    uint64_t Raw = number();
    Value = static_cast<int64_t>(Raw >> 1 ^ (0 - (Raw & 1)));
  }
  void read(std::string &Text) {
    size_t Length = count();
    Text = Rest.take_front(Length).str();
    Rest = Rest.drop_front(Length);
  }
  template <class T> void read(std::vector<T> &Items) {
    Items.assign(count(), T());
    for (T &Item : Items)
      read(Item);
  }
  template <class T> void read(T &Value) {
    if constexpr (std::is_class_v<T>)
      fields(*this, Value);
    else
      Value = static_cast<T>(number());
  }

  StringRef Rest;
  bool Failed = false;
};

template <class T> std::string encode(const T &Value) {
  Writer Out;
  Out(Value);
  return std::move(Out.Bytes);
}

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
  Reader In(Section);
  In(Into);
  return In.succeeded() ? Error::success()
                        : failure("its " + Name + " is malformed");
}

Error readHeader(StringRef &Rest, UnitHeader &Header) {
  if (!Rest.consume_front(Magic))
    return failure("it is not a heapmend unit");
  return readSection(Rest, "header", Header);
}

} // namespace

uint64_t hashOfBytes(StringRef Bytes) { return xxHash64(Bytes); }

uint64_t hashOfContents(const Unit &Captured) {
  return hashOfBytes(encode(Captured.Header.Files) + encode(Captured));
}

std::string encodeUnit(const Unit &Captured) {
  std::string File = Magic.str();
  appendSection(File, encode(Captured.Header));
  appendSection(File, encode(Captured));
  return File;
}

std::string encodeCommand(UnitHeader Header) {
  Header.FormatVersion = CommandOnlyFormat;
  Header.Files.clear();
  std::string File = Magic.str();
  appendSection(File, encode(Header));
  return File;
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
  if (Error Failure = readSection(Bytes, "body", Read))
    return Failure;
  if (!isWellFormed(Read))
    return failure("its body is malformed");
  return Read;
}

} // namespace heapmend
