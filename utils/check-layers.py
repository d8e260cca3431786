#!/usr/bin/env python3
"""Check that the includes in plugin/ respect the order of its layers."""

import argparse
import posixpath
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A layer may include itself and those before it.
LAYERS = [
    "Support",
    "Tree",
    "Capture",
    "SIL",
    "Logic",
    "Assumptions",
    "Facts",
    "Facts/Sharing",
    "Facts/Flow",
    "Ownership/Sole",
    "Ownership",
    "Conventions",
    "Pulse/Suspects",
    "Pulse/Domain",
    "Pulse/Summaries",
    "Pulse/Execution",
    "Pulse/Checkers",
    "Pulse",
    "Triage",
    "Triage/Hints",
    "Proof",
    "Rewrite",
    "Repair/Localisation",
    "Repair/Ingredients",
    "Repair/Synthesis",
    "Repair/Builds",
    "Repair/Equivalence",
    "Repair/Validation",
    "Repair/Scheduling",
    "Report",
    "Driver/Verification",
    "Driver",
]
# Folders that only group some files of a layer.
PARTS = {"Triage/Hints/Readers": "Triage/Hints"}
# The one layer that may include each library's headers.
OWNERS = {
    re.compile(r"clang(-c)?/"): "Capture",
    re.compile(r"z3[\w+]*\.h$|cvc5/"): "Logic",
}
# A proof is a second witness only while it shares nothing with the first.
APART = {("Proof", "Pulse")}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def objection(layer: str, header: str) -> str | None:
    """Say why a file of the layer may not include the header, if so."""
    header = posixpath.normpath(header)
    if header.startswith("../"):
        return "name it by its path from plugin/"
    for pattern, owner in OWNERS.items():
        if pattern.match(header) and layer != owner:
            return f"only {owner}/ may"
    folder = posixpath.dirname(header)
    folder = PARTS.get(folder, folder)
    if folder in LAYERS[LAYERS.index(layer) + 1:]:
        return f"{folder}/ is built on {layer}/"
    if (layer, folder.split("/")[0]) in APART:
        return f"{layer}/ must be independent of {folder}/"
    return None


def includes(path: Path) -> Iterator[tuple[int, str]]:
    text = path.read_text(encoding="utf-8", errors="replace")
    for number, line in enumerate(text.split("\n"), start=1):
        if match := INCLUDE.match(line):
            yield number, match[1]


def violations(plugin: Path, sources: list[Path]) -> Iterator[str]:
    for path in sources:
        layer = path.relative_to(plugin).parent.as_posix()
        layer = PARTS.get(layer, layer)
        if layer not in LAYERS:
            yield f"{path}: error: not in one of {', '.join(LAYERS)}"
            continue
        for number, header in includes(path):
            if why := objection(layer, header):
                yield f"{path}:{number}: error: includes {header}: {why}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "plugin",
        nargs="?",
        type=Path,
        default=Path(__file__).resolve().parent.parent / "plugin",
        help="the folder that holds the layers",
    )
    plugin: Path = parser.parse_args().plugin
    sources = sorted([*plugin.rglob("*.cpp"), *plugin.rglob("*.h")])
    if not sources:
        parser.error(f"there is no C++ in {plugin}")
    found = list(violations(plugin, sources))
    for message in found:
        print(message)
    print(f"{len(sources)} files, {len(found)} against the layer order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
