"""A whole generated program: its subject and the driver's entry points."""

import random
from pathlib import Path

from arithmetic import ARITHMETIC
from function import LARGEST_N, Function
from getters import GETTERS
from hazards import DECLARATIONS, HAZARDS
from helpers import Helpers
from library import TYPES, draw_library
from queues import QUEUES
from recursion import RECURSION
from syntax import Style, render_function, seed_mistakes
from tasks import draw_task

UNITS = "items.c", "tasks.c"
ENTRIES = "entries.c"
TASKS = 4

# Code that is correct for a reason that an analyser can easily miss. Each task
# of a program draws from another of these.
IDIOMS = ARITHMETIC, ARITHMETIC, RECURSION, GETTERS, QUEUES, None

# A fault in the library shows in the runs of its callers too, and would
# excuse a false alarm there, so most libraries are correct.
FAULTY_LIBRARY_SHARE = 0.2

ENTRIES_HEAD = """\
#include "items.c"
#include "tasks.c"
#include "driver.h"

static int take(struct item *item)
{
    int id;

    driver_returned();
    id = item ? item->id : -100;
    item_free(item);
    return id;
}

static int open_and_take(int id)
{
    struct item *item = NULL;
    int status = item_open(id, &item);

    return status ? status : take(item);
}
"""

ENTRY = """
static const struct operands operands_{name}[] = {{{operands}}};

static int run_{name}(int flags, int n, int room, size_t a, size_t b)
{{
    struct table storage = {{room, NULL}}, *table = &storage;
    int value = {call};

    driver_returned();
    printf("room %d\\n", table->room);
    table_clear(table);
    return value;
}}
"""


def write_program(seed: int, folder: Path, hazards: bool = False,
                  count: int = TASKS) -> list[Function]:
    """Writes the program of `seed`, and returns its `count` tasks.

    heapmend sees UNITS, never ENTRIES.
    """
    rng = random.Random(seed)
    style = Style.draw(rng)
    library = draw_library(rng, style)
    helpers = Helpers()
    tasks = [draw_task(rng, style, helpers, f"task{i}",
                       HAZARDS if hazards else (),
                       rng.choice(family) if family else None)
             for i, family in enumerate(rng.sample(IDIOMS, count))]
    # The order of definition can decide where an analyser enters a cycle.
    library += rng.sample([*helpers.functions.values()],
                          len(helpers.functions))
    if rng.random() < FAULTY_LIBRARY_SHARE and not hazards:
        seed_mistakes(rng, rng.choice([f for f in library if f.call]).body, 1)
    for task in tasks:
        seed_mistakes(rng, task.body, rng.choice([0, 0, 1, 1, 1, 2]))

    prototypes = "".join(f"{function.signature};\n" for function in library)
    types = "\n".join([TYPES, *helpers.types.values()])
    (folder / "items.h").write_text(
        f"#pragma once\n{types}\n{DECLARATIONS}\n{prototypes}")
    for unit, functions in zip(UNITS, (library, tasks)):
        (folder / unit).write_text("\n".join([
            '#include "items.h"\n',
            *(render_function(f.signature, f.body, style)
              for f in functions)]))
    (folder / ENTRIES).write_text(
        entries([f for f in library + tasks if f.call]))
    return tasks


def entries(functions: list[Function], definitions: str = "") -> str:
    """The text of ENTRIES, where `definitions` come after the program."""
    text = ENTRIES_HEAD + definitions
    rows = ""
    for function in functions:
        name, inputs = function.name, function.inputs
        low, high = (-1, LARGEST_N) if inputs.reads_n else (0, 0)
        operands = [f"{{{a}u, {b}u}}" for a, b in inputs.operands or [(0, 0)]]
        text += ENTRY.format(name=name, call=function.call,
                             operands=", ".join(operands))
        rows += (f'    {{"{name}", run_{name}, {inputs.flags}, {low}, {high}, '
                 f"{inputs.room}, operands_{name}, {len(operands)}}},\n")
    return f"{text}\nconst struct entry entries[] = {{\n{rows}    {{0}}}};\n"
