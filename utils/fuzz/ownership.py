"""What a function under construction owns, and how it leaves."""

import random
from dataclasses import dataclass
from enum import Enum

from function import Inputs
from helpers import Helpers
from syntax import Choice, Statement, Style, forgettable, when


class Exits(Enum):
    RETURNS = "each exit releases what is held"
    LADDER = "each exit jumps to the rung of the newest block"
    ONE_LABEL = "every exit jumps to one label"


class Shape(Enum):
    TEXT = "char *", "free"
    NUMBERS = "int *", "free"
    ITEM = "struct item *", "item_free"
    LIST = "struct item *", "list_free"
    TREE = "struct tree *", "tree_free"
    PAGE = "struct page *", "page_free"


@dataclass(frozen=True)
class Owned:
    name: str
    shape: Shape
    optional: bool = False  # null on some paths that go on

    def release(self, through: str = "") -> str:
        return f"{self.shape.value[1]}({through or self.name});"

    def use(self, through: str = "") -> str:
        name = through or self.name
        if self.shape is Shape.TEXT:
            return f"total += {name}[0];"
        if self.shape is Shape.NUMBERS:
            return f"total += {name}[1];"
        return f"total += {name}->id;"


class Scope:
    """The variables of one function, at the point where it has got to."""

    def __init__(self, rng: random.Random, style: Style, helpers: Helpers,
                 returns_item: bool) -> None:
        self.rng = rng
        self.style = style
        self.helpers = helpers
        self.returns_item = returns_item
        self.exits = rng.choice([Exits.RETURNS, *Exits])
        self.inputs = Inputs()
        self.declarations: list[str] = []
        self.held: list[Owned] = []
        self._rungs: list[Owned] = []

    def declare(self, stem: str, shape: Shape) -> str:
        return self.variable(stem, shape.value[0], "NULL")

    def variable(self, stem: str, prefix: str, initial: str) -> str:
        name = f"{stem}{len(self.declarations) + 1}"
        self.declarations.append(f"{prefix}{name} = {initial};")
        return name

    def hold(self, block: Owned) -> None:
        self.held.append(block)
        self._rungs.append(block)

    def give_up(self, block: Owned) -> list[Statement]:
        """What must follow the release or hand-over of `block`."""
        self.held.remove(block)
        if self.exits is Exits.RETURNS:
            return []
        return [forgettable(f"{block.name} = NULL;")]

    def pick(self, *shapes: Shape) -> Owned | None:
        """A held block of one of `shapes` that cannot be null."""
        fitting = [block for block in self.held
                   if block.shape in shapes and not block.optional]
        return self.rng.choice(fitting) if fitting else None

    def condition(self) -> str:
        """A test of the inputs, which the driver will then vary."""
        bit = self.rng.choice([1, 2, 4, 6])
        size = self.rng.choice(["n < 0", "n == 1", "n > 2", "n == 0"])
        test = self.rng.choice([
            f"flags & {bit}", f"flags & {bit}", f"!(flags & {bit})", size,
            f"(flags & {bit}) && {size}", f"{size} || (flags & {bit})"])
        if "flags" in test:
            self.inputs.flags |= bit
        self.inputs.reads_n |= size in test
        return test

    def fail(self, code: str) -> list[Statement]:
        """Leaves the function with `code`, releasing all that it holds."""
        leave = "return NULL;" if self.returns_item else f"return {code};"
        if self.exits is Exits.RETURNS or not self._rungs:
            return [*map(self._release, reversed(self.held)), leave]
        status = [] if self.returns_item else [f"rc = {code};"]
        labels = [f"free_{block.name}" for block in self._rungs]
        if self.exits is Exits.ONE_LABEL:
            labels = ["out"]
        jump = [*status, f"goto {labels[-1]};"]
        mistakes = [[leave], [self._rungs[-1].release(), *jump]]
        if len(labels) > 1:
            mistakes.append([*status, f"goto {labels[-2]};"])
        return [Choice(jump, mistakes)]

    def check(self, pointer: str) -> Choice:
        """Fails if the allocation just stored in `pointer` did."""
        return forgettable(
            when(self.style.is_null(pointer), *self.fail("E_NOMEM")))

    def finish(self) -> list[Statement]:
        """The successful exit, and the labels that the others jump to."""
        body: list[Statement] = ['printf("total %d\\n", total);']
        if not self.returns_item:
            body.append("rc = total;")
        elif result := self.pick(Shape.ITEM):
            body += [f"result = {result.name};", *self.give_up(result)]
        if self.exits is Exits.ONE_LABEL:
            body.append("out:")
        blocks = self.held if self.exits is Exits.RETURNS else self._rungs
        for block in reversed(blocks):
            if self.exits is Exits.LADDER:
                body.append(f"free_{block.name}:")
            body.append(self._release(block))
        return [*body, "return result;" if self.returns_item else "return rc;"]

    def _release(self, block: Owned) -> Choice:
        mistakes: list[list[Statement]] = [[]]
        if block.shape in (Shape.ITEM, Shape.TREE, Shape.PAGE):
            mistakes.append([f"free({block.name});"])
        return Choice([block.release()], mistakes)
