"""set-format.py UNIT VERSION: gives a unit file another format's header."""

import struct
import sys
from pathlib import Path

P1, P2, P3, P4, P5 = (
    0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9,
    0x85EBCA77C2B2AE63, 0x27D4EB2F165667C5)
MASK = 2**64 - 1


def rotated(value, by):
    value &= MASK
    return (value << by | value >> 64 - by) & MASK


def lane(total, word):
    return rotated(total + word * P2, 31) * P1 & MASK


def xxhash64(data):
    """For 32 bytes or more, with seed 0."""
    whole = len(data) // 32 * 32
    lanes = [P1 + P2, P2, 0, -P1]
    for words in struct.iter_unpack("<4Q", data[:whole]):
        lanes = list(map(lane, lanes, words))
    total = sum(map(rotated, lanes, (1, 7, 12, 18)))
    for one in lanes:
        total = (total ^ lane(0, one)) * P1 + P4
    total += len(data)
    rest = data[whole:]
    while rest:
        size = 8 if len(rest) >= 8 else 4 if len(rest) >= 4 else 1
        word, rest = int.from_bytes(rest[:size], "little"), rest[size:]
        if size == 8:
            total = rotated(total ^ lane(0, word), 27) * P1 + P4
        elif size == 4:
            total = rotated(total ^ word * P1, 23) * P2 + P3
        else:
            total = rotated(total ^ word * P5, 11) * P1
    for shift, factor in ((33, P2), (29, P3), (32, 1)):
        total &= MASK
        total = (total ^ total >> shift) * factor
    return total


unit = Path(sys.argv[1])
data = bytearray(unit.read_bytes())
size, = struct.unpack_from("<Q", data, 8)
data[24] = int(sys.argv[2])
struct.pack_into("<Q", data, 16, xxhash64(data[24:24 + size]))
unit.write_bytes(data)
