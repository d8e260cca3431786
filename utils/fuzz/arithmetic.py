"""Steps in which unsigned or narrow arithmetic decides a block's fate.

One spelling of a predicate frees, keeps or hides the block, and the code that
follows relies on another, or on the known outcome for constant operands.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ownership import Scope, Shape
from predicates import PREDICATES, SIZE_MAX, UINT_MAX, Predicate
from syntax import Choice, Statement, when
from tasks import Step


@dataclass(frozen=True)
class Action:
    """What happens to the block when the predicate holds."""

    verb: str
    parameter: str  # by which a callee reaches the block
    in_callee: str
    argument: str
    in_task: str


# Where a predicate is worked out, given its two operands.
Site = Callable[[Scope, Predicate, Action, str, str], list[Statement]]


def _decide(predicate: Predicate, x: str, y: str,
            action: str) -> list[Statement]:
    update = [predicate.update.format(x=x, y=y)] if predicate.update else []
    return [*update, when(predicate.test.format(x=x, y=y), action)]


def _on_locals(scope: Scope, predicate: Predicate, action: Action,
               first: str, second: str) -> list[Statement]:
    x = scope.variable("x", f"{predicate.type} ", "0")
    y = scope.variable("y", f"{predicate.type} ", "0")
    return [f"{x} = {first};", f"{y} = {second};",
            *_decide(predicate, x, y, action.in_task)]


def _on_parameters(scope: Scope, predicate: Predicate, action: Action,
                   first: str, second: str) -> list[Statement]:
    name = f"{action.verb}_if_{predicate.name}"
    scope.helpers.define(
        f"void {name}({action.parameter}, {predicate.type} x, "
        f"{predicate.type} y)", *_decide(predicate, "x", "y",
                                         action.in_callee))
    return [f"{name}({action.argument}, {first}, {second});"]


def _on_fields(scope: Scope, predicate: Predicate, action: Action,
               first: str, second: str) -> list[Statement]:
    tag = f"struct {predicate.name}"
    scope.helpers.declare(tag, f"{tag} {{\n    {predicate.type} x, y;\n}};\n")
    state = scope.variable("state", f"{tag} ", "{0, 0}")
    fill = [f"{state}.x = {first};", f"{state}.y = {second};"]
    *update, test = _decide(predicate, "state->x", "state->y",
                            action.in_callee)
    if update and scope.rng.random() < 0.5:
        name = f"advance_{predicate.name}"
        scope.helpers.define(f"void {name}({tag} *state)", *update)
        return [*fill, f"{name}(&{state});", _decide(
            predicate, f"{state}.x", f"{state}.y", action.in_task)[-1]]
    name = f"{action.verb}_when_{predicate.name}"
    scope.helpers.define(f"void {name}({action.parameter}, {tag} *state)",
                         *update, test)
    return [*fill, f"{name}({action.argument}, &{state});"]


SITES: list[Site] = [_on_locals, _on_parameters, _on_parameters, _on_fields,
                     _on_fields]


def _literal(value: int) -> str:
    return {SIZE_MAX: "SIZE_MAX", UINT_MAX: "UINT_MAX"}.get(value, str(value))


def _either(scope: Scope, action: Action,
            *otherwise: str) -> list[Statement]:
    """Does `action` if a predicate holds, and `otherwise` if it does not."""
    predicate, site = scope.rng.choice(PREDICATES), scope.rng.choice(SITES)
    samples = [*predicate.true, *predicate.false]
    if scope.rng.random() < 0.4:
        sample = scope.rng.choice(samples)
        first, second = map(_literal, sample)
        rest = (Choice([], [otherwise]) if sample in predicate.true
                else Choice(otherwise, [[]]))
    else:
        scope.inputs.operands = samples
        first, second = "a", "b"
        slip = [when(f"!({predicate.nearly})", *otherwise)]
        rest = Choice([when(f"!({predicate.same})", *otherwise)],
                      [slip, slip, otherwise])
    return [*site(scope, predicate, action, first, predicate.limit or second),
            rest]


def _new_text(scope: Scope) -> tuple[str, list[Statement]]:
    text = scope.declare("sum", Shape.TEXT)
    return text, [f'{text} = strdup("sum");', scope.check(text)]


def free_by_arithmetic(scope: Scope) -> list[Statement]:
    text, start = _new_text(scope)
    action = Action("free", "char *text", "free(text);",
                    text, f"free({text});")
    use = [f"total += {text}[0];"] if scope.rng.random() < 0.5 else []
    return [*start, *_either(scope, action, *use, f"free({text});")]


def keep_by_arithmetic(scope: Scope) -> list[Statement]:
    text, start = _new_text(scope)
    kept = scope.declare("kept", Shape.TEXT)
    action = Action("keep", "char **kept, char *text", "*kept = text;",
                    f"&{kept}, {text}", f"{kept} = {text};")
    return [*start, *_either(scope, action, f"free({text});"),
            when(kept, f"total += {kept}[0];"), f"free({kept});"]


def hide_by_arithmetic(scope: Scope) -> list[Statement]:
    text, start = _new_text(scope)
    view = scope.declare("view", Shape.TEXT)
    action = Action("hide", "char **view", "*view = NULL;",
                    f"&{view}", f"{view} = NULL;")
    return [*start, f"{view} = {text};",
            *_either(scope, action, f"total += {view}[0];"), f"free({text});"]


# A task has one `a` and one `b`, and so room for one of these.
ARITHMETIC: list[Step] = [free_by_arithmetic, free_by_arithmetic,
                          keep_by_arithmetic, hide_by_arithmetic]
