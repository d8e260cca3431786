"""Functions made of random steps, each correct until a mistake is seeded."""

import random
from collections.abc import Callable, Sequence

from function import LARGEST_N, Function
from helpers import Helpers
from ownership import Owned, Scope, Shape
from syntax import (Block, Choice, Statement, Style, forgettable,
                    seed_mistakes, when)

# A step that does not fit what the function holds gives no statements.
Step = Callable[[Scope], list[Statement]]

SINGLE = Shape.TEXT, Shape.NUMBERS, Shape.ITEM
LOOP = "for (i = 0; i < n; i++)"

# Most places for a mistake are releases on the way out, so those of an idiom
# would seldom be drawn among them.
FAULTY_IDIOM_SHARE = 0.35


def draw_task(rng: random.Random, style: Style, helpers: Helpers, name: str,
              more: Sequence[Step], idiom: Step | None) -> Function:
    """With `idiom` and one or two of the steps `more`, if there are any."""
    returns_item = rng.random() < 0.25
    scope = Scope(rng, style, helpers, returns_item)
    body = (new_item if returns_item else rng.choice(ACQUIRING))(scope)
    steps = [*rng.sample(ACQUIRING, rng.randint(0, 2)),
             *rng.sample(WORKING, rng.randint(2, 4))]
    if idiom:
        steps[-1] = idiom
    if more:
        steps += rng.sample(more, rng.randint(1, 2))
    rng.shuffle(steps)
    for step in steps:
        statements = step(scope)
        if step is idiom and rng.random() < FAULTY_IDIOM_SHARE:
            seed_mistakes(rng, statements, 1)
        body += statements
    body += scope.finish()
    if returns_item:
        scope.declarations.append("struct item *result = NULL;")
    counters = "int i, total = 0;" if returns_item else "int i, rc, total = 0;"
    result = "struct item *" if returns_item else "int "
    parameters = "struct table *table, int flags, int n"
    arguments = "table, flags, n"
    if scope.inputs.operands:
        parameters += ", size_t a, size_t b"
        arguments += ", a, b"
    call = f"{name}({arguments})"
    return Function(
        name, f"{result}{name}({parameters})",
        [*scope.declarations, counters, "", *body],
        f"take({call})" if returns_item else call, scope.inputs)


def _acquire(scope: Scope, stem: str, shape: Shape, value: str,
             first_use: str) -> list[Statement]:
    name = scope.declare(stem, shape)
    body: list[Statement] = [
        f"{name} = {value};", scope.check(name), first_use.format(name)]
    scope.hold(Owned(name, shape))
    return body


def new_text(scope: Scope) -> list[Statement]:
    value, use = scope.rng.choice([
        ("malloc(16)", 'strcpy({}, "text");'),
        ("malloc(16)", "memset({}, 0, 16);"),
        ('strdup("text")', "total += (int)strlen({});")])
    return _acquire(scope, "text", Shape.TEXT, value, use)


def new_numbers(scope: Scope) -> list[Statement]:
    value = scope.rng.choice(
        ["calloc(4, sizeof(int))", "malloc(4 * sizeof(int))"])
    return _acquire(scope, "counts", Shape.NUMBERS, value, "{}[1] = 3;")


def new_item(scope: Scope) -> list[Statement]:
    use = scope.rng.choice(["total += item_weight({});", "{}->id++;"])
    return _acquire(scope, "item", Shape.ITEM, 'item_new("item", 5)', use)


def open_item(scope: Scope) -> list[Statement]:
    scope.inputs.reads_n = True
    item = Owned(scope.declare("item", Shape.ITEM), Shape.ITEM)
    call = f"item_open(n, &{item.name})"
    opened = Choice([when(f"{call} != 0", *scope.fail("E_INVALID"))],
                    [[f"{call};"]])
    scope.hold(item)
    return [opened, item.use()]


def maybe_text(scope: Scope) -> list[Statement]:
    text = Owned(scope.declare("note", Shape.TEXT), Shape.TEXT, optional=True)
    wanted = scope.condition()
    made = when(wanted, f'{text.name} = strdup("note");',
                scope.check(text.name))
    scope.hold(text)
    guard = scope.rng.choice([wanted, text.name])
    return [made, Choice([when(guard, text.use())], [[text.use()]])]


def build_list(scope: Scope) -> list[Statement]:
    scope.inputs.reads_n = True
    head = scope.declare("list", Shape.LIST)
    scope.hold(Owned(head, Shape.LIST, optional=True))
    return [Block(LOOP, [
        'struct item *node = item_new("node", i);', scope.check("node"),
        Choice([f"node->next = {head};"], [["total += node->id;"]]),
        f"{head} = node;"])]


def reject_input(scope: Scope) -> list[Statement]:
    log = ['puts("rejected");'] if scope.rng.random() < 0.5 else []
    return [when(scope.condition(), *log, *scope.fail("E_INVALID"))]


