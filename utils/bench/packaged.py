"""The subjects that come from Debian packages."""

import shlex
import shutil
from collections.abc import Callable
from pathlib import Path

import debian
import kernel
from process import run
from subject import Command, Subject, parse_command

ZLIB_EXAMPLES = "/usr/share/doc/zlib1g-dev/examples"
# It needs a header that zlib does not install.
ZLIB_LEFT_OUT = "infcover.c"
STB_LIBRARIES = "ds", "image", "image_write", "include", "vorbis"
LINUX_DIRECTORY = "security/selinux/ss"


def zlib(work: Path, clang: str) -> Subject:
    sources = debian.shipped("zlib1g-dev", f"{ZLIB_EXAMPLES}/*.c")
    return Subject(
        sources[0].parent,
        [Command(source.parent, source, ()) for source in sources
         if source.name != ZLIB_LEFT_OUT],
        f"zlib's examples, but for {ZLIB_LEFT_OUT}")


def stb(work: Path, clang: str) -> Subject:
    """Each library is one header, which is compiled here as a C file."""
    folder = work / "stb"
    folder.mkdir(exist_ok=True)
    commands = []
    for name in STB_LIBRARIES:
        source = folder / f"stb_{name}.c"
        header, = debian.shipped("libstb-dev",
                                 f"/usr/include/stb/stb_{name}.h")
        shutil.copyfile(header, source)
        commands.append(Command(folder, source,
                                (f"-DSTB_{name.upper()}_IMPLEMENTATION",)))
    return Subject(folder, commands,
                   ", ".join(f"stb_{name}" for name in STB_LIBRARIES))


def libiberty(work: Path, clang: str) -> Subject:
    build = _configured(work, clang, "libiberty", [], ["config.h"])
    return Subject(
        build, _commands(build, "$(COMPILE.c)", "$(REQUIRED_OFILES:.o=.c)"),
        "the files of libiberty that every host builds")


def bfd(work: Path, clang: str) -> Subject:
    debian.require("zlib1g-dev")
    build = _configured(
        work, clang, "bfd",
        ["--disable-nls", "--with-system-zlib", "--without-zstd"],
        ["bfd.h", "bfdver.h", "targmatch.h"])
    return Subject(
        build, _commands(build, "$(COMPILE) -DDEBUGDIR='\"/usr/lib/debug\"'",
                         "$(BFD32_LIBS_CFILES)"),
        "the files of bfd that every target builds")


def linux(work: Path, clang: str) -> Subject:
    tree = kernel.tree(work)
    return Subject(tree, kernel.commands(tree, clang, LINUX_DIRECTORY),
                   f"{LINUX_DIRECTORY} of Linux, under defconfig")


def _configured(work: Path, clang: str, library: str, options: list[str],
                headers: list[str]) -> Path:
    """The build directory of a library of binutils, with its headers made."""
    debian.require("make")
    tree = debian.unpacked("binutils-source",
                           "/usr/src/binutils/binutils-*.tar.xz", work)
    build = tree / f"build-{library}"
    done = build / "configured"
    if not done.is_file():
        build.mkdir(exist_ok=True)
        run([f"../{library}/configure", f"CC={clang}", *options],
            build).require()
        run(["make", *headers], build).require()
        done.touch()
    return build


def _commands(build: Path, compiler: str, sources: str) -> list[Command]:
    """Has the makefile expand a compiler command and a list of sources."""
    command, files = run(
        ["make", "-s", "--eval",
         f"show: ; @:$(info {compiler})"
         f"$(info $(addprefix $(srcdir)/,{sources}))", "show"],
        build).require().output.splitlines()
    return [parse_command(build, file, shlex.split(command))
            for file in sorted(files.split())]


SUBJECTS: dict[str, Callable[[Path, str], Subject]] = {
    "zlib": zlib, "stb": stb, "libiberty": libiberty, "bfd": bfd,
    "linux": linux}
PACKAGES = "zlib1g-dev", "libstb-dev", "binutils-source", "linux-source"
