"""The types and functions that a program has because a step calls for them."""

from function import Function, Inputs
from syntax import Statement


class Helpers:
    """Shared by a program's tasks. The first definition of a name stands."""

    def __init__(self) -> None:
        self.types: dict[str, str] = {}
        self.functions: dict[str, Function] = {}

    def declare(self, name: str, text: str) -> None:
        self.types.setdefault(name, text)

    def define(self, signature: str, *body: Statement, call: str = "") -> None:
        """A body with a place for a mistake needs a `call` that shows it."""
        name = signature.partition("(")[0].split()[-1].lstrip("*")
        self.functions.setdefault(
            name, Function(name, signature, body, call, Inputs()))
