"""C statements with places where a mistake can be seeded, and their text."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


@dataclass
class Block:
    """A statement with a body: `head` is `if (...)`, `for (...)` or so."""

    head: str
    body: Sequence[Statement]


@dataclass(eq=False)
class Choice:
    """Correct statements, and mistakes that can take their place."""

    chosen: Sequence[Statement]
    mistakes: Sequence[Sequence[Statement]]


Statement = str | Block | Choice


@dataclass(frozen=True)
class Style:
    """How one program is laid out."""

    indent: str
    always_brace: bool
    null_test: str

    @staticmethod
    def draw(rng: random.Random) -> Style:
        return Style(rng.choice(["  ", "    ", "\t"]), rng.random() < 0.4,
                     rng.choice(["!{}", "{} == NULL"]))

    def is_null(self, pointer: str) -> str:
        return self.null_test.format(pointer)


def when(condition: str, *body: Statement) -> Block:
    return Block(f"if ({condition})", body)


def forgettable(*body: Statement) -> Choice:
    """Statements that it is a mistake to leave out."""
    return Choice(body, [[]])


def choices(body: Sequence[Statement]) -> Iterator[Choice]:
    for statement in body:
        if isinstance(statement, Choice):
            yield statement
            yield from choices(statement.chosen)
        elif isinstance(statement, Block):
            yield from choices(statement.body)


def seed_mistakes(rng: random.Random, body: Sequence[Statement],
                  count: int) -> None:
    """Makes up to `count` mistakes. Only a run tells if they do harm."""
    places = list(choices(body))
    for place in rng.sample(places, min(count, len(places))):
        place.chosen = rng.choice(place.mistakes)


def render(body: Sequence[Statement], style: Style) -> list[str]:
    lines: list[str] = []
    for statement in body:
        if isinstance(statement, str):
            lines.append(statement)
        elif isinstance(statement, Choice):
            lines += render(statement.chosen, style)
        elif inner := render(statement.body, style):
            if len(inner) == 1 and not style.always_brace:
                lines += [statement.head, *_indented(inner, style)]
            else:
                lines += [statement.head + " {", *_indented(inner, style), "}"]
    return lines


def render_function(signature: str, body: Sequence[Statement],
                    style: Style) -> str:
    """The definition, less the labels that nothing jumps to."""
    lines = render(body, style)
    text = "\n".join(lines)
    lines = [line for line in lines
             if not _is_label(line) or f"goto {line[:-1]};" in text]
    return "\n".join([signature, "{", *_indented(lines, style), "}", ""])


def _is_label(line: str) -> bool:
    return line.endswith(":") and not line.lstrip().startswith(
        ("case ", "default:"))


def _indented(lines: list[str], style: Style) -> list[str]:
    return [style.indent + line if line and not _is_label(line) else line
            for line in lines]
