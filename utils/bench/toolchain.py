"""The programs under test, and how each is called."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from process import Run, Usage, run
from subject import Command


@dataclass(frozen=True)
class Analysis:
    """One run of `heapmend check` or `heapmend repair`."""

    usage: Usage
    report: str
    # Empty for `check`.
    diff: bytes

    @property
    def bugs(self) -> list[dict[str, Any]]:
        return list(json.loads(self.report)["bugs"])

    @property
    def stats(self) -> dict[str, int]:
        return dict(json.loads(self.report)["stats"])

    def same_output(self, other: "Analysis") -> bool:
        return (self.report, self.diff) == (other.report, other.diff)


class Toolchain:
    def __init__(self, heapmend: str, clang: str, gcc: str) -> None:
        self.heapmend = heapmend
        self.clang = clang
        self.gcc = gcc
        self.plugin = run([heapmend, "cflags"],
                          Path.cwd()).require().output.strip()

    def clang_words(self, command: Command, *extra: str) -> list[str]:
        return [self.clang, *command.flags, "-O2", *extra, command.operand]

    def run_clang(self, command: Command, *extra: str,
                  store: Path | None = None,
                  cpu_limit: int | None = None) -> Run:
        return run(self.clang_words(command, *extra), command.directory,
                   store, cpu_limit)

    def analyse(self, action: str, root: Path, store: Path, *options: str,
                cpu_limit: int | None = None) -> Analysis:
        """`repair` writes its diff beside the store."""
        diff = store.with_suffix(".diff")
        repairs = action == "repair"
        done = run([self.heapmend, action, "--quiet", "--json=-",
                    "--accept-incomplete", *options,
                    *([f"--patch={diff}"] if repairs else [])],
                   root, store, cpu_limit).require(0 if repairs else 1)
        return Analysis(done.usage, done.output,
                        diff.read_bytes() if repairs else b"")
