"""Puts one heap bug into C text. It goes by the text alone."""

import difflib
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from ctext import KEYWORDS, Function, Statement

LEAKS = "memory-leak", "resource-leak"
# A destructor that runs twice reads the object before it frees it again.
MISUSES = "double-free", "use-after-free"
# Each operator, with the kinds of report that fit it.
OPERATORS = {
    "delete a release": LEAKS,
    "delete a null check": ("null-dereference",),
    "repeat a release": MISUSES,
    "move a release up": MISUSES,
}

# These match tokens that are joined by spaces.
PLACE = r"[A-Za-z_]\w*(?: (?:->|\.) \w+)*"
CAST = r"(?:\( [\w *]+ \) )?"
RELEASER = r"(?:\w*(?i:free)|[fp]?close|closedir)"
ALLOCATOR = r"(?:\w*(?i:alloc(?!a )|dup)\w*|fopen|fdopen|popen|opendir)"
RELEASE = re.compile(
    rf"(?:if \( [^;{{]* \) )?{RELEASER} \( {CAST}({PLACE}) \) ;")
ALLOCATION = re.compile(rf"(?:\w+ [\w* ]*?)?({PLACE}) = (?:\( )?{CAST}"
                        rf"{ALLOCATOR} \( [^;]* ;")


@dataclass(frozen=True)
class Mutant:
    operator: str
    file: str
    function: str
    # The function's lines in the original, counted from 0.
    function_lines: range
    # The statement that is deleted, repeated or moved.
    lines: range
    # The line above which it is put, and whether it stays where it was.
    target: int | None = None
    stays: bool = False

    def __str__(self) -> str:
        return (f"{self.file}:{self.lines.start + 1}: {self.operator} in "
                f"{self.function}")

    def apply(self, original: str) -> str:
        lines = original.split("\n")
        statement = lines[self.lines.start:self.lines.stop]
        if not self.stays:
            del lines[self.lines.start:self.lines.stop]
        if self.target is not None:
            lines[self.target:self.target] = statement
        return "\n".join(lines)

    def diff(self, original: str, context: int) -> str:
        return "\n".join(difflib.unified_diff(
            original.split("\n"), self.apply(original).split("\n"),
            f"a/{self.file}", f"b/{self.file}", n=context, lineterm=""))


def mutants(file: str, function: Function) -> Iterator[Mutant]:
    """Every mutant of a function."""
    def mutant(operator: str, statement: Statement, target: int | None = None,
               stays: bool = False) -> Mutant:
        return Mutant(operator, file, function.name, function.lines,
                      range(statement.first.line, statement.last.line + 1),
                      target, stays)

    for block in function.blocks:
        for index, statement in enumerate(block):
            if not statement.alone:
                continue
            if index and _is_null_check(function, block[index - 1], statement):
                yield mutant("delete a null check", statement)
            if not (release := RELEASE.fullmatch(_text(statement))):
                continue
            if _would_leak(function, statement, release[1]):
                yield mutant("delete a release", statement)
            yield mutant("repeat a release", statement, statement.first.line,
                         stays=True)
            if use := _last_use(block[:index], release[1]):
                yield mutant("move a release up", statement, use.first.line)


def shuffled(every: list[Mutant], seed: int) -> list[Mutant]:
    """A seeded order in which the operators take turns."""
    queues = []
    for operator in OPERATORS:
        queue = [mutant for mutant in every if mutant.operator == operator]
        random.Random(f"{seed} {operator}").shuffle(queue)
        queues.append(queue)
    return [mutant for turn in zip_longest(*queues) for mutant in turn
            if mutant]


def _text(statement: Statement) -> str:
    return " ".join(statement.words)


def _whole(place: str) -> str:
    """A pattern for a place, but not for a field that has the same name."""
    return rf"(?<!\w)(?<!-> )(?<!\. ){re.escape(place)}(?!\w)"


def _uses(text: str, place: str) -> bool:
    """Whether the text dereferences a pointer, or passes it to a function."""
    pointer = _whole(place)
    return bool(re.search(
        rf"{pointer} (?:->|\[)|(?:^|[=(,;{{] )\* {pointer} (?!->|\.)"
        rf"|\b(?!(?:{'|'.join(KEYWORDS)}) )\w+ \( (?:[^;{{]* , )?"
        rf"{CAST}{pointer} [,)]", text))


def _would_leak(function: Function, release: Statement, place: str) -> bool:
    """Whether the function got the object from a call. What `main` does not
    release, the end of the program does."""
    before = " ".join(token.text for token in function.body
                      if token.line < release.first.line)
    return function.name != "main" and bool(
        re.search(rf"{_whole(place)} = {CAST}\w+ \(", before))


def _is_null_check(function: Function, previous: Statement,
                   statement: Statement) -> bool:
    """Whether it tests only what was just allocated, and is used later."""
    allocation = ALLOCATION.fullmatch(_text(previous))
    if not allocation or "else" in statement.words:
        return False
    pointer = re.escape(allocation[1])
    test = rf"(?:! {pointer}|{pointer} == (?:NULL|0)|NULL == {pointer})"
    after = " ".join(token.text for token in function.body
                     if token.line > statement.last.line)
    return bool(re.match(rf"if \( (?:{test}|unlikely \( {test} \)) \)",
                         _text(statement))) and _uses(after, allocation[1])


def _last_use(earlier: list[Statement], place: str) -> Statement | None:
    """The nearest use, if no label, assignment or release comes between."""
    pointer = _whole(place)
    for statement in reversed(earlier):
        text = _text(statement)
        if not statement.alone or re.search(
                rf" :$|{pointer} = |& {pointer} [,)]"
                rf"|{RELEASER} \( {CAST}{pointer} \)", text):
            return None
        if _uses(text, place):
            return statement
    return None
