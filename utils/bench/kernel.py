"""Configures and builds Linux in the work directory."""

import os
import shlex
from pathlib import Path

import debian
from process import BenchError, Usage, run
from subject import Command, parse_command

BUILD_PACKAGES = "make", "bc", "bison", "flex", "libelf-dev", "libssl-dev"


def tree(work: Path) -> Path:
    return debian.unpacked("linux-source", "/usr/src/linux-source-*.tar.xz",
                           work)


def make(linux: Path, clang: str, *arguments: str) -> Usage:
    debian.require(*BUILD_PACKAGES)
    command = ["make", "-s", f"-j{len(os.sched_getaffinity(0))}",
               f"CC={clang}"]
    if not (linux / ".config").is_file():
        run([*command, "defconfig"], linux).require()
    return run([*command, *arguments], linux).require().usage


def commands(linux: Path, clang: str, directory: str) -> list[Command]:
    """What defconfig compiles below a directory, from kbuild's own records."""
    goal = Path(directory)
    while not (linux / goal / "Makefile").is_file() and goal.name:
        goal = goal.parent
    if not (linux / goal / "built-in.a").is_file():
        make(linux, clang, f"{goal}/")
    found = []
    for record in sorted((linux / directory).rglob(".*.o.cmd")):
        line = record.read_text().partition("\n")[0]
        words = shlex.split(line.partition(" := ")[2].partition(" ; ")[0])
        if words and words[-1].endswith(".c"):
            found.append(parse_command(linux, words[-1], words))
    if not found:
        raise BenchError(f"defconfig compiles nothing in {directory}")
    return found
