"""Configuration of the lit suites under test/.

    lit --config-prefix llvm-lit --param build=DIR test

A test's RUN lines run under bash, in an empty directory of its own.
"""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

# lit provides these, and has no type annotations.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]
formats: Any = importlib.import_module("lit.formats")

ROOT = Path(__file__).resolve().parent
BUILD = Path(lit_config.params.get("build", ROOT / "build")).resolve()
LIT = os.path.abspath(sys.argv[0])
ZRAN = Path("/usr/share/doc/zlib1g-dev/examples/zran.c")
# Each is a feature for REQUIRES lines. install-deps.sh --test has them all.
OPTIONAL_PROGRAMS = (
    "arm-none-eabi-gcc", "avr-gcc",
    "autoreconf", "bison", "ccache", "chromium", "clang-apply-replacements",
    "cmake", "distcc", "distccd", "dpkg-shlibdeps", "gcc", "git", "libtoolize",
    "make", "man", "meson", "ninja", "patch", "pre-commit", "strace", "zsh",
)
# The libraries that have models, by their names for pkg-config. Each is a
# feature too.
LIBRARIES = ("glib-2.0", "jansson", "libcurl", "libtasn1", "libxml-2.0",
             "openssl", "sqlite3", "zlib")
# Only to end a test that hangs.
TIMEOUT_SECONDS = 600


def configured_clang() -> str:
    """The compiler that the build was asked to use."""
    cache = BUILD / "CMakeCache.txt"
    text = cache.read_text(errors="replace") if cache.is_file() else ""
    entry = re.search(r"^HEAPMEND_CLANG:\w+=(.+)$", text, re.MULTILINE)
    return entry.group(1) if entry else "clang"


def llvm_tools() -> Path:
    """That compiler's own bin, even if its name on PATH is a wrapper."""
    clang = configured_clang()
    if not shutil.which(clang):
        lit_config.fatal(f"cannot find the compiler '{clang}'")
    resources = subprocess.check_output([clang, "-print-resource-dir"])
    return Path(os.fsdecode(resources.strip())).parents[2] / "bin"


def require(program: Path, advice: str) -> str:
    """The file's path, quoted for the shell."""
    if not program.is_file():
        lit_config.fatal(f"there is no {program}; {advice}")
    return shlex.quote(str(program))


tools = llvm_tools()
for tool in ("FileCheck", "not", "split-file", "count"):
    require(tools / tool, "install LLVM's test tools (Debian: llvm-N-tools)")
clang = require(tools / "clang", "install Clang")
other_clangs = sorted(
    shlex.quote(str(found))
    for found in Path("/usr/lib").glob("llvm-*/bin/clang")
    if found.parent.resolve() != tools.resolve())
HOW_TO_BUILD = "build heapmend, or name its build with --param build=DIR"
heapmend = require(BUILD / "bin" / "heapmend", HOW_TO_BUILD)
plugin = require(BUILD / "lib" / "heapmend.so", HOW_TO_BUILD)

config.name = "heapmend"
config.suffixes = [".c", ".test"]
config.excludes = ["Inputs", "Cases", "unit"]
config.test_source_root = str(ROOT)
config.test_exec_root = str(BUILD / "lit")
# Patches to the tests' sources are not to follow this project's own style.
(BUILD / "lit").mkdir(exist_ok=True)
(BUILD / "lit" / ".clang-format").write_text("DisableFormat: true\n")
config.test_format = formats.ShTest(
    execute_external=True,
    preamble_commands=["rm -rf '%t.dir' && mkdir -p '%t.dir' && cd '%t.dir'"],
)
config.environment["PATH"] = os.pathsep.join([str(tools), os.environ["PATH"]])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
# The build may lie inside a repository, where `git apply` skips other paths.
config.environment["GIT_CEILING_DIRECTORIES"] = str(BUILD)

