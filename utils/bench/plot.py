"""Draws the cost, and the scaling curve, as SVG."""

import math
from collections.abc import Iterator
from html import escape

from results import Record

# From Okabe and Ito's palette, which suits colour-blind readers.
BARS = {"plugin": ("build with the plugin", "#999999"),
        "check": ("heapmend check", "#56b4e9"),
        "repair": ("heapmend repair", "#0072b2"),
        "analyze": ("clang --analyze", "#e69f00")}
WIDTH, LEFT, RIGHT = 720, 100, 660
BAR, GAP, CURVE_HEIGHT = 13, 14, 170
INK, GRID = "#222222", "#dddddd"


def svg(sections: dict[str, Record]) -> str | None:
    """None if there is nothing to draw."""
    panels = []
    if "cost" in sections:
        subjects = sections["cost"]
        panels.append((_bars(subjects),
                       95 + len(subjects) * (len(BARS) * BAR + GAP)))
    for subject in sections.get("scale", {}).values():
        panels.append((_curve(subject["points"]), CURVE_HEIGHT + 105))
    if not panels:
        return None
    height = 0
    parts = []
    for shapes, size in panels:
        parts += [f'<g transform="translate(0 {height})">', *shapes, "</g>"]
        height += size
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" '
        f'height="{height}" viewBox="0 0 {WIDTH} {height}" '
        f'font-family="sans-serif" font-size="12" fill="{INK}">',
        _box(0, 0, WIDTH, height, "white"), *parts, "</svg>\n"])


def _bars(subjects: Record) -> Iterator[str]:
    ratios = {name: [cost[tool]["cpu_seconds"] / cost["build"]["cpu_seconds"]
                     for tool in BARS] for name, cost in subjects.items()}
    ticks = _ticks(max(max(1.0, *values) for values in ratios.values()))
    unit = (RIGHT - LEFT) / ticks[-1]
    top, group = 62, len(BARS) * BAR + GAP
    bottom = top + group * len(ratios)
    yield _title("CPU time, relative to the -O2 build")
    for index, (label, colour) in enumerate(BARS.values()):
        yield _box(LEFT + 150 * index, 38, 10, 10, colour)
        yield _text(LEFT + 150 * index + 15, 47, label)
    for tick in ticks:
        yield _line(LEFT + tick * unit, top, LEFT + tick * unit, bottom, GRID)
        yield _text(LEFT + tick * unit, bottom + 16, f"{tick:g}x", "middle")
    yield _line(LEFT + unit, top, LEFT + unit, bottom, "#777777", dashed=True)
    for row, (name, values) in enumerate(ratios.items()):
        y = top + row * group + GAP / 2
        yield _text(LEFT - 10, y + len(BARS) * BAR / 2 + 4, name, "end")
        for value, (_, colour) in zip(values, BARS.values()):
            yield _box(LEFT, y, value * unit, BAR - 1, colour)
            yield _text(LEFT + value * unit + 4, y + BAR - 3, f"{value:.2f}",
                        style=' font-size="10"')
            y += BAR


def _curve(points: list[Record]) -> Iterator[str]:
    """With the line that a constant time per line would give."""
    values = [(point["lines"] / 1e6, point["cpu_seconds"]) for point in points]
    linear = values[-1][0], values[0][1] * values[-1][0] / values[0][0]
    across = _ticks(linear[0])
    up = _ticks(max(linear[1], *(seconds for _, seconds in values)))
    bottom, colour = 55 + CURVE_HEIGHT, BARS["repair"][1]

    def at(lines: float, seconds: float) -> tuple[float, float]:
        return (LEFT + (RIGHT - LEFT) * lines / across[-1],
                bottom - CURVE_HEIGHT * seconds / up[-1])

    yield _title("heapmend check on Linux defconfig: seconds of CPU time")
    for tick in up:
        yield _line(*at(0, tick), *at(across[-1], tick), GRID)
        yield _text(LEFT - 10, at(0, tick)[1] + 4, f"{tick:,g}", "end")
    for tick in across:
        yield _text(at(tick, 0)[0], bottom + 16, f"{tick:g}", "middle")
    yield _text((LEFT + RIGHT) / 2, bottom + 36, "millions of lines; dashed: "
                "at the time per line of the smallest run", "middle")
    yield _line(*at(0, 0), *at(*linear), "#777777", dashed=True)
    for start, end in zip(values, values[1:]):
        yield _line(*at(*start), *at(*end), colour, width=2)
    for value, point in zip(values, points):
        x, y = at(*value)
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{colour}"/>'
        yield _text(x, y - 10, f"{value[1]:,.0f} s, "
                    f"{point['peak_bytes'] / 1e9:.1f} GB", "middle")


def _ticks(largest: float) -> list[float]:
    """Round numbers from 0 to at least `largest`."""
    power = 10.0 ** math.floor(math.log10(largest / 8))
    step = next(power * factor for factor in (1, 2, 5, 10, 20)
                if largest <= 8 * power * factor)
    return [step * index for index in range(math.ceil(largest / step) + 1)]


def _title(words: str) -> str:
    return _text(LEFT, 24, words, style=' font-size="14" font-weight="bold"')


def _text(x: float, y: float, words: str, anchor: str = "start",
          style: str = "") -> str:
    return (f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{style}>'
            f"{escape(words)}</text>")


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" '
            f'height="{height:.1f}" fill="{colour}"/>')


def _line(x1: float, y1: float, x2: float, y2: float, colour: str,
          width: int = 1, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="4 3"' if dashed else ""
    return (f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" '
            f'stroke="{colour}" stroke-width="{width}"{dashes}/>')
