#!/usr/bin/env python3
"""Run clang-tidy on C++ sources, with those of one CMake target as one file.

Nearly all of clang-tidy's time goes to LLVM's and the library's headers, and
this way it reads them once per target. So two sources of a target cannot give
one name to two things, even in anonymous namespaces.
"""

import argparse
import bisect
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = re.compile(r"CMakeFiles/([^/]+)\.dir/")
NOISE = re.compile(r"^\d+ warnings? generated\.\n", re.MULTILINE)


@dataclass
class Batch:
    sources: list[Path] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def batches(build: Path, sources: set[Path]) -> list[Batch]:
    """Largest first, so that no core is left with a long one at the end."""
    by_target: dict[str, Batch] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        target = TARGET.search(entry["command"])
        if source not in sources or not target:
            continue
        sources.remove(source)
        words = shlex.split(entry["command"])
        flags = words[1:words.index("-o")]
        batch = by_target.setdefault(target[1], Batch(flags=flags))
        batch.sources.append(source)
        batch.flags += [flag for flag in flags if flag not in batch.flags]
    if sources:
        sys.exit(f"{build} does not compile {min(sources)}")
    return sorted(by_target.values(), key=lambda batch: -len(batch.sources))


def check(batch: Batch) -> bool:
    text = ""
    first_lines = []
    for source in batch.sources:
        first_lines.append(text.count("\n") + 1)
        text += source.read_text() + "\n"

    def original(found: re.Match[str]) -> str:
        index = bisect.bisect(first_lines, int(found[1])) - 1
        line = int(found[1]) - first_lines[index] + 1
        return f"{batch.sources[index]}:{line}"

    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as whole:
        whole.write(text)
        whole.flush()
        done = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy",
             whole.name, "--", f"-iquote{batch.sources[0].parent}",
             *batch.flags],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    output = NOISE.sub("", done.stdout)
    print(re.sub(re.escape(whole.name) + r":(\d+)", original, output), end="")
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build")
    parser.add_argument("sources", type=Path, nargs="+")
    given = parser.parse_args()
    work = batches(given.build, {path.resolve() for path in given.sources})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(check, work))) else 1


if __name__ == "__main__":
    sys.exit(main())
