// The file format of a unit; docs/formats.md describes it.

#ifndef HEAPMEND_TREE_UNITFILE_H
#define HEAPMEND_TREE_UNITFILE_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"
#include <optional>

namespace heapmend {

/// Rises with every change to the body. A unit of another version is captured
/// again from its header.
constexpr uint32_t UnitFormatVersion = 6;

/// The format of a file with a header alone: a compile that was seen, and is
/// not C or did not parse.
constexpr uint32_t CommandOnlyFormat = 0;

std::string encodeUnit(const Unit &Captured);
std::string encodeCommand(UnitHeader Header);

/// Reads the header alone, whatever the version or the state of the body.
llvm::Expected<UnitHeader> decodeHeader(llvm::StringRef Bytes);

/// Every index in the result is in range, whatever the bytes were.
llvm::Expected<Unit> decodeUnit(llvm::StringRef Bytes);

/// Nothing if the section is damaged. \pre \p Bytes are of the current format.
std::optional<std::vector<MissedNames>> decodeMissed(llvm::StringRef Bytes);

/// A section that may follow the others: the real path of the store that the
/// file was written to.
std::string encodePlace(const std::string &Store);
/// Empty if the file has none. \pre \p Header was decoded from \p Bytes.
std::string decodePlace(const UnitHeader &Header, llvm::StringRef Bytes);

/// Equal for two units that differ in their commands alone.
/// \pre \p Bytes decode to a unit with this header.
uint64_t hashOfContents(const UnitHeader &Header, llvm::StringRef Bytes);

} // namespace heapmend

#endif
