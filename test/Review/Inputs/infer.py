"""Writes a report.json with the fields that Infer's jsonbug.atd requires.

Each line of standard input is: TYPE FILE FUNCTION LINE [LINES OF THE TRACE].
"""

import json
import sys


def entry(number, kind, file, function, line, *trace):
    return {
        "bug_type": kind,
        "qualifier": "Written for a test.",
        "severity": "ERROR",
        "category": "Test",
        "line": int(line),
        "column": -1,
        "procedure": function,
        "procedure_start_line": 1,
        "file": file,
        "bug_trace": [
            {"level": 0, "filename": file, "line_number": int(step),
             "column_number": -1, "description": "a step"}
            for step in trace
        ],
        "bug_trace_length": len(trace),
        "bug_trace_max_depth": 0,
        "key": f"key-{number}",
        "hash": f"hash-{number}",
        "bug_type_hum": kind.capitalize(),
    }


print(json.dumps(
    [entry(number, *line.split()) for number, line in enumerate(sys.stdin)],
    indent=1))
