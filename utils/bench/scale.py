"""Measures `check` on a tenth of a Linux defconfig build, on all of it, and on
copies of one part."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

import growth
import kernel
from process import BenchError
from results import Record
from toolchain import Toolchain
from workspace import count_lines

STRIDES = 10, 1
COPIED_PART = "net/ipv4"
# The magic, and the size and hash of the header; see docs/formats.md.
UNIT_HEADER_OFFSET = 24


def measure(tools: Toolchain, work: Path, scratch: Path) -> Record:
    linux = kernel.tree(work)
    store = linux / ".heapmend"
    record: Record = {}
    if not all(made.exists() for made in
               (store, linux / "vmlinux", linux / "Module.symvers")):
        record["build"] = asdict(kernel.make(
            linux, tools.clang, f"KCFLAGS={tools.plugin}", "vmlinux",
            "modules"))
    record["points"] = curve(tools, linux, store, scratch)
    record["growth"] = growth.curve(
        tools, linux, kernel.commands(linux, tools.clang, COPIED_PART),
        scratch)
    return record


def curve(tools: Toolchain, root: Path, store: Path,
          scratch: Path) -> list[Record]:
    # A build deletes some of what it compiles.
    sources = {unit: source for unit in sorted(store.glob("*.unit"))
               if (source := _source(unit)).is_file()}
    if not sources:
        raise BenchError(f"there is no unit in {store}")
    points = []
    for stride in STRIDES:
        units = list(sources)[::stride]
        links = scratch / f"every-{stride}"
        links.mkdir()
        for unit in units:
            (links / unit.name).symlink_to(unit)
        check = tools.analyse("check", root, links, "--no-cache")
        points.append({
            **asdict(check.usage), "stride": stride, "stats": check.stats,
            "bugs": len(check.bugs),
            "lines": sum(map(count_lines, {sources[unit] for unit in units})),
            "store_bytes": sum(unit.stat().st_size for unit in units),
            # A unit that is captured again takes the place of its link.
            "recaptured": sum(not link.is_symlink()
                              for link in links.glob("*.unit"))})
    return points


def _source(unit: Path) -> Path:
    with unit.open("rb") as header:
        header.seek(UNIT_HEADER_OFFSET)
        for _ in "FormatVersion", "ClangMajor":
            _number(header)
        directory = os.fsdecode(header.read(_number(header)))
        return Path(directory, os.fsdecode(header.read(_number(header))))


def _number(stream: BinaryIO) -> int:
    """Reads LEB128."""
    byte = int.from_bytes(stream.read(1), "little")
    return byte if byte < 0x80 else byte & 0x7f | _number(stream) << 7
