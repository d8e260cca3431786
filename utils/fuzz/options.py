"""The command line that fuzz.py and edits.py share."""

import argparse
import shutil
from pathlib import Path


def _executable(name: str) -> str:
    if not (path := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"no executable at {name}")
    return str(Path(path).absolute())


def option_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--heapmend", type=_executable, metavar="PATH",
                        default="build/bin/heapmend",
                        help="the heapmend to test (default: %(default)s)")
    parser.add_argument("--clang", type=_executable, metavar="PATH",
                        default="clang",
                        help="the Clang that it was built for "
                        "(default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N",
                        help="the seed of the first program; the others "
                        "count up from it (default: %(default)s)")
    parser.add_argument("--count", type=int, default=20, metavar="N",
                        help="the number of programs (default: %(default)s)")
    parser.add_argument("--keep", type=Path, metavar="DIR",
                        help="keep each program and its results in DIR/SEED; "
                        "DIR must be new or empty")
    return parser


def parse_options(parser: argparse.ArgumentParser) -> argparse.Namespace:
    options = parser.parse_args()
    keep = options.keep
    if keep and keep.exists() and (not keep.is_dir() or any(keep.iterdir())):
        parser.error(f"--keep: {keep} is not an empty directory")
    return options
