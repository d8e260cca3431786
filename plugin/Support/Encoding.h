// The binary encoding of units and of cached results.
//
// A type takes part through one function, `fields(Io, Value)`, that lists its
// fields for both directions. Context is for those that need more than that.

#ifndef HEAPMEND_SUPPORT_ENCODING_H
#define HEAPMEND_SUPPORT_ENCODING_H

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/LEB128.h"
#include <map>
#include <vector>

namespace heapmend {

struct NoContext {};

/// Of 64 bits in LEB128.
constexpr size_t MaxNumberBytes = 10;

template <class Context = NoContext> class Writer : public Context {
public:
  static constexpr bool Reads = false;

  explicit Writer(Context With = {}) : Context(With) {}
  template <class... Ts> void operator()(const Ts &...Values) {
    (write(Values), ...);
  }
  /// Writes a hash in its eight bytes, since LEB128 would take more.
  void hash(uint64_t Value) {
    Bytes.append(reinterpret_cast<const char *>(&Value), sizeof Value);
  }

  std::string Bytes;

private:
  void number(uint64_t Value) {
    if (Value < 0x80)
      return Bytes.push_back(static_cast<char>(Value));
    uint8_t Encoded[MaxNumberBytes];
    Bytes.append(reinterpret_cast<const char *>(Encoded),
                 llvm::encodeULEB128(Value, Encoded));
  }
  void write(int64_t Value) {
    number(static_cast<uint64_t>(Value) << 1 ^ (Value < 0 ? ~0ULL : 0));
  }
  void write(llvm::StringRef Text) {
    number(Text.size());
    Bytes.append(Text.data(), Text.size());
  }
  void write(const std::string &Text) { write(llvm::StringRef(Text)); }
  template <class A, class B> void write(const std::pair<A, B> &Both) {
    (*this)(Both.first, Both.second);
  }
  template <class T> void write(const std::vector<T> &Items) {
    writeAll(Items);
  }
  template <class K, class V> void write(const std::map<K, V> &Items) {
    writeAll(Items);
  }
  template <class Range> void writeAll(const Range &Items) {
    number(Items.size());
    for (const auto &Item : Items)
      write(Item);
  }
  template <class T> void write(const T &Value) {
    if constexpr (std::is_class_v<T>)
      fields(*this, const_cast<T &>(Value));
    else
      number(static_cast<uint64_t>(Value));
  }
};

/// Takes any bytes. After a failure it reads zeros and empty lists.
template <class Context = NoContext> class Reader : public Context {
public:
  static constexpr bool Reads = true;

  explicit Reader(llvm::StringRef Bytes, Context With = {})
      : Context(With), Next(Bytes.bytes_begin()), End(Bytes.bytes_end()) {}
  template <class... Ts> void operator()(Ts &...Values) { (read(Values), ...); }
  void hash(uint64_t &Value) {
    Value = 0;
    if (rest().size() < sizeof Value)
      return fail();
    std::memcpy(&Value, Next, sizeof Value);
    Next += sizeof Value;
  }

  llvm::StringRef rest() const {
    return {reinterpret_cast<const char *>(Next), size_t(End - Next)};
  }
  void fail() {
    Failed = true;
    Next = End;
  }
  bool hasFailed() const { return Failed; }
  bool succeeded() const { return !Failed && Next == End; }

private:
  uint64_t number() {
    if (Next != End && *Next < 0x80)
      return *Next++;
    unsigned Length = 0;
    const char *Problem = nullptr;
    // LLVM 14 would shift too far in a number with needless zeros.
    uint64_t Value = llvm::decodeULEB128(
        Next, &Length, Next + std::min<size_t>(End - Next, MaxNumberBytes),
        &Problem);
    Next += Length;
    if (Problem)
      fail();
    return Problem ? 0 : Value;
  }
  /// Every item takes a byte or more, which bounds what a count can allocate.
  size_t count() {
    uint64_t Count = number();
    if (Count > rest().size())
      fail();
    return Failed ? 0 : Count;
  }
  void read(int64_t &Value) {
    uint64_t Raw = number();
    Value = static_cast<int64_t>(Raw >> 1 ^ (0 - (Raw & 1)));
  }
  /// It points into the bytes that are read.
  void read(llvm::StringRef &Text) {
    size_t Length = count();
    Text = rest().take_front(Length);
    Next += Length;
  }
  void read(std::string &Text) {
    llvm::StringRef Seen;
    read(Seen);
    Text = Seen.str();
  }
  template <class A, class B> void read(std::pair<A, B> &Both) {
    (*this)(Both.first, Both.second);
  }
  template <class T> void read(std::vector<T> &Items) {
    Items.clear();
    Items.resize(count());
    for (T &Item : Items)
      read(Item);
  }
  template <class K, class V> void read(std::map<K, V> &Items) {
    std::vector<std::pair<K, V>> Listed;
    read(Listed);
    Items = {Listed.begin(), Listed.end()};
  }
  template <class T> void read(T &Value) {
    if constexpr (std::is_class_v<T>)
      fields(*this, Value);
    else
      Value = static_cast<T>(number());
  }

  const unsigned char *Next;
  const unsigned char *End;
  bool Failed = false;
};

/// A list whose items have no `fields` of their own.
template <class IO, class T, class Visitor>
void each(IO &Io, std::vector<T> &Items, Visitor Visit) {
  size_t Count = Items.size();
  Io(Count);
  if constexpr (IO::Reads)
    Items.resize(std::min(Count, Io.rest().size()));
  for (T &Item : Items)
    Visit(Item);
}

template <class... Ts> std::string encode(const Ts &...Values) {
  Writer<> Out;
  Out(Values...);
  return std::move(Out.Bytes);
}

} // namespace heapmend

#endif
