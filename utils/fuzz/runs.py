"""What the runs of a program showed, read from the output of driver.c."""

from dataclasses import dataclass, field
from typing import NamedTuple

LEAK = "memory-leak"
NULL = "null-dereference"


class Scenario(NamedTuple):
    function: str
    flags: int
    n: int
    room: int
    a: int
    b: int
    failing: int  # bit i: allocation i fails

    def __str__(self) -> str:
        failing = [i for i in range(self.failing.bit_length())
                   if self.failing >> i & 1]
        return (f"{self.function}(flags={self.flags}, n={self.n}, "
                f"room={self.room}, a={self.a}, b={self.b}) "
                f"with allocations {failing} failing")


@dataclass
class Run:
    faults: set[str] = field(default_factory=set)
    leaked: set[int] = field(default_factory=set)  # by allocation number
    output: list[str] = field(default_factory=list)
    returned: int | None = None  # None after a crash or a call of exit


Runs = dict[Scenario, Run]


def parse_runs(text: str) -> Runs:
    runs: Runs = {}
    run = Run()
    for line in text.splitlines():
        match line.split():
            case ["@run", function, *numbers]:
                run = runs[Scenario(function, *map(int, numbers))] = Run()
            case ["@fault", kind]:
                run.faults.add(kind)
            case ["@leak", number]:
                run.faults.add(LEAK)
                run.leaked.add(int(number))
            case ["@return", value]:
                run.returned = int(value)
            case _:
                run.output.append(line)
    return runs


def faults_shown(runs: Runs) -> set[tuple[str, str]]:
    """Every (function, kind) that some run shows."""
    return {(scenario.function, kind)
            for scenario, run in runs.items() for kind in run.faults}
