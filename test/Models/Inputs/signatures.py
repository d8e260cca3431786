"""Compare models and contracts with the declarations in the real headers.

    signatures.py HEADER MODEL... -- CLANG FLAG...

A model that differs would not apply. It has to name every parameter, and may
name those of a `...`. A contract beside a model may leave out the last ones.
"""

import re
import subprocess
import sys
from typing import NamedTuple

FUNCTION = re.compile(
    r"^(?:define|declare) (?P<result>.*?)@(?P<name>\w+)\(", re.MULTILINE)
PREFIX = re.compile(r"^__heapmend_(contract|at_zero)_")
INTEGER = re.compile(r"\b(i\d+|bool|char|short|int|long)\b")


class Signature(NamedTuple):
    name: str
    result: str
    parameters: list[str]


def kind(spelling: str) -> str:
    """Of a type as C++ or LLVM's IR spells it."""
    words = spelling.split()
    if re.fullmatch(r"(\w*signed )?char( const)?\*", spelling):
        return "text"
    if "*" in spelling or "ptr" in words:
        return "pointer"
    if {"float", "double", "x86_fp80", "fp128"} & set(words):
        return "floating"
    if INTEGER.search(spelling):
        return "integer"
    if spelling == "...":
        return spelling
    return "nothing" if "void" in words else "record or enumeration"


def compiled(clang: list[str], source: str) -> str:
    return subprocess.run(
        [*clang, "-S", "-emit-llvm", "-fno-builtin", "-w", "-o-", "-xc", "-"],
        input=source, stdout=subprocess.PIPE, text=True, check=True).stdout


def signatures(clang: list[str], file: str,
               names: list[str]) -> list[Signature]:
    """Each is read from the mangled name of a twin that has its type."""
    twins = "".join(
        f"#undef {name}\n"
        f"__attribute__((overloadable)) __typeof__(*{name}) twin_{name};\n"
        f"void *use_{name} = twin_{name};\n" for name in names)
    text = compiled(clang, f'#include "{file}"\n{twins}')
    declared = [one for one in FUNCTION.finditer(text)
                if "twin_" in one["name"]]
    spelled = subprocess.run(
        ["llvm-cxxfilt"], input="\n".join(one["name"] for one in declared),
        stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    found = []
    for one, spelling in zip(declared, spelled):
        name, flat = spelling.removeprefix("twin_")[:-1].split("(", 1)
        # The parameters of a callback are not the function's.
        count = 1
        while count:
            flat, count = re.subn(r"\([^()]*\)", "*", flat)
        result = kind(one["result"])
        found.append(Signature(name, result, [
            kind(each) for each in flat.split(", ") if each]))
    return found


def defined_in(clang: list[str], file: str) -> list[Signature]:
    text = compiled(clang, f'#include "{file}"')
    return signatures(clang, file, [
        one["name"] for one in FUNCTION.finditer(text)
        if one[0].startswith("define") and " internal " not in one[0]])


def stands_for(own: str, real: str) -> bool:
    return own == real or (own, real) == ("pointer", "text") or (
        real == "record or enumeration" and own in ("integer", "pointer"))


def agrees(model: Signature, real: Signature, is_whole: bool) -> bool:
    own, wanted = model.parameters, real.parameters
    if "..." in wanted and "..." not in own:
        wanted = wanted[:-1]
        own = own[:len(wanted)]
    only_borrows = model.name != real.name and model.result == "nothing"
    return (all(map(stands_for, own, wanted))
            and (len(own) == len(wanted) or
                 (len(own) < len(wanted) and not is_whole))
            and (model.result == real.result or only_borrows or
                 (model.name != real.name and real.result == "nothing")))


def main() -> int:
    split = sys.argv.index("--")
    header, *files = sys.argv[1:split]
    clang = sys.argv[split + 1:]
    models = [one for file in files for one in defined_in(clang, file)]
    modelled = {one.name for one in models}
    names = sorted({PREFIX.sub("", name) for name in modelled})
    real = {one.name: one for one in signatures(clang, header, names)}
    wrong = 0
    for model in models:
        name = PREFIX.sub("", model.name)
        if not agrees(model, real[name],
                      model.name == name or name not in modelled):
            print(f"{model} does not agree with {real[name]}")
            wrong += 1
    print(f"{len(names)} functions, {wrong} wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
