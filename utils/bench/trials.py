"""Puts a subject's mutants in place, one at a time, for heapmend to see."""

from collections.abc import Iterator
from contextlib import contextmanager

from mutator import Mutant, mutants, shuffled
from subject import Command
from toolchain import Analysis
from workspace import Workspace, count_lines, read

# Larger files cost too much to compile and analyse for every mutant.
MAX_LINES = 4000
# Only to end a run that hangs.
HEAPMEND_CPU_SECONDS = 300


class Trials:
    def __init__(self, workspace: Workspace, seed: int) -> None:
        self.workspace = workspace
        self._store = workspace.scratch / "mutants"
        self._baseline = workspace.scratch / "baseline.json"
        self._originals = {}
        every: list[Mutant] = []
        for source in workspace.sources:
            if count_lines(source) <= MAX_LINES:
                name = workspace.name(source)
                self._originals[name] = read(source)
                for function in workspace.functions(source):
                    every += mutants(name, function)
        self.mutants = shuffled(every, seed)
        workspace.capture(self._store)
        workspace.tools.analyse("check", workspace.root, self._store, "-j=1",
                                f"--write-baseline={self._baseline}")

    def command(self, mutant: Mutant) -> Command:
        return self.workspace.sources[self.workspace.root / mutant.file]

    def original(self, mutant: Mutant) -> str:
        return self._originals[mutant.file]

    @contextmanager
    def applied(self, mutant: Mutant) -> Iterator[None]:
        with self.workspace.edited(self.command(mutant).source,
                                   mutant.apply(self.original(mutant))):
            yield

    def valid(self) -> Iterator[Mutant]:
        """The mutants that compile, in their seeded order."""
        for mutant in self.mutants:
            with self.applied(mutant):
                status = self.workspace.tools.run_clang(
                    self.command(mutant), "-fsyntax-only").status
            if not status:
                yield mutant

    def analyse(self, action: str, mutant: Mutant, *options: str) -> Analysis:
        """The bugs in an applied mutant's function that the original lacks.
        The whole subject is analysed."""
        return self.workspace.tools.analyse(
            action, self.workspace.root, self._store, "-j=1",
            f"--baseline={self._baseline}", f"--path={mutant.file}",
            f"--function={mutant.function}", *options,
            cpu_limit=HEAPMEND_CPU_SECONDS)
