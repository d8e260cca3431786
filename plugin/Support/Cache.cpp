#include "Support/Cache.h"
#include "Support/Hash.h"
#include "Support/Writing.h"
#include "llvm/Support/Endian.h"

using namespace llvm;

namespace heapmend {

static constexpr uint64_t CacheFormatVersion = 2;
/// Records that a run has not used may serve another branch, or other filters.
/// They stay while they are no more than this, or than the used ones.
static constexpr size_t SpareBytes = 4 << 20;

static uint64_t takeNumber(StringRef &Rest) {
  if (Rest.size() < sizeof(uint64_t))
    return std::exchange(Rest, "").size();
  uint64_t Number = support::endian::read64le(Rest.data());
  Rest = Rest.drop_front(sizeof Number);
  return Number;
}

static void appendNumber(std::string &Bytes, uint64_t Number) {
  Bytes.resize(Bytes.size() + sizeof Number);
  support::endian::write64le(&Bytes[Bytes.size() - sizeof Number], Number);
}

Cache::Cache(std::string Path, uint64_t Stamp)
    : Path(std::move(Path)), Stamp(mixed(Stamp, CacheFormatVersion)) {
  auto Read = MemoryBuffer::getFile(this->Path, /*IsText=*/false,
                                    /*RequiresNullTerminator=*/false);
  if (!Read)
    return;
  File = std::move(*Read);
  StringRef Rest = File->getBuffer();
  if (takeNumber(Rest) != this->Stamp)
    return;
  if (uint64_t Checksum = takeNumber(Rest); Checksum != hashOfBytes(Rest))
    return;
  while (!Rest.empty()) {
    uint64_t Key = takeNumber(Rest);
    uint64_t Size = takeNumber(Rest);
    Records[Key].Old = Rest.take_front(Size);
    Rest = Rest.substr(Size);
  }
}

StringRef Cache::find(uint64_t Key) {
  std::lock_guard<std::mutex> Guard(Lock);
  auto Found = Records.find(Key);
  if (Found == Records.end())
    return {};
  Found->second.IsUsed = true;
  return Found->second.Old;
}

void Cache::put(uint64_t Key, std::string Bytes) {
  Bytes.shrink_to_fit();
  std::lock_guard<std::mutex> Guard(Lock);
  Record &Own = Records[Key];
  Own.New = std::move(Bytes);
  Own.IsUsed = HasNews = true;
}

void Cache::save() {
  if (!std::exchange(HasNews, false))
    return;
  size_t Used = 0;
  size_t Unused = 0;
  for (const auto &[Key, One] : Records)
    (One.IsUsed ? Used : Unused) +=
        2 * sizeof Key + (One.New.empty() ? One.Old.size() : One.New.size());
  bool KeepsUnused = Unused <= std::max(Used, SpareBytes);

  constexpr size_t Prefix = 2 * sizeof(uint64_t);
  std::string Bytes(Prefix, 0);
  Bytes.reserve(Prefix + Used + (KeepsUnused ? Unused : 0));
  for (auto &[Key, One] : Records) {
    if (!One.IsUsed && !KeepsUnused)
      continue;
    StringRef Latest = One.New.empty() ? One.Old : One.New;
    appendNumber(Bytes, Key);
    appendNumber(Bytes, Latest.size());
    Bytes += Latest;
  }
  support::endian::write64le(Bytes.data(), Stamp);
  support::endian::write64le(&Bytes[sizeof Stamp],
                             hashOfBytes(StringRef(Bytes).drop_front(Prefix)));
  consumeError(writeAtomically(Path, Bytes));
}

} // namespace heapmend
