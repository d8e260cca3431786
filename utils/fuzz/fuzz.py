#!/usr/bin/env python3
"""Tests heapmend on generated heap programs, with their runs as the truth.

Each program runs under AddressSanitizer with every input and every set of
failing allocations. Every report must be a fault that a run of its function
shows. The patches must add no fault, and keep the output and result of every
run that at worst leaked. A second repair must change nothing.

Exit status: 0 if all of that holds, 1 if not or if there was no report to
check, 2 if the tools cannot be run.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from options import option_parser, parse_options
from oracle import false_alarms, harms
from program import UNITS, write_program
from runs import faults_shown
from tools import ToolError, Tools

COUNTS = ("programs", "runs", "reports", "confirmed", "faults shown by runs",
          "faults reported", "patched", "faults left", "failures")


def failures(tools: Tools, seed: int, folder: Path,
             counts: Counter[str]) -> Iterator[str]:
    """Tests one program. A fault counts once per function and kind."""
    original, repaired = folder / "original", folder / "repaired"
    for copy in original, repaired:
        copy.mkdir(parents=True)
        write_program(seed, copy)
    before = tools.explore(original)
    shown = faults_shown(before)
    tools.capture(repaired)
    reports = tools.check(repaired)
    unconfirmed = false_alarms(reports, before)
    counts.update({
        "programs": 1, "runs": len(before), "reports": len(reports),
        "confirmed": len(reports) - len(unconfirmed),
        "faults shown by runs": len(shown),
        "faults reported": len(
            shown & {(report.function, report.kind) for report in reports})})
    for report in unconfirmed:
        yield (f"false alarm: {report.kind} in {report.function} at "
               f"{report.place}")

    counts["patched"] += sum(
        report.patched for report in tools.repair(repaired, "first.diff"))
    patched = _sources(repaired)
    if patched == _sources(original):
        counts["faults left"] += len(shown)
        return
    after = tools.explore(repaired)
    counts["faults left"] += len(faults_shown(after))
    for harm in harms(before, after):
        yield f"harmful patch: {harm}"
    tools.capture(repaired)
    tools.repair(repaired, "second.diff")
    if _sources(repaired) != patched:
        yield "a second repair changed the sources again"


def _sources(folder: Path) -> list[bytes]:
    return [(folder / name).read_bytes() for name in ("items.h", *UNITS)]


def main() -> int:
    options = parse_options(option_parser(__doc__))
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            tools = Tools(options.heapmend, options.clang, Path(scratch))
        except ToolError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        for seed in range(options.seed, options.seed + options.count):
            folder = (options.keep or Path(scratch)) / str(seed)
            found: list[str] = []
            try:
                found.extend(failures(tools, seed, folder, counts))
            except ToolError as error:
                found.append(str(error))
            counts["failures"] += len(found)
            for failure in found:
                print(f"seed {seed}: {failure}", flush=True)
    for name in COUNTS:
        print(f"{name}: {counts[name]}")
    if not counts["reports"]:
        print("error: there was no report to check", file=sys.stderr)
        return 1
    return 1 if counts["failures"] else 0


if __name__ == "__main__":
    sys.exit(main())