def dispatch(scope: Scope) -> list[Statement]:
    scope.inputs.reads_n = True
    return [Block("switch (n)", [
        "case 0:", "total += 10;", "break;",
        "case 2:", *scope.fail("E_INVALID"),
        "default:", "total++;", "break;"])]


def use_in_branch(scope: Scope) -> list[Statement]:
    if not (block := scope.pick(*SINGLE)):
        return []
    return [when(scope.condition(), Choice([block.use()], [
        [block.use(), block.release()], [block.release(), block.use()]]))]


def release_early(scope: Scope) -> list[Statement]:
    if not (block := scope.pick(*SINGLE)):
        return []
    use, release = block.use(), block.release()
    return [Choice([use, release], [[release, use], [use]]),
            *scope.give_up(block)]


def release_through_alias(scope: Scope) -> list[Statement]:
    if not (block := scope.pick(*SINGLE)):
        return []
    alias = scope.declare("cursor", block.shape)
    release = block.release(alias)
    return [f"{alias} = {block.name};", block.use(alias),
            Choice([release], [[release, block.release()],
                               [release, block.use()]]),
            *scope.give_up(block)]


def grow(scope: Scope) -> list[Statement]:
    if not (block := scope.pick(Shape.TEXT, Shape.NUMBERS)):
        return []
    old, new = block.name, scope.declare("grown", block.shape)
    call = f"realloc({old}, 64)"
    return [Choice([f"{new} = {call};", scope.check(new),
                    forgettable(f"{old} = {new};")],
                   [[f"{old} = {call};", scope.check(old)]]),
            block.use()]


def replace_text(scope: Scope) -> list[Statement]:
    if not (text := scope.pick(Shape.TEXT)):
        return []
    return [when(scope.condition(), forgettable(text.release()),
                 f'{text.name} = strdup("other");', scope.check(text.name)),
            text.use()]


def rename_item(scope: Scope) -> list[Statement]:
    if not (item := scope.pick(Shape.ITEM)):
        return []
    name = scope.declare("name", Shape.TEXT)
    allocate: list[Statement] = [
        f'{name} = strdup("renamed");', scope.check(name)]
    release = f"free({item.name}->name);"
    return [Choice([*allocate, release], [allocate, [release, *allocate]]),
            f"{item.name}->name = {name};",
            f"total += item_weight({item.name});"]


def hand_to_table(scope: Scope) -> list[Statement]:
    if not (item := scope.pick(Shape.ITEM)):
        return []
    scope.inputs.room += 1
    call = f"table_add(table, {item.name})"
    test = scope.rng.choice([call, f"{call} < 0", f"{call} != 0"])
    return [Choice([when(test, *scope.fail("E_INVALID"))], [[f"{call};"]]),
            *scope.give_up(item)]


def hand_to_consumer(scope: Scope) -> list[Statement]:
    if not (item := scope.pick(Shape.ITEM)):
        return []
    scope.inputs.reads_n = True
    return [f"i = item_consume({item.name}, n);", *scope.give_up(item),
            when("i < 0", Choice([], [[item.release()]]),
                 *scope.fail("E_INVALID"))]


def scratch_in_loop(scope: Scope) -> list[Statement]:
    scope.inputs.reads_n = True
    ways_out: list[list[Statement]] = [
        ["continue;"], ["break;"], scope.fail("E_INVALID")]
    leave = scope.rng.choice(ways_out)
    use, release = "total += line[0];", "free(line);"
    return [Block(LOOP, [
        'char *line = strdup("line");', scope.check("line"),
        when("i == 1", forgettable(release), *leave),
        Choice([use, release], [[use], [release, use]])])]


def fill_table(scope: Scope) -> list[Statement]:
    scope.inputs.reads_n = True
    scope.inputs.room += LARGEST_N
    return [Block(LOOP, [
        'struct item *entry = item_new("entry", i);', scope.check("entry"),
        "total += entry->id;",
        when("table_add(table, entry) != 0", forgettable("item_free(entry);"),
             *scope.fail("E_INVALID"))])]


def tolerate_failure(scope: Scope) -> list[Statement]:
    """Goes on without the block, so that a later allocation can fail too."""
    cache = Owned(scope.declare("cache", Shape.NUMBERS), Shape.NUMBERS,
                  optional=True)
    scope.hold(cache)
    return [f"{cache.name} = calloc(4, sizeof(int));",
            Choice([when(cache.name, cache.use())], [[cache.use()]])]


ACQUIRING: list[Step] = [new_text, new_numbers, new_item, open_item,
                         maybe_text, build_list, tolerate_failure]
WORKING: list[Step] = [
    reject_input, reject_input, dispatch, use_in_branch, release_early,
    release_through_alias, grow, replace_text, rename_item, hand_to_table,
    hand_to_consumer, scratch_in_loop, fill_table]
