"""Prints the absolute paths in a log of `strace -xx` that a test may not use.

    opened.py LOG OWN FORBIDDEN...

Those are the paths in a FORBIDDEN directory, unless they are in OWN or lead
to it. A project's `.clang-format` may lie in any folder above it.
"""

import os
import re
import sys
from pathlib import Path

log, own, *forbidden = map(Path, sys.argv[1:])
# strace cuts other strings than paths short, and marks those with dots.
WHOLE_PATH = re.compile(r'"(\\x2f(?:\\x[0-9a-f]{2})*)"(?!\.)')
names = set(WHOLE_PATH.findall(log.read_text()))
if not names:
    sys.exit(f"{log} names no file")
for name in sorted(names):
    text = os.fsdecode(bytes.fromhex(name.replace("\\x", "")))
    path = Path(os.path.normpath(text))
    is_own = (path.is_relative_to(own) or path in own.parents
              or path.name.endswith("clang-format"))
    if not is_own and any(map(path.is_relative_to, forbidden)):
        print(path)
