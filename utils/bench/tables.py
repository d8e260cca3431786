"""Writes the results as Markdown."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import fmean, median, stdev

from analysers import ANALYSERS, CPU_SECONDS
from mutations import DIFFERENT, FAILED, SAME_IR, SAME_TOKENS, UNPATCHED
from mutator import OPERATORS
from results import Record
from search import BUDGETS, DEFAULT, PROBABILITIES, setting

TOOLS = {"build": "`-O2` build", "plugin": "with the plugin",
         "check": "`check`", "repair": "`repair`",
         "analyze": "`clang --analyze`"}
ACTIONS = "check", "repair"
SEARCH_COUNTS = "candidates", "classes", "locally_plausible", "validations"


def markdown(sections: dict[str, Record]) -> str:
    parts = list(_environments(sections))
    writers: list[tuple[str, Callable[[Record], Iterator[str]]]] = [
        ("cost", _cost), ("small_file", _small_file), ("cost", _speed),
        ("mutations", _mutations), ("search", _search), ("scale", _scale)]
    for name, write in writers:
        if name in sections:
            parts += write(sections[name])
    return "\n\n".join(parts) + "\n"


def _table(head: list[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell)
                          for cell in row) + " |"
        for row in (head, ["---"] * len(head), *rows))


def _ratio(part: float, whole: float, form: str = "{:.2f}x") -> str:
    return form.format(part / whole) if whole else "-"


def _added(plain: float, plugin: float) -> str:
    return _ratio(plugin - plain, plain, "{:+.1%}")


def _megabytes(size: int, digits: int = 0) -> str:
    return f"{size / 1e6:,.{digits}f}"


def _same(record: Record) -> str:
    return "yes" if record["same_output"] else "**no**"


def _environments(sections: dict[str, Record]) -> Iterator[str]:
    """More than one means that the figures are of unlike runs."""
    for used in {str(record["environment"]): record["environment"]
                 for section in sections.values()
                 for record in section.values()}.values():
        programs = [used[name] for name in ("heapmend", "clang", "gcc")]
        packages = [f"{name} {version}"
                    for name, version in used["packages"].items() if version]
        yield (f"Measured on {used['system']}, with {used['cores']} cores of "
               f"{used['processor']} and {used['memory_bytes'] / 1e9:.0f} GB, "
               f"and seed {used['seed']}. Versions: "
               f"{'; '.join(filter(None, programs + packages))}.")


def _cost(subjects: Record) -> Iterator[str]:
    yield "## Cost"
    yield _table(
        ["Subject", "What", "Files", "Left out", "Lines", "Functions",
         "Store, MB"],
        ([name, cost["rule"], cost["files"], len(cost["left_out"]),
          cost["lines"], cost["check"]["stats"]["functions"],
          _megabytes(cost["store_bytes"], 1)]
         for name, cost in subjects.items()))
    yield "Seconds of CPU time, on one thread:"
    rows: list[list[object]] = []
    cpu = {name: {tool: cost[tool]["cpu_seconds"] for tool in TOOLS}
           for name, cost in subjects.items()}
    if len(cpu) > 1:
        cpu["**all**"] = {tool: sum(each[tool] for each in cpu.values())
                          for tool in TOOLS}
    for name, each in cpu.items():
        rows.append([name, *(f"{each[tool]:.2f}" for tool in TOOLS),
                     _added(each["build"], each["plugin"]),
                     _ratio(each["analyze"], each["check"], "{:.1f}x"),
                     _ratio(each["repair"], each["build"])])
    yield _table(["Subject", *TOOLS.values(), "Capture adds",
                  "`--analyze` / `check`", "`repair` / build"], rows)
    yield "Seconds of wall time, and peak memory in MB:"
    yield _table(["Subject", *TOOLS.values()], (
        [name, *(f"{cost[tool]['wall_seconds']:.2f} / "
                 f"{_megabytes(cost[tool]['peak_bytes'])}" for tool in TOOLS)]
        for name, cost in subjects.items()))
    if counted := {name: cost["instructions"] for name, cost
                   in subjects.items() if "instructions" in cost}:
        yield "Millions of instructions:"
        yield _table(
            ["Subject", TOOLS["build"], TOOLS["plugin"], "Capture adds"],
            ([name, count["plain"] // 10**6, count["plugin"] // 10**6,
              _added(count["plain"], count["plugin"])]
             for name, count in counted.items()))


def _small_file(subjects: Record) -> Iterator[str]:
    for count in subjects.values():
        yield (f"On `{count['file']}` alone, capture adds "
               f"{_added(count['plain'], count['plugin']).lstrip('+')} to "
               f"{count['plain'] // 10**6:,} million instructions, as counted "
               f"by {count['counter']}.")


def _speed(subjects: Record) -> Iterator[str]:
    yield "### One bug"
    rows: list[list[object]] = []
    for name, cost in subjects.items():
        repair = cost["repair"]
        times = [bug["cpu_seconds"] for bug in repair["timings"]]
        rows.append([
            name, repair["bugs"], repair["patched"],
            f"{median(times):.3f}" if times else "-",
            f"{max(times):.3f}" if times else "-",
            _ratio(repair["stats"]["candidates"],
                   sum(bug["search_cpu_seconds"] for bug in repair["timings"]),
                   "{:,.0f}")])
    yield _table(["Subject", "Reports", "With a patch", "Median, CPU s",
                  "Maximum, CPU s", "Candidates a second"], rows)
    yield "### Two threads, and a second run"
    yield ("The speed-up is in wall time. The second run follows an edit to "
           "one function; it is given as a share of the first run's CPU time, "
           "and its output is compared with that of `--no-cache`.")
    rows = []
    for name, cost in subjects.items():
        for action in ACTIONS:
            first = cost[action]
            two, second = first["two_threads"], first["second_run"]
            rows.append([
                name, TOOLS[action],
                _ratio(first["wall_seconds"], two["wall_seconds"]), _same(two),
                f"{second['cpu_seconds']:.2f}",
                _ratio(second["cpu_seconds"], first["cpu_seconds"], "{:.0%}"),
                _same(second)])
    yield _table(["Subject", "Command", "Speed-up with `-j2`", "Same output",
                  "Second run, CPU s", "Share", "Same output"], rows)


def _mutations(subjects: Record) -> Iterator[str]:
    every = [mutant for subject in subjects.values()
             for mutant in subject["mutants"]]
    head = ["Mutants", "Found", "Patched", "Equivalent", "Different",
            "`clang --analyze` finds", "`gcc -fanalyzer` finds"]
    yield "## Mutations"
    yield _table(["Mutation", *head], [
        *([operator, *_scores([mutant for mutant in every
                               if mutant["operator"] == operator])]
          for operator in OPERATORS),
        ["**all**", *_scores(every)]])
    yield _table(["Subject", *head], ([name, *_scores(subject["mutants"])]
                                      for name, subject in subjects.items()))
    outcomes = Counter(mutant["heapmend"] for mutant in every)
    notes = [f"Of the equivalent patches, {outcomes[SAME_TOKENS]} restore the "
             f"file's tokens, and {outcomes[SAME_IR]} its LLVM IR at `-O2`."]
    if outcomes[FAILED]:
        notes.append(f"heapmend **failed** on {outcomes[FAILED]}.")
    for name in ANALYSERS:
        verdicts = Counter(mutant[name] for mutant in every)
        if late := verdicts["out of time"]:
            notes.append(f"`{name}` ran out of its {CPU_SECONDS} s on {late}.")
        if failed := verdicts["failed"]:
            notes.append(f"`{name}` failed on {failed}.")
    yield " ".join(notes)


def _scores(mutants: list[Record]) -> list[int]:
    outcomes = Counter(mutant["heapmend"] for mutant in mutants)
    equivalent = outcomes[SAME_TOKENS] + outcomes[SAME_IR]
    patched = equivalent + outcomes[DIFFERENT]
    return [len(mutants), patched + outcomes[UNPATCHED], patched, equivalent,
            outcomes[DIFFERENT],
            *(sum(mutant[name] == "found" for mutant in mutants)
              for name in ANALYSERS)]


def _search(subjects: Record) -> Iterator[str]:
    bugs = [bug["settings"] for subject in subjects.values()
            for bug in subject["bugs"]]
    if not bugs:
        return

    def sums(name: str, count: str) -> list[int]:
        """Over the bugs, for each seed."""
        return [sum(search[count] for search in seed)
                for seed in zip(*(bug[name] for bug in bugs))]

    def row(name: str) -> list[str]:
        return [*(_spread([total / len(bugs)
                           for total in sums(name, count)])
                  for count in SEARCH_COUNTS),
                _spread([plausible / validations for plausible, validations
                         in zip(sums(name, "locally_plausible"),
                                sums(name, "validations")) if validations]),
                _spread(sums(name, "patched"))]

    head = ["Candidates", "Classes", "Plausible patches", "Validations",
            "Plausible patches a validation", "Bugs patched"]
    budgets = sorted({subject["budget"] for subject in subjects.values()})
    yield "## Search"
    yield (f"On {len(bugs)} mutants that heapmend finds. The first four "
           "columns are per bug. Each figure is the mean and standard "
           f"deviation over {len(bugs[0][DEFAULT])} seeds.")
    yield _table(head, [row(DEFAULT)])
    yield (f"On an equal budget of {' or '.join(map(str, budgets))} "
           "candidates at each location:")
    yield _table(["Probabilities", *head], (
        [name, *row(name)] for name in PROBABILITIES))
    # Results that were saved earlier may lack some budgets.
    measured = [budget for budget in BUDGETS
                if all(setting("neither", budget) in bug for bug in bugs)]
    yield "Bugs patched, by the budget of candidates at each location:"
    yield _table(["Probabilities", *map(str, measured)], (
        [name, *(_spread(sums(setting(name, budget), "patched"))
                 for budget in measured)] for name in PROBABILITIES))


def _spread(values: list[float] | list[int]) -> str:
    if len(values) < 2:
        return "-"
    return f"{fmean(values):.1f} ± {stdev(values):.1f}"


def _scale(subjects: Record) -> Iterator[str]:
    yield "## Scale"
    for subject in subjects.values():
        points = subject["points"]
        yield _table(
            ["Linux defconfig", "Units", "Lines", "Store, MB", "Reports",
             "`check`, CPU s", "Wall s", "Peak MB", "CPU µs a line"],
            (["all" if point["stride"] == 1 else f"1 in {point['stride']}",
              point["stats"]["units"], point["lines"],
              _megabytes(point["store_bytes"]), point["bugs"],
              f"{point['cpu_seconds']:,.1f}", f"{point['wall_seconds']:,.1f}",
              _megabytes(point["peak_bytes"]),
              _ratio(1e6 * point["cpu_seconds"], point["lines"], "{:.0f}")]
             for point in points))
        if build := subject.get("build"):
            yield (f"The build with the plugin took "
                   f"{build['cpu_seconds']:,.0f} s of CPU time.")
        if any(point["recaptured"] for point in points):
            yield "**The times include capturing stale units again.**"
        if copied := subject.get("growth"):
            yield _growth(copied)


def _growth(points: list[Record]) -> str:
    def share_of_linear(point: Record, measure: str) -> str:
        return _ratio(point[measure], point["copies"] * points[0][measure])

    return _table(
        ["Copies", "Units", "`check`, CPU s", "Against linear", "Peak MB",
         "Against linear"],
        ([point["copies"], point["stats"]["units"],
          f"{point['cpu_seconds']:,.1f}",
          share_of_linear(point, "cpu_seconds"),
          _megabytes(point["peak_bytes"]),
          share_of_linear(point, "peak_bytes")] for point in points))
