"""Keeps results.json, to which each run adds what it measured."""

import json
import os
import platform
import re
from pathlib import Path
from typing import Any

import debian
from packaged import PACKAGES
from process import BenchError, run
from toolchain import Toolchain

VERSION = 1
Record = dict[str, Any]


class Results:
    """Each entry has its own environment, as it may be of another run."""

    def __init__(self, file: Path, environment: Record) -> None:
        self._file = file
        self._environment = environment
        self.sections: dict[str, Record] = {}
        if not file.exists():
            return
        try:
            saved = json.loads(file.read_bytes())
            if saved["version"] != VERSION:
                raise ValueError("it is of another version")
            self.sections = saved["sections"]
        except (ValueError, KeyError, TypeError) as error:
            raise BenchError(f"cannot add to {file}: {error}") from error

    def add(self, section: str, subject: str, record: Record) -> None:
        """Saves at once, so that a later failure loses nothing."""
        self.sections.setdefault(section, {})[subject] = {
            **record, "environment": self._environment}
        draft = self._file.with_suffix(".new")
        draft.write_text(json.dumps(
            {"version": VERSION, "sections": self.sections}, indent=1) + "\n")
        draft.replace(self._file)


def environment(tools: Toolchain, seed: int) -> Record:
    processor = re.search(r"^model name\s*: (.*)",
                          Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return {
        "processor": processor[1] if processor else platform.machine(),
        "cores": len(os.sched_getaffinity(0)),
        "memory_bytes": (os.sysconf("SC_PHYS_PAGES")
                         * os.sysconf("SC_PAGE_SIZE")),
        "system": platform.freedesktop_os_release()["PRETTY_NAME"],
        "heapmend": _version(tools.heapmend), "clang": _version(tools.clang),
        "gcc": _version(tools.gcc),
        "packages": {name: debian.version(name) for name in PACKAGES},
        "seed": seed}


def _version(program: str) -> str | None:
    try:
        done = run([program, "--version"], Path.cwd())
    except BenchError:
        return None
    return done.output.partition("\n")[0]
