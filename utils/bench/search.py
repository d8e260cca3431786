"""Measures what the classes save, and what priors and learning bring."""

from itertools import islice

from mutator import OPERATORS, Mutant
from results import Record
from trials import Trials

SEEDS = 5
# Candidates at each location. The paper's search tries about 250 for a bug.
BUDGET = 100
DEFAULT = "default"
PROBABILITIES: dict[str, list[str]] = {
    "priors and learning": [],
    "priors alone": ["--no-learning"],
    "learning alone": ["--no-priors"],
    "neither": ["--no-priors", "--no-learning"],
}
# The probabilities matter most where few candidates are drawn.
BUDGETS = 3, 10, BUDGET


def setting(probabilities: str, budget: int) -> str:
    return probabilities if budget == BUDGET else f"{probabilities}, {budget}"


SETTINGS = {DEFAULT: list[str]()} | {
    setting(name, budget): [f"--budget={budget}", *options]
    for name, options in PROBABILITIES.items() for budget in BUDGETS}


def measure(trials: Trials, count: int, first_seed: int) -> Record:
    """Takes the first mutants that heapmend finds, patched or not."""
    searches = (_searches(trials, mutant, first_seed)
                for mutant in trials.valid())
    return {"budget": BUDGET,
            "bugs": list(islice(filter(None, searches), count))}


def _searches(trials: Trials, mutant: Mutant,
              first_seed: int) -> Record | None:
    with trials.applied(mutant):
        bugs = trials.analyse(
            "check", mutant,
            "--kind=" + ",".join(OPERATORS[mutant.operator])).bugs
        if not bugs:
            return None
        return {"mutant": str(mutant), "settings": {
            name: [_search(trials, mutant, bugs[0]["id"],
                           [f"--seed={first_seed + offset}", *options])
                   for offset in range(SEEDS)]
            for name, options in SETTINGS.items()}}


def _search(trials: Trials, mutant: Mutant, bug_id: str,
            options: list[str]) -> Record:
    repair = trials.analyse("repair", mutant, f"--id={bug_id}", *options)
    bug = next(bug for bug in repair.bugs if bug["id"] == bug_id)
    return {**bug["search"], "patched": bool(bug["patches"])}
