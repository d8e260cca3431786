"""Counts the instructions that a compile executes."""

import os
import re
import shutil
from pathlib import Path

import debian
from packaged import ZLIB_EXAMPLES
from process import BenchError, run
from results import Record
from subject import Command
from toolchain import Toolchain

COUNTERS = {
    "perf": (["perf", "stat", "-x,", "-e", "instructions"],
             r"^(\d+),[^,]*,[^,]*instructions"),
    # It gives callgrind's count in a third of the time.
    "cachegrind": (["valgrind", "--tool=cachegrind", "--cache-sim=no",
                    "--trace-children=yes",
                    f"--cachegrind-out-file={os.devnull}"],
                   r"^==\d+== I +refs: +([\d,]+)"),
}


def perf_counts() -> bool:
    """Many virtual machines have no counter for it to read."""
    try:
        return bool(_count("perf", ["true"], Path.cwd(), None))
    except BenchError:
        return False


def compile_pair(counter: str, tools: Toolchain, commands: list[Command],
                 scratch: Path) -> Record:
    """The instructions of a build without the plugin, and with it."""
    output = "-c", "-o", str(scratch / "counted.o")
    extras: dict[str, list[str]] = {"plain": [], "plugin": [tools.plugin]}
    return {name: sum(_count(counter,
                             tools.clang_words(command, *output, *extra),
                             command.directory, scratch / "counted")
                      for command in commands)
            for name, extra in extras.items()}


def small_file(tools: Toolchain, scratch: Path) -> Record:
    """On one small file, loading the plugin weighs most."""
    source, = debian.shipped("zlib1g-dev", f"{ZLIB_EXAMPLES}/zran.c")
    counter = "perf" if perf_counts() else "cachegrind"
    if counter == "cachegrind" and not shutil.which("valgrind"):
        raise BenchError("perf cannot count instructions here; run: "
                         "apt-get install valgrind")
    return {"file": source.name, "counter": counter, **compile_pair(
        counter, tools, [Command(source.parent, source, ())], scratch)}


def _count(counter: str, words: list[str], folder: Path,
           store: Path | None) -> int:
    prefix, pattern = COUNTERS[counter]
    errors = run([*prefix, *words], folder, store).require().errors
    if not (counts := re.findall(pattern, errors, re.MULTILINE)):
        raise BenchError(f"{counter} counted no instructions")
    return sum(int(count.replace(",", "")) for count in counts)
