"""Hold heapmend's reports and patches to runs against the real library.

    runs.py SOURCE HEAPMEND CLANG [LIBRARY]

SOURCE has functions `long NAME(void)`, which run under AddressSanitizer before
and after the repair. The end of each name says what has to hold:

    _ok         there is no report, and the run loses nothing
    _bad        there is a report, the run leaks, and the patched one does not
    _unpatched  there is a report, the run leaks, and it still does

No patch may change a result. LIBRARY is a name for pkg-config.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

FUNCTION = re.compile(r"^long (\w+_(?:ok|bad|unpatched))\(void\)", re.M)
DRIVER = Path(__file__).with_name("runs.c")
# The library is not instrumented, so a freed block is also overwritten.
ENVIRONMENT = {"ASAN_OPTIONS": "detect_leaks=0:max_free_fill_size=4096",
               "G_SLICE": "always-malloc"}


class Run(NamedTuple):
    result: str
    leaks: bool


def output_of(command: list[str], check: bool = True) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True,
                          check=check, env=os.environ | ENVIRONMENT).stdout


def run_all(clang: str, flags: list[str], names: list[str]) -> list[Run]:
    each = " ".join(f"RUN({name})" for name in names)
    output_of([clang, "-fsanitize=address", "-w", f"-DEACH={each}", "a.c",
               str(DRIVER), *flags])
    return [Run(result, leaks == "1") for result, leaks in
            map(str.split, output_of(["./a.out"]).splitlines())]


def main() -> int:
    source, heapmend, clang, *library = sys.argv[1:]
    compiling, linking = (
        output_of(["pkg-config", part, *library]).split() if library else []
        for part in ("--cflags", "--libs"))
    text = Path(source).read_text()
    names = FUNCTION.findall(text)
    Path("a.c").write_text(text)
    before = run_all(clang, compiling + linking, names)
    said = output_of([heapmend, "repair", "--apply", "a.c", "--", *compiling],
                     check=False)
    print(said)
    after = run_all(clang, compiling + linking, names)
    wrong = 0
    for name, old, new in zip(names, before, after, strict=True):
        is_reported = bool(re.search(f"warning: .* in '{name}'", said))
        has_bug = not name.endswith("_ok")
        if (is_reported, old.leaks, new) != (
                has_bug, has_bug,
                Run(old.result, name.endswith("_unpatched"))):
            print(f"wrong: {name}: reported={is_reported}, {old}, then {new}")
            wrong += 1
    return 1 if wrong or not names else 0


if __name__ == "__main__":
    sys.exit(main())
