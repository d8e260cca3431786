"""Runs a shell command while a review waits, and then takes every patch.

    meanwhile.py SHELL_COMMAND REVIEW_COMMAND...
"""

import subprocess
import sys

review = subprocess.Popen(
    sys.argv[2:], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
shown = b""
while b"?]? " not in shown:
    more = review.stdout.read(4096)
    if not more:
        sys.exit("the review asked nothing")
    shown += more
subprocess.run(sys.argv[1], shell=True, check=True)
sys.stdout.buffer.write(review.communicate(b"a\n")[0])
print("status", review.returncode)
