"""Tests in unsigned and narrow arithmetic, with the operands that tell."""

from collections.abc import Sequence
from dataclasses import dataclass

from function import Operands

UINT_MAX = 2**32 - 1
SIZE_MAX = 2**64 - 1


@dataclass(frozen=True)
class Predicate:
    """A test of a task's `size_t a, b`, once they are stored in {x} and {y}.

    `true` and `false` must have operands for every pair of outcomes that
    `test` and `nearly` can have, or no run would confirm some true report.
    """

    name: str
    type: str  # of {x} and {y}
    update: str  # of {x}, before the test
    test: str
    same: str  # equal to the test for every `a` and `b`
    nearly: str  # a plausible slip for `same`
    true: Sequence[Operands]
    false: Sequence[Operands]
    limit: str = ""  # a constant that takes the place of `b`


PREDICATES = [
    Predicate("above", "size_t", "", "{x} > {y}",
              "b < a", "(long)b < (long)a",
              [(SIZE_MAX, 4), (5, 4)], [(4, SIZE_MAX), (4, 4)]),
    Predicate("below", "unsigned", "", "{x} < {y}",
              "(a & UINT_MAX) < (b & UINT_MAX)", "(unsigned)a <= (unsigned)b",
              [(4, UINT_MAX)], [(UINT_MAX, UINT_MAX), (UINT_MAX, 4)]),
    Predicate("endless", "size_t", "", "{x} >= {y}",
              "a == SIZE_MAX", "a >= UINT_MAX",
              [(SIZE_MAX, 0)], [(UINT_MAX, 0), (4, 0)], limit="SIZE_MAX"),
    Predicate("bounded", "unsigned", "", "{x} < {y}",
              "(unsigned)a != UINT_MAX", "(unsigned)a <= INT_MAX",
              [(4, 0), (2**31, 0)], [(UINT_MAX, 0)], limit="UINT_MAX"),
    Predicate("wraps", "size_t", "", "{x} + 1 < {x}",
              "a == SIZE_MAX", "(unsigned)a == UINT_MAX",
              [(SIZE_MAX, 0)], [(UINT_MAX, 0), (4, 0)]),
    Predicate("fits", "unsigned", "{x} = {x} + 1;", "{x} <= {y}",
              "(unsigned)a < (unsigned)b || (unsigned)a == UINT_MAX",
              "(unsigned)a < (unsigned)b",
              [(3, 4), (UINT_MAX, 4)], [(4, 4)]),
    Predicate("carries", "unsigned char", "{x} += {y};", "{x} < {y}",
              "(a & 255) + (b & 255) > 255", "(a & 255) + (b & 255) >= 255",
              [(250, 10)], [(245, 10), (1, 10)]),
    Predicate("rolls_over", "unsigned char", "{x}++;", "{x} == 0",
              "(a & 255) == 255", "a == 255",
              [(255, 0), (511, 0)], [(0, 0)]),
    Predicate("borrows", "unsigned short", "{x} -= {y};", "{x} > SHRT_MAX",
              "(a - b) & 0x8000", "(unsigned short)a < (unsigned short)b",
              [(0, 1), (40000, 1)], [(5, 1), (0, 40000)]),
    Predicate("shifted_out", "unsigned char", "{x} <<= 4;", "{x} == 0",
              "(a & 15) == 0", "(a & 255) == 0",
              [(0, 0), (16, 0)], [(1, 0)]),
    Predicate("top_bit", "unsigned", "", "(({x} << 1) >> 1) != {x}",
              "(a >> 31) & 1", "a >> 31",
              [(2**31, 0)], [(2**32, 0), (1, 0)]),
    Predicate("has_bit", "unsigned", "", "{x} & (1u << ({y} & 31))",
              "(a >> (b & 31)) & 1", "(a >> (b & 7)) & 1",
              [(4, 2), (1024, 10)], [(4, 10), (0, 2)]),
    Predicate("either_flag", "unsigned", "", "{x} & 6",
              "(a & 4) || (a & 2)", "a & 4",
              [(4, 0), (2, 0)], [(1, 0)]),
    Predicate("one_flag", "unsigned", "", "{x} & 4",
              "(a & 6) && (a & 6) != 2", "a & 6",
              [(4, 0)], [(2, 0), (1, 0)]),
    Predicate("other_flag", "unsigned short", "{x} &= ~4;", "{x} & 6",
              "a & 2", "a & 6",
              [(6, 0)], [(4, 0), (1, 0)]),
]
