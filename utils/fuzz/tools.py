"""Runs Clang, heapmend and the driver on a generated program."""

import json
import os
import shlex
import subprocess
from pathlib import Path

from oracle import Edit, Report
from program import ENTRIES, UNITS
from runs import Runs, parse_runs

HERE = Path(__file__).resolve().parent
SECONDS_PER_COMMAND = 300
SANITIZE = ["-fsanitize=address", "-fsanitize-recover=address", "-fno-builtin"]
WRAPPED = ("malloc", "calloc", "realloc", "strdup", "free", "open", "read",
           "pipe", "close", "exit", "pthread_mutex_lock",
           "pthread_mutex_unlock")
# These would send the capture elsewhere, or change what the driver sees.
IGNORED_VARIABLES = "HEAPMEND_DIR", "ASAN_OPTIONS"


class ToolError(Exception):
    """A command could not start, failed, or did not finish."""


def _call(command: list[str], folder: Path, worst_status: int = 0) -> str:
    environment = {name: value for name, value in os.environ.items()
                   if name not in IGNORED_VARIABLES}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL,
            capture_output=True, text=True, errors="replace",
            timeout=SECONDS_PER_COMMAND)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(str(error)) from error
    if not 0 <= done.returncode <= worst_status:
        raise ToolError(f"{shlex.join(command)} gave status "
                        f"{done.returncode}\n{done.stderr[-2000:]}")
    return done.stdout


class Tools:
    def __init__(self, heapmend: str, clang: str, scratch: Path) -> None:
        self._heapmend = heapmend
        self._clang = clang
        self._driver = str(scratch / "driver.o")
        self._program = str(scratch / "program")
        self._plugin = _call([heapmend, "cflags"], scratch).strip()
        _call([clang, "-fno-builtin", "-c", str(HERE / "driver.c"),
               "-o", self._driver], scratch)

    def explore(self, folder: Path, leak_sanitizer: bool = False) -> Runs:
        _call([self._clang, *SANITIZE, "-w", f"-I{HERE}", ENTRIES,
               self._driver, *(f"-Wl,--wrap={name}" for name in WRAPPED),
               "-o", self._program], folder)
        asked = ["--leak-sanitizer"] if leak_sanitizer else []
        return parse_runs(_call([self._program, *asked], folder))

    def edits(self, folder: Path, releasers: list[str],
              summaries: bool) -> list[Edit]:
        """Every small edit to the captured tasks, with the proof's verdict."""
        prefix = Path(self._heapmend).parent.parent
        text = _call([str(prefix / "bin" / "heapmend-edits"),
                      *(["--summaries"] if summaries else []),
                      str(prefix / "lib"), ".heapmend", *releasers], folder)
        return [Edit(**json.loads(line)) for line in text.splitlines()]

    def capture(self, folder: Path) -> None:
        _call([self._clang, self._plugin, "-c", *UNITS], folder)

    def check(self, folder: Path) -> list[Report]:
        return self._reports(["check"], folder, worst_status=1)

    def repair(self, folder: Path, diff: str) -> list[Report]:
        """Edits the sources, and leaves the edits in the file `diff`."""
        return self._reports(["repair", "--apply", "--patch", diff], folder)

    def _reports(self, arguments: list[str], folder: Path,
                 worst_status: int = 0) -> list[Report]:
        text = _call([self._heapmend, *arguments, "-j=1", "--json", "-"],
                     folder, worst_status)
        try:
            return [Report(bug["function"], bug["kind"],
                           f"{site['file']}:{site['line']}",
                           bool(bug["patches"]) and "unrepaired" not in site)
                    for bug in json.loads(text)["bugs"]
                    for site in bug["sites"]]
        except (ValueError, KeyError) as error:
            raise ToolError(f"unreadable report: {error!r}") from error
