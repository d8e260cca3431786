"""Fails for a function that frees its block above its `last use`, or that is
named `_patched` and does not free it."""

import re
import sys

functions = re.findall(r"^void (\w+)\([^\n]*\{\n(.*?)^\}",
                       open(sys.argv[1]).read(), re.MULTILINE | re.DOTALL)
assert functions
faults = []
for name, body in functions:
    before, after = body.split("/* last use */")
    before, _, line = before.rpartition("\n")
    if "free(p)" in before + line:
        faults.append(f"{name} frees its block too early:\n{body}")
    elif name.endswith("_patched") and "free(p)" not in after:
        faults.append(f"{name} has no patch")
sys.exit("\n".join(faults) or None)
