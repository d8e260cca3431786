"""A subject: a directory, and the commands that compile its C files."""

import json
import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from process import BenchError

# The benchmark sets the action, the output and the optimisation itself.
DROPPED = re.compile(r"-c|-[Oo].*|-g.*|-M.*|-Wp,-M.*|-Werror.*|-fplugin=.*")
DROPPED_WITH_VALUE = "-o", "-MF", "-MT", "-MQ"
LAUNCHERS = "ccache", "sccache", "distcc", "icecc"


@dataclass(frozen=True)
class Command:
    directory: Path
    source: Path
    flags: tuple[str, ...]

    @property
    def operand(self) -> str:
        """The source, as the compiler is given it."""
        return os.path.relpath(self.source, self.directory)


@dataclass(frozen=True)
class Subject:
    directory: Path
    commands: list[Command]
    # Which files these are, in words.
    rule: str


def parse_command(directory: Path, file: str, words: Sequence[str]) -> Command:
    """Keeps what is particular to the file of a whole compiler command."""
    directory = directory.resolve()
    source = (directory / file).resolve()
    flags = []
    rest = iter(words[2 if Path(words[0]).name in LAUNCHERS else 1:])
    for word in rest:
        if word in DROPPED_WITH_VALUE:
            next(rest, None)
        elif not (DROPPED.fullmatch(word)
                  or (directory / word).resolve() == source):
            flags.append(word)
    return Command(directory, source, tuple(flags))


def project(directory: Path) -> Subject:
    database = directory / "compile_commands.json"
    try:
        commands = [
            parse_command(directory / entry["directory"], entry["file"],
                          entry.get("arguments")
                          or shlex.split(entry["command"]))
            for entry in json.loads(database.read_bytes())
            if entry["file"].endswith(".c")]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise BenchError(f"cannot read {database}: {error}") from error
    return Subject(directory.resolve(), list(dict.fromkeys(commands)),
                   "the C files of its compile_commands.json")
