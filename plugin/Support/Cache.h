// A file of records that one run leaves for the next. Losing it costs time and
// nothing else.

#ifndef HEAPMEND_SUPPORT_CACHE_H
#define HEAPMEND_SUPPORT_CACHE_H

#include "llvm/Support/MemoryBuffer.h"
#include <mutex>
#include <unordered_map>

namespace heapmend {

/// Any thread may use it.
class Cache {
public:
  /// \p Stamp stands for all that every record depends on. A file with another
  /// stamp, or a damaged one, counts as empty.
  Cache(std::string Path, uint64_t Stamp);

  /// What an earlier run left; empty if nothing. It lasts as long as this does.
  llvm::StringRef find(uint64_t Key);
  void put(uint64_t Key, std::string Bytes);

  /// Writes the file if there is anything new, and if it can.
  void save();

private:
  struct Record {
    llvm::StringRef Old;
    std::string New;
    bool IsUsed = false;
  };

  std::string Path;
  uint64_t Stamp;
  std::unique_ptr<llvm::MemoryBuffer> File;
  std::mutex Lock;
  std::unordered_map<uint64_t, Record> Records;
  bool HasNews = false;
};

} // namespace heapmend

#endif
