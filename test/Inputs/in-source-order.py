"""Runs a command on heapmend's reports, sorted by position, so that a test can
keep each CHECK line beside its bug. The tool lists them by worth."""

import re
import subprocess
import sys

HEADING = re.compile(rb"(.*?):(\d+):\d+: warning: ")

blocks = sys.stdin.buffer.read().split(b"\n\n")
places = [at for at, block in enumerate(blocks) if HEADING.match(block)]


def position(block):
    file, line = HEADING.match(block).groups()
    return file, int(line)


for at, block in zip(places, sorted((blocks[at] for at in places),
                                    key=position)):
    blocks[at] = block
sys.exit(subprocess.run(sys.argv[1:], input=b"\n\n".join(blocks)).returncode)
