#!/usr/bin/env python3
"""Tests the prover apart from the search, with wrong patches made on purpose.

Every small edit is made to a generated function, at every place. Each one that
the prover accepts is run under AddressSanitizer, with every input and every
set of failing allocations, and compared with the original. A sample of the
refused ones is run too, to count those that would have been harmless.

Exit status: 0 if no accepted edit does harm, 1 if one does or if none was
accepted, 2 if the tools cannot be run.
"""

import random
import sys
import tempfile
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from function import Function
from options import option_parser, parse_options
from oracle import Edit, harm_of_edit
from program import ENTRIES, entries, write_program
from runs import Runs
from tools import ToolError, Tools

RELEASERS = ["free", "item_free", "list_free", "close"]
# In some programs only.
HELPER_RELEASERS = "tree_free", "page_free", "stamp_free"
KINDS = "release", "close", "reset", "deletion", "move", "label", "exit"
COLUMNS = "made", "accepted", "harmful", "sampled", "harmless"

Tally = dict[str, Counter[str]]


def choose(edits: list[Edit], rng: random.Random, refused: int) -> list[Edit]:
    """The accepted edits, and a few of each kind of the refused."""
    chosen = [edit for edit in edits if not edit.blocker]
    for kind in KINDS:
        alike = [edit for edit in edits if edit.kind == kind and edit.blocker]
        chosen += rng.sample(alike, min(refused, len(alike)))
    return chosen


def run_edits(tools: Tools, folder: Path, task: Function, edits: list[Edit],
              leak_sanitizer: bool) -> Iterator[tuple[Edit, str]]:
    """Each edit with its harm. They are built as one program."""
    names = [f"edit{index}" for index in range(len(edits))]
    copies = [replace(task, name=name, call=task.call.replace(task.name, name))
              for name in names]
    (folder / ENTRIES).write_text(entries([task, *copies], "".join(
        f"\n{edit.text.replace(task.name, name, 1)}\n"
        for edit, name in zip(edits, names))))
    runs: dict[str, Runs] = defaultdict(dict)
    for scenario, run in tools.explore(folder, leak_sanitizer).items():
        runs[scenario.function][scenario._replace(function=task.name)] = run
    for edit, name in zip(edits, names):
        yield edit, harm_of_edit(edit.kind, runs[task.name], runs[name])


def test_program(tools: Tools, seed: int, folder: Path, options: Namespace,
                 tally: Tally) -> None:
    folder.mkdir(parents=True)
    task, = write_program(seed, folder, hazards=True, count=1)
    tools.capture(folder)
    header = (folder / "items.h").read_text()
    releasers = RELEASERS + [r for r in HELPER_RELEASERS if r in header]
    edits = list(dict.fromkeys(
        tools.edits(folder, releasers, options.summaries)))
    for edit in edits:
        tally[edit.kind].update(made=1, accepted=not edit.blocker)
    chosen = choose(edits, random.Random(seed), options.refused)
    for edit, harm in run_edits(tools, folder, task, chosen,
                                options.leak_sanitizer):
        if edit.blocker:
            tally[edit.kind].update(sampled=1, harmless=not harm)
            continue
        tally[edit.kind].update(harmful=bool(harm))
        if harm:
            print(f"seed {seed}: {harm}:\n{edit.text}", flush=True)


def main() -> int:
    parser = option_parser(__doc__)
    parser.add_argument("--refused", type=int, default=3, metavar="N",
                        help="the refused edits of each kind to run in each "
                        "program (default: %(default)s)")
    parser.add_argument("--leak-sanitizer", action="store_true",
                        help="ask LeakSanitizer too, which is slow, on the "
                        "runs in which no allocation fails")
    parser.add_argument("--summaries", action="store_true",
                        help="have the prover treat every callee as too "
                        "large to step into")
    options = parse_options(parser)
    tally: Tally = {kind: Counter() for kind in KINDS}
    with tempfile.TemporaryDirectory() as scratch:
        try:
            tools = Tools(options.heapmend, options.clang, Path(scratch))
            for seed in range(options.seed, options.seed + options.count):
                test_program(tools, seed,
                             (options.keep or Path(scratch)) / str(seed),
                             options, tally)
        except ToolError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
    total: Counter[str] = sum(tally.values(), Counter())
    print(f"{'':10}" + "".join(f"{column:>10}" for column in COLUMNS))
    for name, counts in [*tally.items(), ("all", total)]:
        print(f"{name:10}" + "".join(f"{counts[c]:10}" for c in COLUMNS))
    if not total["accepted"]:
        print("error: the prover accepted no edit", file=sys.stderr)
    return 1 if total["harmful"] or not total["accepted"] else 0


if __name__ == "__main__":
    sys.exit(main())
