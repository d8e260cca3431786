"""Reads the output of heapmend-edits, and prints the functions in which the
prover accepts an edit whose new text holds the given code."""

import json
import re
import sys

wanted = re.compile(r"\s*".join(map(re.escape, sys.argv[1].split())))
verdicts = {}
for edit in map(json.loads, sys.stdin):
    if edit["kind"] == "release" and wanted.search(edit["text"]):
        verdicts[edit["function"]] = (verdicts.get(edit["function"], False)
                                      or not edit["blocker"])
for function, is_proved in sorted(verdicts.items()):
    print("proved" if is_proved else "refused", function)
