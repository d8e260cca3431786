"""A generated function, with all that the driver needs to run it."""

from collections.abc import Sequence
from dataclasses import dataclass

from syntax import Statement

# The generated code compares `n` and loop counters with 0, 1 and 2 only, so
# -1 stands for every negative number and this for every larger one.
LARGEST_N = 3

Operands = tuple[int, int]


@dataclass
class Inputs:
    """The values that can make a difference to a function."""

    flags: int = 0  # the bits of `flags` that it tests
    reads_n: bool = False
    room: int = 0  # the most items that it can add to the table
    operands: Sequence[Operands] = ()  # for `a` and `b`, if it takes them


@dataclass
class Function:
    name: str
    signature: str
    body: Sequence[Statement]
    # A C expression that calls the function as a correct caller would, over
    # `table`, `flags`, `n`, `a` and `b`. Empty for a function with no place
    # for a mistake, in which any report is a false alarm.
    call: str
    inputs: Inputs
