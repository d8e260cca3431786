"""Finds and unpacks what Debian packages ship."""

import tempfile
from pathlib import Path

from process import BenchError, run


def require(*packages: str) -> None:
    if missing := [package for package in packages if not version(package)]:
        raise BenchError("packages are missing; run: apt-get install "
                         + " ".join(missing))


def version(package: str) -> str | None:
    """None if the package is not installed."""
    try:
        found = run(["dpkg-query", "-W", "-f",
                     "${db:Status-Status} ${Version}\n", package], Path("/"))
    except BenchError:
        return None
    return next((line.split()[1] for line in found.output.splitlines()
                 if line.startswith("installed ")), None)


def shipped(package: str, pattern: str) -> list[Path]:
    """The package's files that match an absolute pattern, sorted."""
    if not (found := sorted(Path("/").glob(pattern.lstrip("/")))):
        raise BenchError(f"there is no {pattern}; run: apt-get install "
                         f"{package}")
    return found


def unpacked(package: str, pattern: str, work: Path) -> Path:
    """The tree of the package's archive, unpacked once per work directory."""
    archive = shipped(package, pattern)[-1]
    tree = work / archive.name.removesuffix(".tar.xz")
    if not tree.is_dir():
        # An interrupt must not leave half a tree to be taken for the whole.
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            run(["tar", "-xf", archive], Path(scratch)).require()
            Path(scratch, tree.name).rename(tree)
    return tree
