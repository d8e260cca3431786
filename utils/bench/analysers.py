"""Asks Clang's analyser and GCC's whether they see a mutant's bug."""

import os
import re
import sys
from collections import Counter
from collections.abc import Iterator

from mutator import OPERATORS, Mutant
from process import Run, run
from subject import Command
from trials import Trials
from workspace import read

ANALYSERS = "clang", "gcc"
CPU_SECONDS = 10
DIAGNOSTIC = re.compile(r"^(.+?):(\d+):\d+: (warning|note): (.*)$",
                        re.MULTILINE)
# What each analyser's warnings say, by heapmend's name for the kind.
KINDS = {
    "memory-leak": r"Potential (memory )?leak|analyzer-malloc-leak",
    "resource-leak": r"never closed|analyzer-(file|fd)-leak",
    "null-dereference": r"core\.NullDereference|core\.NonNullParamChecker"
                        r"|Null pointer.*\[unix\."
                        r"|analyzer-(possible-)?null-",
    "double-free": r"(free|already) released memory|analyzer-(fd-)?double-",
    "use-after-free": r"it is (freed|released)|analyzer-(fd-)?use-after-",
}
# The commands are Clang's. GCC is given only what decides the code it sees.
GCC_FLAGS = re.compile(r"-[DUI].+|-std=.*|-nostdinc|-pthread|-m(32|64)"
                       r"|-mcmodel=.*|-f(no-)?(short-wchar|PIE|PIC|common)")
GCC_FLAGS_WITH_VALUE = "-D", "-U", "-I", "-include", "-isystem", "-iquote"

# A kind, and the code that the warning points at, since its line may move.
Warnings = Counter[tuple[str, str]]


class Analysers:
    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._originals: dict[tuple[str, ...], Run] = {}

    def verdict(self, analyser: str, mutant: Mutant) -> str:
        """One of "found", "missed", "out of time" and "failed". The mutant
        must not be in place."""
        words = self._words(analyser, mutant)
        command = self._trials.command(mutant)
        key = (str(command.directory), *words)
        before = self._originals.get(key)
        if before and before.status:
            return _failure(before)
        with self._trials.applied(mutant):
            after = run(words, command.directory, cpu_limit=CPU_SECONDS)
            if after.status:
                return _failure(after)
            growth = (read(command.source).count("\n")
                      - self._trials.original(mutant).count("\n"))
            new = _warnings(after, command, mutant, growth)
        if new:
            if not before:
                before = self._originals[key] = run(
                    words, command.directory, cpu_limit=CPU_SECONDS)
            if before.status:
                return _failure(before)
            new -= _warnings(before, command, mutant, 0)
        return "found" if new else "missed"

    def _words(self, analyser: str, mutant: Mutant) -> list[str]:
        workspace = self._trials.workspace
        tools = workspace.tools
        command = self._trials.command(mutant)
        if analyser == "clang":
            return tools.clang_words(
                command, "--analyze", "--analyzer-output", "text",
                "-Xclang", f"-analyze-function={mutant.function}",
                "-fno-caret-diagnostics", "-o", os.devnull)
        return [tools.gcc, *_gcc_flags(command),
                *(f"-idirafter{folder}"
                  for folder in workspace.original_includes(command)),
                "-O2", "-fanalyzer", "-fdiagnostics-plain-output", "-S", "-o",
                os.devnull, command.operand]


def _failure(done: Run) -> str:
    if done.out_of_time:
        return "out of time"
    print(f"\nwarning: {done.command} failed\n{done.errors[-500:]}",
          file=sys.stderr)
    return "failed"


def _gcc_flags(command: Command) -> Iterator[str]:
    flags = iter(command.flags)
    for flag in flags:
        if flag in GCC_FLAGS_WITH_VALUE:
            yield from (flag, next(flags))
        elif GCC_FLAGS.fullmatch(flag):
            yield flag


def _warnings(done: Run, command: Command, mutant: Mutant,
              growth: int) -> Warnings:
    """Those of a fitting kind that have a step in the mutant's function."""
    lines = read(command.source).split("\n")
    inside = range(mutant.function_lines.start,
                   mutant.function_lines.stop + growth)
    found: Warnings = Counter()
    pending = None
    for file, number, level, message in DIAGNOSTIC.findall(done.errors):
        line = int(number) - 1
        in_file = file == command.operand and line < len(lines)
        if level == "warning":
            code = lines[line].strip() if in_file else f"{file}:{number}"
            pending = next(((kind, code) for kind in OPERATORS[mutant.operator]
                            if re.search(KINDS[kind], message)), None)
        if pending and in_file and line in inside:
            found[pending] += 1
            pending = None
    return found
