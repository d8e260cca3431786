"""A lit suite that uses heapmend.

Run `lit -v` on this directory, with heapmend, clang and FileCheck on PATH.
Tests write to a temporary directory, or to DIR with `--param output=DIR`.
"""

import atexit
import importlib
import os
import shlex
import shutil
import subprocess
import tempfile
from typing import Any

# lit provides these, and has no type annotations.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]
formats: Any = importlib.import_module("lit.formats")

for tool in ("heapmend", "clang", "FileCheck", "not"):
    if not shutil.which(tool):
        lit_config.fatal(f"there is no '{tool}' on PATH")

output = lit_config.params.get("output")
if not output:
    output = tempfile.mkdtemp(prefix="heapmend-example-")
    atexit.register(shutil.rmtree, output, ignore_errors=True)

config.name = "heapmend-example"
config.suffixes = [".c", ".test"]
config.excludes = ["src"]
config.test_source_root = os.path.dirname(os.path.abspath(__file__))
config.test_exec_root = os.path.abspath(output)

# Each test starts with an empty store of its own.
config.test_format = formats.ShTest(
    execute_external=True,
    preamble_commands=["export HEAPMEND_DIR='%t.store' && rm -rf '%t.store'"],
)

flag = subprocess.check_output(["heapmend", "cflags"], text=True).strip()
config.substitutions.append(
    ("%capture", f"clang {shlex.quote(flag)} -fsyntax-only"))