# An earlier entry may use a later one.
config.substitutions += [
    # Analyses the test itself; every report must have a CHECK line.
    ("%check_reports", "%capture '%s' && "
     "{ %heapmend check || test $? = 1; } | %reports '%s'"),
    ("%reports", "%python %root/test/Inputs/in-source-order.py "
     "FileCheck --implicit-check-not=warning:"),
    # Repairs a copy, a.c, that has no // comments for a CHECK line to match,
    # and requires that the result compiles and has no bug left.
    ("%check_repairs", "%copy_source && %capture a.c && "
     "%heapmend repair --apply && %exact '%s' < a.c && "
     "%capture -Werror a.c && %heapmend check"),
    # Holds the reports and patches of the test's functions to real runs.
    ("%check_runs", "%python %root/test/Models/Inputs/runs.py '%s' "
     "%heapmend %clang"),
    # Runs scenario() of scenario.c against a.c under AddressSanitizer, with
    # each allocation failing in turn. A crash or a lost block fails it.
    ("%run_scenario", "bash %root/test/Inputs/run-scenario.sh %clang"),
    ("%copy_source", "grep -v '^ *//' '%s' > a.c"),
    # split-file removes an empty directory and makes it anew.
    ("%unpack", "split-file '%s' \"$PWD\" && cd \"$PWD\""),
    ("%exact", "FileCheck --match-full-lines --strict-whitespace"),
    ("%capture", "%clang %plugin -fsyntax-only"),
    ("%plugin", f"-fplugin={plugin}"),
    ("%clang_headers", shlex.quote(str(tools.parent / "include"))),
    ("%clang", clang),
    ("%other_clangs", " ".join(other_clangs)),
    ("%heapmend", heapmend),
    ("%build", shlex.quote(str(BUILD))),
    ("%lit", f"{shlex.quote(sys.executable)} {shlex.quote(LIT)}"),
    ("%python", shlex.quote(sys.executable)),
    ("%root", shlex.quote(str(ROOT))),
    ("%zran", str(ZRAN)),
]

if shutil.which("pkg-config"):
    for library in LIBRARIES:
        if subprocess.run(["pkg-config", library]).returncode == 0:
            config.available_features.add(library)
    found = subprocess.run(["pkg-config", "--cflags", *LIBRARIES],
                           capture_output=True, text=True)
    if found.returncode == 0:
        config.available_features.add("library-headers")
        flags = found.stdout.strip()
        config.substitutions.insert(0, ("%library_flags", flags))
# Root reads any file, unless it gives that power up.
unprivileged = ["env"] if os.geteuid() else [
    "setpriv", "--bounding-set=-dac_override,-dac_read_search"]
if (shutil.which(unprivileged[0])
        and subprocess.run([*unprivileged, "true"]).returncode == 0):
    config.available_features.add("unprivileged")
    config.substitutions.append(("%unprivileged", " ".join(unprivileged)))
if ZRAN.is_file():
    config.available_features.add("zran")
for program in OPTIONAL_PROGRAMS:
    if shutil.which(program, path=config.environment["PATH"]):
        config.available_features.add(program)
if importlib.util.find_spec("yaml"):
    config.available_features.add("yaml")
if "slow" in lit_config.params:
    config.available_features.add("slow")
if "SARIF_SCHEMA" in os.environ:
    config.environment["SARIF_SCHEMA"] = os.environ["SARIF_SCHEMA"]
if other_clangs:
    config.available_features.add("other-clang")
if (BUILD / "bin" / "heapmend-unit-fuzzer").is_file():
    config.available_features.add("sanitized")
    # Clang's libraries are not instrumented, but share inline code that is.
    config.environment["ASAN_OPTIONS"] = (
        "allow_user_poisoning=0:detect_container_overflow=0")
# lit needs psutil for this.
if lit_config.maxIndividualTestTimeIsSupported[0]:
    lit_config.maxIndividualTestTime = TIMEOUT_SECONDS
