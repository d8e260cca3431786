"""Scores heapmend and the other analysers on mutants with known answers."""

import re
from itertools import islice
from pathlib import Path

from analysers import ANALYSERS, Analysers
from ctext import tokens
from mutator import OPERATORS, Mutant
from process import BenchError
from results import Record
from trials import Trials
from workspace import ENCODING, read

FAILED, MISSED, UNPATCHED = "failed", "missed", "no patch"
SAME_TOKENS, SAME_IR, DIFFERENT = "same tokens", "same IR", "different"
CONTEXT_LINES = 12
PHI_OPERANDS = re.compile(r"\[ .*, %\w+ \]$", re.MULTILINE)
# Comments, and metadata with the source positions of inline assembly.
IR_NOISE = re.compile(r"^[;!].*|, !srcloc !\d+| +; preds = .*", re.MULTILINE)


def measure(trials: Trials, count: int, cases: Path) -> Record:
    """Writes each mutant that heapmend does not undo to the file `cases`."""
    scorer = Scorer(trials)
    analysers = Analysers(trials)
    records = []
    with cases.open("w", encoding=ENCODING, errors="replace") as out:
        for mutant in islice(trials.valid(), count):
            outcome, details = scorer.score(mutant)
            others = {name: analysers.verdict(name, mutant)
                      for name in ANALYSERS}
            records.append({
                "operator": mutant.operator, "file": mutant.file,
                "function": mutant.function, "line": mutant.lines.start + 1,
                "heapmend": outcome, **others})
            if outcome not in (SAME_TOKENS, SAME_IR):
                print(f"==== {outcome}: {mutant}",
                      ", ".join(f"{name}: {others[name]}" for name in others),
                      mutant.diff(trials.original(mutant), CONTEXT_LINES),
                      details, sep="\n", file=out, flush=True)
    return {"sites": len(trials.mutants), "mutants": records}


class Scorer:
    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._original_ir: dict[str, str | None] = {}

    def score(self, mutant: Mutant) -> tuple[str, str]:
        """The outcome, and what heapmend said. The mutant is not in place."""
        source = self._trials.command(mutant).source
        with self._trials.applied(mutant):
            try:
                repair = self._trials.analyse("repair", mutant, "--apply")
            except BenchError as error:
                return FAILED, str(error)
            details = "".join(
                f"heapmend: line {bug['line']}: {bug['message']} "
                f"[{bug['kind']}] {bug.get('unrepaired', '')}\n"
                for bug in repair.bugs) + repair.diff.decode(ENCODING)
            fitting = [bug for bug in repair.bugs
                       if bug["kind"] in OPERATORS[mutant.operator]]
            if not fitting:
                return MISSED, details
            if not all(bug["patches"] for bug in fitting):
                return UNPATCHED, details
            if set(self._trials.workspace.changed()) - {source}:
                return DIFFERENT, details
            if _words(read(source)) == _words(self._trials.original(mutant)):
                return SAME_TOKENS, details
            patched = self._ir(mutant)
        if mutant.file not in self._original_ir:
            self._original_ir[mutant.file] = self._ir(mutant)
        same = patched and patched == self._original_ir[mutant.file]
        return SAME_IR if same else DIFFERENT, details

    def _ir(self, mutant: Mutant) -> str | None:
        """The file's IR at -O2, with nothing that depends on the layout."""
        done = self._trials.workspace.tools.run_clang(
            self._trials.command(mutant), "-w", "-D__LINE__=1", "-S",
            "-emit-llvm", "-o", "-")
        if done.status:
            return None
        # The order of a phi's incoming values means nothing.
        return PHI_OPERANDS.sub(
            lambda found: ", ".join(sorted(re.findall(r"\[.*?\]", found[0]))),
            IR_NOISE.sub("", done.output))


def _words(text: str) -> list[str]:
    return [token.text for token in tokens(text)]
