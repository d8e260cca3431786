"""Measures `check` on one, two and four renamed copies of the same code.

Parts of a program differ in what a line costs, so only copies show whether
time and memory grow faster than the code does.
"""

import json
from dataclasses import asdict
from pathlib import Path

from process import run
from results import Record
from subject import Command
from toolchain import Toolchain

COPIES = 1, 2, 4


def curve(tools: Toolchain, root: Path, commands: list[Command],
          scratch: Path) -> list[Record]:
    """Each source has to have its object beside it."""
    names = _exported([command.source.with_suffix(".o")
                       for command in commands], root)
    store = scratch / "copies"
    points = []
    for copy in range(1, max(COPIES) + 1):
        _capture(tools, root, commands, _renaming(names, copy, scratch), store)
        if copy in COPIES:
            check = tools.analyse("check", root, store, "--no-cache", "-j=1")
            points.append({**asdict(check.usage), "copies": copy,
                           "stats": check.stats})
    return points


def _exported(objects: list[Path], root: Path) -> set[str]:
    listing = run(["nm", "--defined-only", "--extern-only",
                   "--format=just-symbols", *objects], root).require().output
    return {name for name in listing.split() if name.isidentifier()}


def _renaming(names: set[str], copy: int, scratch: Path) -> Path:
    """A header that keeps the copy's calls and globals to itself."""
    header = scratch / f"copy-{copy}" / "renaming.h"
    header.parent.mkdir()
    header.write_text("".join(f"#define {name} {name}_copy{copy}\n"
                              for name in sorted(names)))
    return header


def _capture(tools: Toolchain, root: Path, commands: list[Command],
             renaming: Path, store: Path) -> None:
    folder = renaming.parent
    (folder / "compile_commands.json").write_text(json.dumps([
        {"directory": str(command.directory), "file": command.operand,
         "arguments": tools.clang_words(
             command, "-w", "-include", str(renaming), "-c", "-o",
             str(folder / f"{index}.o"))}
        for index, command in enumerate(commands)]))
    run([tools.heapmend, "capture", "--quiet", "-p", folder], root,
        store).require()
