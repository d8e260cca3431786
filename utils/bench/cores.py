#!/usr/bin/env python3
"""Simulates a run of `heapmend repair -j1 --timings FILE` on more cores.

The tasks keep their measured costs and start as heapmend would start them, so
the result is what their dependencies allow, with no contention for memory.
"""

import argparse
import heapq
import json
import sys
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Task:
    cpu_seconds: float
    priority: int = 0
    users: list[int] = field(default_factory=list)


def makespan(tasks: list[Task], cores: int) -> float:
    """The wall time of one stage."""
    unmet = [0] * len(tasks)
    for task in tasks:
        for user in task.users:
            unmet[user] += 1
    ready = sorted((-task.priority, index)
                   for index, task in enumerate(tasks) if not unmet[index])
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < cores:
            _, index = heapq.heappop(ready)
            heapq.heappush(running, (now + tasks[index].cpu_seconds, index))
        now, index = heapq.heappop(running)
        for user in tasks[index].users:
            unmet[user] -= 1
            if not unmet[user]:
                heapq.heappush(ready, (-tasks[user].priority, user))
    return now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("timings", type=Path)
    parser.add_argument("cores", type=int, nargs="*", default=[2, 16, 64])
    given = parser.parse_args()
    if min(given.cores) < 1:
        parser.error("a machine has at least one core")
    try:
        stages = json.loads(given.timings.read_bytes())["stages"]
        serial = sum(stage["serial_cpu_seconds"] for stage in stages)
        work = [[Task(**task) for task in stage["tasks"]] for stage in stages]
    except (OSError, ValueError, KeyError, TypeError) as problem:
        sys.exit(f"cannot read stages from {given.timings}: {problem!r}")

    counts = [1, *given.cores]
    rows = {f"stage {index + 1}, {len(tasks)} tasks":
            [makespan(tasks, cores) for cores in counts]
            for index, tasks in enumerate(work) if tasks}
    rows["serial"] = [serial] * len(counts)
    rows["all"] = [sum(column) for column in zip(*rows.values())]
    print(f"{'seconds, by cores':<24}", *(f"{one:8}" for one in counts))
    for name, seconds in rows.items():
        print(f"{name:<24}", *(f"{one:8.2f}" for one in seconds))
    print(f"{'speed-up':<24}",
          *(f"{rows['all'][0] / one:8.2f}" for one in rows["all"]))


if __name__ == "__main__":
    main()
