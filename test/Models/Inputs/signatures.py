"""Compare models and contracts with the declarations in the real headers.

    signatures.py HEADER MODEL... -- CLANG FLAG...

Both are compiled to LLVM's IR, where a type is a pointer, an integer or a
floating number. A model may leave out the last parameters, and may name those
of a `...`.
"""

import re
import subprocess
import sys
from typing import NamedTuple

FUNCTION = re.compile(
    r"^(?:define|declare) (?P<result>.*?)@(?P<name>\w+)\((?P<parameters>.*)\)",
    re.MULTILINE)
PREFIX = re.compile(r"^__heapmend_(contract|at_zero)_")


class Signature(NamedTuple):
    name: str
    result: str
    parameters: list[str]


def kind(spelling: str) -> str:
    if "*" in spelling or "ptr" in spelling.split():
        return "pointer"
    if "..." in spelling:
        return "..."
    if re.search(r"\bi\d+\b", spelling):
        return "integer"
    return "nothing" if "void" in spelling.split() else "floating"


def signatures(clang: list[str], source: str, keyword: str) -> list[Signature]:
    text = subprocess.run(
        [*clang, "-S", "-emit-llvm", "-fno-builtin", "-w", "-o-", "-xc", "-"],
        input=source, stdout=subprocess.PIPE, text=True, check=True).stdout
    found = []
    for match in FUNCTION.finditer(text):
        if not match[0].startswith(keyword) or " internal " in match[0]:
            continue
        # The parameters of a callback are not the function's.
        flat, count = match["parameters"], 1
        while count:
            flat, count = re.subn(r"\([^()]*\)", "", flat)
        found.append(Signature(match["name"], kind(match["result"]),
                               [kind(one) for one in flat.split(",") if one]))
    return found


def agrees(model: Signature, real: Signature) -> bool:
    fixed = [one for one in real.parameters if one != "..."]
    own = model.parameters
    if "..." in real.parameters:
        own = own[:len(fixed)]
    if model.name != real.name:
        only_borrows = model.result == "nothing" and not own
        if only_borrows or real.result == "nothing":
            return own == fixed[:len(own)]
    return model.result == real.result and own == fixed[:len(own)]


def main() -> int:
    split = sys.argv.index("--")
    header, *files = sys.argv[1:split]
    clang = sys.argv[split + 1:]
    models = [one for file in files
              for one in signatures(clang, f'#include "{file}"', "define")]
    names = sorted({PREFIX.sub("", one.name) for one in models})
    # A twin has the type of the function, or of what a pointer points to.
    twins = "".join(f"#undef {name}\n"
                    f"__typeof__(*{name}) real_{name};\n"
                    f"void *use_{name} = real_{name};\n" for name in names)
    real = {one.name.removeprefix("real_"): one for one in signatures(
        clang, f'#include "{header}"\n{twins}', "declare")}
    wrong = 0
    for model in models:
        name = PREFIX.sub("", model.name)
        if not agrees(model, real[name]._replace(name=name)):
            print(f"{model} does not agree with {real[name]}")
            wrong += 1
    print(f"{len(names)} functions, {wrong} wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
