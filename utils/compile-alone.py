#!/usr/bin/env python3
"""Compile each source of a configured build alone, and write nothing.

The usual build compiles batches, in which a source gets by on the includes of
those before it.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def compiles(entry: dict[str, str]) -> bool:
    words = shlex.split(entry["command"])
    done = subprocess.run(
        [*words[:words.index("-o")], "-fsyntax-only", entry["file"]],
        cwd=entry["directory"], stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True)
    print(done.stdout, end="")
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path,
                        help="configured with -DCMAKE_UNITY_BUILD=OFF")
    build: Path = parser.parse_args().build
    entries = json.loads((build / "compile_commands.json").read_text())
    if any("/Unity/" in entry["file"] for entry in entries):
        parser.error(f"{build} compiles batches")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = list(pool.map(compiles, entries)).count(False)
    print(f"{len(entries)} sources, {failed} do not compile alone")
    return 1 if failed or not entries else 0


if __name__ == "__main__":
    sys.exit(main())
