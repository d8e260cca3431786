#!/usr/bin/env python3
"""Measures heapmend on real sources that Debian packages ship.

  cost       time and memory, beside an -O2 build and clang --analyze
  mutations  seeded bugs found and repaired, beside Clang's analyser and GCC's
  search     what classes save, and what priors and learning bring
  scale      check on a Linux defconfig build; slow, and run only if named

Each section is added to OUT/results.json, so they can be run apart. All that
the file holds is then printed as Markdown, and drawn in OUT/plot.svg. The
mutants that heapmend did not undo are in OUT/mutations-SUBJECT.txt.

Exit status: 0 if all was measured, 2 if not.
"""

import argparse
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import cost
import instructions
import mutations
import plot
import scale
import search
import tables
from packaged import SUBJECTS
from process import BenchError
from results import Record, Results, environment
from subject import project
from toolchain import Toolchain
from trials import Trials
from workspace import Workspace

SECTIONS = "cost", "mutations", "search", "scale"


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._tools = Toolchain(options.heapmend, options.clang, options.gcc)
        self.results = Results(options.out / "results.json",
                               environment(self._tools, options.seed))
        self.failed = False

    def run(self) -> None:
        if set(self._options.only) - {"scale"}:
            for name in self._options.subjects:
                with self._scratch(name) as scratch:
                    self._subject(name, scratch)
        if "scale" in self._options.only:
            with self._scratch("linux") as scratch:
                self._add("scale", "linux", lambda: scale.measure(
                    self._tools, self._options.work, scratch))

    def _subject(self, name: str, scratch: Path) -> None:
        options, tools = self._options, self._tools
        with _progress(f"{name}: sources"):
            workspace = Workspace(
                project(options.projects[name]) if name in options.projects
                else SUBJECTS[name](options.work, tools.clang), tools, scratch)
        for file in workspace.left_out:
            print(f"{name}: left out, as Clang does not compile it: {file}",
                  file=sys.stderr)
        if "cost" in options.only:
            self._add("cost", name, lambda: cost.measure(workspace))
            if name == "zlib":
                self._add("small_file", name,
                          lambda: instructions.small_file(tools, scratch))
        if not {"mutations", "search"} & set(options.only):
            return
        with _progress(f"{name}: mutants"):
            trials = Trials(workspace, options.seed)
        if "mutations" in options.only:
            self._add("mutations", name, lambda: mutations.measure(
                trials, options.mutants,
                options.out / f"mutations-{name}.txt"))
        if "search" in options.only:
            self._add("search", name, lambda: search.measure(
                trials, options.searches, options.seed))

    def _add(self, section: str, name: str,
             measure: Callable[[], Record]) -> None:
        with self._going_on(name), _progress(f"{name}: {section}"):
            self.results.add(section, name, measure())

    @contextmanager
    def _scratch(self, name: str) -> Iterator[Path]:
        with self._going_on(name), tempfile.TemporaryDirectory(
                prefix="scratch-", dir=self._options.work) as scratch:
            yield Path(scratch)

    @contextmanager
    def _going_on(self, name: str) -> Iterator[None]:
        """One failure does not cost the rest of a long run."""
        try:
            yield
        except (BenchError, OSError) as error:
            print(f"error: {name}: {error}", file=sys.stderr)
            self.failed = True


@contextmanager
def _progress(step: str) -> Iterator[None]:
    print(step, end=" ... ", file=sys.stderr, flush=True)
    start = sum(os.times()[:4])
    try:
        yield
    finally:
        print(f"{sum(os.times()[:4]) - start:.0f} s of CPU", file=sys.stderr)


def _executable(name: str) -> str:
    if not (path := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"no executable at {name}")
    return str(Path(path).absolute())


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(text.split(",")))


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not a count")
    return int(text)


def _project(text: str) -> tuple[str, Path]:
    name, _, directory = text.partition("=")
    if not re.fullmatch(r"[\w.+-]+", name) or not directory:
        raise argparse.ArgumentTypeError(f"{text} is not NAME=DIR")
    if name in SUBJECTS:
        raise argparse.ArgumentTypeError(f"{name} is already a subject")
    return name, Path(directory).resolve()


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--work", type=Path, metavar="DIR", default="build/bench",
        help="where sources are unpacked and configured, once "
        "(default: %(default)s)")
    add("--out", type=Path, metavar="DIR",
        help="where the results go (default: WORK/results)")
    add("--heapmend", type=_executable, metavar="PATH",
        default="build/bin/heapmend",
        help="the heapmend to measure (default: %(default)s)")
    add("--clang", type=_executable, metavar="PATH", default="clang",
        help="the Clang that it was built for (default: %(default)s)")
    add("--gcc", metavar="PATH", default="gcc",
        help="the GCC to compare with (default: %(default)s)")
    add("--only", type=_names, metavar="SECTION,...",
        default="cost,mutations,search",
        help="the sections to run (default: %(default)s)")
    add("--subjects", type=_names, metavar="NAME,...",
        help=f"(default: {','.join(SUBJECTS)} and each project)")
    add("--project", type=_project, metavar="NAME=DIR", action="append",
        default=[], help="one more subject: a project that is configured for "
        "Clang, with its compile_commands.json in DIR; repeatable")
    add("--seed", type=_count, metavar="N", default=0,
        help="chooses the mutants, and is the first seed of the searches "
        "(default: %(default)s)")
    add("--mutants", type=_count, metavar="N", default=24,
        help="the most mutants of a subject (default: %(default)s)")
    add("--searches", type=_count, metavar="N", default=6,
        help="the most bugs of a subject in the section search "
        "(default: %(default)s)")
    options = parser.parse_args()
    options.projects = dict(options.project)
    known = [*SUBJECTS, *options.projects]
    options.subjects = options.subjects or known
    for what, names, choices in (("section", options.only, SECTIONS),
                                 ("subject", options.subjects, known)):
        for name in names:
            if name not in choices:
                parser.error(f"unknown {what} '{name}'; the {what}s are: "
                             + ", ".join(choices))
    if gcc := shutil.which(options.gcc):
        options.gcc = _executable(gcc)
    elif "mutations" in options.only:
        parser.error(f"no executable at {options.gcc}; run: apt-get install "
                     "gcc")
    options.work = options.work.resolve()
    options.out = options.out or options.work / "results"
    return options


def main() -> int:
    options = _parse_options()
    try:
        for folder in options.work, options.out:
            folder.mkdir(parents=True, exist_ok=True)
        benchmark = Benchmark(options)
    except (BenchError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    benchmark.run()
    sections = benchmark.results.sections
    print(tables.markdown(sections), end="")
    if drawing := plot.svg(sections):
        (options.out / "plot.svg").write_text(drawing, encoding="utf-8")
    return 2 if benchmark.failed else 0


if __name__ == "__main__":
    sys.exit(main())
