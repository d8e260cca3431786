"""Runs a command on a pseudo-terminal, and prints what the terminal got.

    terminal.py [--type ANSWER]... COMMAND...

Each answer is typed once its prompt is there. ^C and ^D are those keys. In the
output, an escape is <ESC> and a lone carriage return is <CR>.
"""

import argparse
import os
import pty
import re
import signal
import sys

KEYS = {"^C": b"\x03", "^D": b"\x04"}
PROMPT = re.compile(rb"\?\]\? ")


def read(terminal):
    try:
        return os.read(terminal, 4096)
    except OSError:  # How Linux says that the other end is closed.
        return b""


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--type", action="append", default=[])
    parser.add_argument("command", nargs=argparse.REMAINDER)
    options = parser.parse_args()

    child, terminal = pty.fork()
    if child == 0:
        # A job in the background inherits an ignored interrupt.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.execvp(options.command[0], options.command)

    screen = b""
    answered = 0
    while more := read(terminal):
        screen += more
        if len(PROMPT.findall(screen)) > answered:
            if answered == len(options.type):
                sys.exit(f"one prompt too many:\n{screen.decode()}")
            answer = options.type[answered]
            os.write(terminal, KEYS.get(answer, answer.encode() + b"\r"))
            answered += 1
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    text = screen.decode().replace("\r\n", "\n")
    print(text.replace("\x1b", "<ESC>").replace("\r", "<CR>"))
    print(f"status {status} after {answered} answers")


if __name__ == "__main__":
    main()
