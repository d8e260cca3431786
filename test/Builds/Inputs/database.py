"""Prints a compile_commands.json for commands that end in their source.

    database.py command|arguments COMMAND...

Each command is first run, so that only what a compiler accepts is listed.
"""

import json
import os
import shlex
import subprocess
import sys

form, *commands = sys.argv[1:]
entries = []
for command in commands:
    words = shlex.split(command)
    subprocess.run(words, check=True)
    entries.append({
        "directory": os.getcwd(),
        "file": words[-1],
        form: command if form == "command" else words,
    })
text = json.dumps(entries, indent=2, ensure_ascii=False)
sys.stdout.buffer.write(os.fsencode(text + "\n"))
