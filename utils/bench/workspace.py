"""A copy of a subject that may be edited and patched."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ctext
from process import BenchError, run
from subject import Command, Subject
from toolchain import Toolchain

# Any bytes survive a round trip through it.
ENCODING = "latin-1"


def read(file: Path) -> str:
    return file.read_bytes().decode(ENCODING)


def count_lines(file: Path) -> int:
    return file.read_bytes().count(b"\n")


class Workspace:
    """Holds only the files that the commands read, so a part of Linux is
    cheap to copy. The subject's own directory is never written to."""

    def __init__(self, subject: Subject, tools: Toolchain,
                 scratch: Path) -> None:
        self.rule = subject.rule
        self.tools = tools
        self.scratch = scratch
        self.root = scratch / "sources"
        inputs = {command: self._inputs(command)
                  for command in subject.commands}
        usable = [command for command in inputs if inputs[command]]
        if not usable:
            raise BenchError("Clang compiles no C file of "
                             f"{subject.directory}")
        self._origin = Path(os.path.commonpath([
            subject.directory, *(command.directory for command in usable),
            *(os.path.normpath(command.directory / name) for command in usable
              for name in inputs[command] if not os.path.isabs(name))]))
        # The files that Clang does not compile.
        self.left_out = [os.path.relpath(command.source, self._origin)
                         for command in inputs if not inputs[command]]
        self._files = self._copy({command.directory / name
                                  for command in usable
                                  for name in inputs[command]})
        self.commands = [self._moved(command) for command in usable]
        # One command for each file, though it may be compiled in several ways.
        self.sources = {command.source: command for command in self.commands}

    def name(self, file: Path) -> str:
        return str(file.relative_to(self.root))

    def functions(self, source: Path) -> list[ctext.Function]:
        output = self.tools.run_clang(self.sources[source], "-E").require()
        return ctext.functions(read(source), output.output)

    def original_includes(self, command: Command) -> list[Path]:
        """Where another compiler finds the headers that Clang did not read."""
        folders = (Path(os.path.normpath(command.directory / flag[2:]))
                   for flag in command.flags if flag.startswith("-I"))
        return [self._origin / self.name(folder) for folder in folders
                if folder.is_relative_to(self.root)]

    def capture(self, store: Path) -> None:
        """Fills a store without the cost of a build."""
        (self.scratch / "compile_commands.json").write_text(json.dumps([
            {"directory": str(command.directory), "file": command.operand,
             "arguments": self.tools.clang_words(
                 command, "-c", "-o", str(self.scratch / f"{index}.o"))}
            for index, command in enumerate(self.commands)]))
        run([self.tools.heapmend, "capture", "--quiet", "-p", self.scratch],
            self.root, store).require()

    def changed(self) -> list[Path]:
        return [self.root / name for name in self._files
                if (self.root / name).read_bytes()
                != (self._origin / name).read_bytes()]

    @contextmanager
    def edited(self, file: Path, text: str) -> Iterator[None]:
        """Afterwards undoes the edit, and any patch that was applied."""
        file.write_bytes(text.encode(ENCODING))
        try:
            yield
        finally:
            for changed in self.changed():
                shutil.copyfile(self._origin / self.name(changed), changed)

    def _inputs(self, command: Command) -> list[str]:
        """The files that a command reads; none if it fails."""
        rule = self.scratch / "inputs.d"
        if self.tools.run_clang(command, "-fsyntax-only", "-MD", "-MF",
                                str(rule)).status:
            return []
        names = os.fsdecode(rule.read_bytes()).partition(": ")[2]
        return [re.sub(r"\\(.)", r"\1", name)
                for name in re.findall(r"(?:\\.|[^\s\\])+", names)]

    def _copy(self, files: set[Path]) -> list[Path]:
        copied = set()
        for file in files:
            plain = Path(os.path.normpath(file))
            if plain.is_relative_to(self._origin):
                # An include of a/../b.h needs the directory a.
                for parent in file.parents:
                    self._make_directory(Path(os.path.normpath(parent)))
                name = plain.relative_to(self._origin)
                shutil.copyfile(file, self.root / name)
                copied.add(name)
        return sorted(copied)

    def _make_directory(self, original: Path) -> None:
        if original.is_relative_to(self._origin):
            (self.root / original.relative_to(self._origin)).mkdir(
                parents=True, exist_ok=True)

    def _moved(self, command: Command) -> Command:
        self._make_directory(command.directory)
        origin = re.compile(re.escape(str(self._origin)) + r"(?![\w.-])")
        return Command(
            self.root / command.directory.relative_to(self._origin),
            self.root / command.source.relative_to(self._origin),
            tuple(origin.sub(lambda _: str(self.root), flag)
                  for flag in command.flags))
