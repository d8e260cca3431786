"""Copies UTF-8 to the named encoding, with a byte-order mark and CRLF."""

import sys

text = sys.stdin.buffer.read().decode().replace("\n", "\r\n")
sys.stdout.buffer.write(("\ufeff" + text).encode(sys.argv[1]))
