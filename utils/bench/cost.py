"""Measures what a subject costs to build, check, repair and analyse."""

import json
import os
import shutil
from dataclasses import asdict
from pathlib import Path

import instructions
from process import BenchError, Usage, total
from results import Record
from toolchain import Analysis
from workspace import Workspace, count_lines, read

# A call to unknown code, as when a line of logging is added.
EDIT = " extern void bench_trace(void);\nbench_trace();"


def measure(workspace: Workspace) -> Record:
    store = workspace.scratch / "built"
    plain, plugin = _builds(workspace, store)
    edit = _edit(workspace)
    record = {
        "rule": workspace.rule, "files": len(workspace.sources),
        "left_out": workspace.left_out,
        "lines": sum(map(count_lines, workspace.sources)),
        "store_bytes": _size(store, "*.unit"),
        "edited_file": workspace.name(edit[0]),
        "build": asdict(plain), "plugin": asdict(plugin),
        "check": _heapmend("check", workspace, store, edit),
        "repair": _heapmend("repair", workspace, store, edit),
        "analyze": asdict(total(
            workspace.tools.run_clang(command, "--analyze", "-o",
                                      os.devnull).require().usage
            for command in workspace.commands))}
    if instructions.perf_counts():
        record["instructions"] = instructions.compile_pair(
            "perf", workspace.tools, workspace.commands, workspace.scratch)
    return record


def _builds(workspace: Workspace, store: Path) -> tuple[Usage, Usage]:
    """Without the plugin and with it. They take turns, file by file, and at
    going first, so that a drift in the machine's speed cancels."""
    tools = workspace.tools
    plain: list[Usage] = []
    plugin: list[Usage] = []
    turns: list[tuple[list[Usage], list[str]]] = [
        (plain, []), (plugin, [tools.plugin])]
    for index, command in enumerate(workspace.commands):
        output = str(workspace.scratch / f"{index}.o")
        for usages, extra in turns:
            usages.append(tools.run_clang(command, "-c", "-o", output, *extra,
                                          store=store).require().usage)
        turns.reverse()
    return total(plain), total(plugin)


def _edit(workspace: Workspace) -> tuple[Path, str]:
    """The file of median size, with its function of median size edited. If
    that file has no function to edit, the nearest in size does instead."""
    sources = sorted(workspace.sources, key=count_lines)
    for index in sorted(range(len(sources)),
                        key=lambda index: abs(index - len(sources) // 2)):
        source = sources[index]
        found = sorted((function for function in workspace.functions(source)
                        if function.body[0].line < function.body[1].line),
                       key=lambda function: len(function.lines))
        if found:
            lines = read(source).split("\n")
            brace = found[len(found) // 2].body[0].line
            lines[brace] = lines[brace].replace("{", "{" + EDIT, 1)
            return source, "\n".join(lines)
    raise BenchError("there is no function to edit")


def _heapmend(action: str, workspace: Workspace, built: Path,
              edit: tuple[Path, str]) -> Record:
    """The run on one thread gives the cost. The one on two starts as cold,
    and leaves the cache for the second run, which --timings would not."""
    store = workspace.scratch / action
    timings = workspace.scratch / "timings.json"

    def analyse(*options: str) -> Analysis:
        return workspace.tools.analyse(action, workspace.root, store, *options)

    shutil.copytree(built, store)
    first = analyse("-j=1", *([f"--timings={timings}"]
                              if action == "repair" else []))
    for cache in store.glob("*.cache"):
        cache.unlink()
    parallel = analyse("-j=2")
    record = {**asdict(first.usage), "stats": first.stats,
              "bugs": len(first.bugs), "cache_bytes": _size(store, "*.cache")}
    with workspace.edited(*edit):
        second = analyse("-j=1")
        clean = analyse("--no-cache")
    record["two_threads"] = {**asdict(parallel.usage),
                             "same_output": parallel.same_output(first)}
    record["second_run"] = {**asdict(second.usage),
                            "same_output": second.same_output(clean)}
    if action == "repair":
        record["patched"] = sum(bool(bug["patches"]) for bug in first.bugs)
        record["timings"] = json.loads(timings.read_bytes())["bugs"]
    return record


def _size(store: Path, pattern: str) -> int:
    return sum(file.stat().st_size for file in store.glob(pattern))
