"""Judges reports and patches by the runs of the program, and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass

from runs import LEAK, Run, Runs, Scenario, faults_shown


@dataclass(frozen=True)
class Report:
    function: str
    kind: str
    place: str
    patched: bool


@dataclass(frozen=True)
class Edit:
    function: str
    kind: str
    blocker: str  # empty if the edit is proved
    text: str  # of the edited function


def harm_of_edit(kind: str, before: Runs, after: Runs) -> str:
    """The first way in which one function's runs break the refinement.

    Both sets of runs are of one name. The result is empty if they do not.
    """
    shown = {fault for _, fault in faults_shown(before)}
    for scenario, old in before.items():
        now = after.get(scenario)
        if old.faults <= {LEAK}:
            if now is None or not _same(old, now):
                return f"changed behaviour in {scenario}"
            if now.faults - old.faults or now.leaked - old.leaked:
                return f"a new fault in {scenario}"
        elif now is None or now.returned is None:
            continue
        elif old.returned is not None:
            if kind in ("deletion", "move") and now.leaked - old.leaked:
                return f"a lost release in {scenario}"
        elif kind == "exit":
            if now.returned >= 0 or now.faults - old.faults - {LEAK}:
                return f"a bad exit in {scenario}"
            if now.leaked and LEAK not in shown:
                return f"an exit that leaks in {scenario}"
    return ""


def false_alarms(reports: list[Report], runs: Runs) -> list[Report]:
    """The reports that no run of their function bears out."""
    shown = faults_shown(runs)
    return [report for report in reports
            if (report.function, report.kind) not in shown]


def harms(before: Runs, after: Runs) -> list[str]:
    """How a patch made things worse: the first way for each function."""
    first: dict[str, str] = {}
    for scenario, harm in _all_harms(before, after):
        first.setdefault(scenario.function, f"{harm} in {scenario}")
    return list(first.values())


def _all_harms(before: Runs, after: Runs) -> Iterator[tuple[Scenario, str]]:
    shown = faults_shown(before)
    for scenario, now in after.items():
        old = before.get(scenario)
        if old and old.returned is not None:
            new = now.faults - old.faults
            if now.leaked - old.leaked:
                new.add(LEAK)
        else:
            # The original crashed, so this run goes where it never did, and
            # may meet a fault that other runs had shown all along.
            new = {kind for kind in now.faults
                   if (scenario.function, kind) not in shown}
            if not all(_leaked_before(before, scenario, block)
                       for block in now.leaked):
                new.add(LEAK)
        if new:
            yield scenario, "new " + " and ".join(sorted(new))
    for scenario, old in before.items():
        if old.faults <= {LEAK} and not _same(old, after.get(scenario)):
            yield scenario, "changed behaviour"


def _same(old: Run, now: Run | None) -> bool:
    return (now is not None and now.output == old.output
            and now.returned == old.returned)


def _leaked_before(before: Runs, scenario: Scenario, block: int) -> bool:
    """Whether the original lost that block, given the same inputs."""
    return any(block in run.leaked for other, run in before.items()
               if other._replace(failing=scenario.failing) == scenario)
