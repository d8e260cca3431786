"""Runs a command, and measures what it uses."""

import os
import resource
import shlex
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

# These would send the capture elsewhere, or change what a build does.
IGNORED_VARIABLES = "HEAPMEND_DIR", "MAKEFLAGS", "CFLAGS", "KCFLAGS"


class BenchError(Exception):
    """Something is missing, or a command failed."""


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    wall_seconds: float
    # Of the largest single process.
    peak_bytes: int


@dataclass(frozen=True)
class Run:
    command: str
    status: int
    output: str
    errors: str
    usage: Usage
    out_of_time: bool

    def require(self, worst_status: int = 0) -> "Run":
        if self.out_of_time:
            raise BenchError(f"{self.command} ran out of time")
        if not 0 <= self.status <= worst_status:
            raise BenchError(f"{self.command} gave status {self.status}\n"
                             f"{self.errors[-2000:]}")
        return self


def total(usages: Iterable[Usage]) -> Usage:
    """The usage of commands that ran one after another."""
    every = list(usages)
    return Usage(sum(usage.cpu_seconds for usage in every),
                 sum(usage.wall_seconds for usage in every),
                 max(usage.peak_bytes for usage in every))


def run(command: Sequence[str | Path], folder: Path,
        store: Path | None = None, cpu_limit: int | None = None) -> Run:
    """The limit is in seconds of CPU, so the machine's load does not count."""
    words = [str(word) for word in command]
    environment = {name: value for name, value in os.environ.items()
                   if name not in IGNORED_VARIABLES} | {"LC_ALL": "C"}
    if store:
        environment["HEAPMEND_DIR"] = str(store)

    def limit() -> None:
        if cpu_limit:
            resource.setrlimit(resource.RLIMIT_CPU, (cpu_limit, cpu_limit))

    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(
                words, cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                stdout=out, stderr=errors,
                preexec_fn=limit if cpu_limit else None)
        except OSError as error:
            raise BenchError(f"cannot run {words[0]}: {error}") from error
        _, status, used = os.wait4(child.pid, 0)
        usage = Usage(used.ru_utime + used.ru_stime,
                      time.perf_counter() - start, used.ru_maxrss * 1024)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        # The kernel's count for the limit is coarser than the one it reports.
        out_of_time = bool(status and cpu_limit
                           and usage.cpu_seconds > 0.9 * cpu_limit)
        return Run(shlex.join(words), child.returncode,
                   os.fsdecode(out.read()), os.fsdecode(errors.read()),
                   usage, out_of_time)
