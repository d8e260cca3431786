"""Steps on which a plausible patch does harm, for testing the prover.

They use code that heapmend does not see, locks, counters, descriptors, unions
and the buffers of the C library.
"""

from ownership import Owned, Scope, Shape
from syntax import Statement, forgettable, when
from tasks import Step

# driver.c defines these. Each hides what it does behind a like declaration.
DECLARATIONS = """\
#include <fcntl.h>
#include <pthread.h>
#include <time.h>
#include <unistd.h>

extern int depth;
extern pthread_mutex_t guard;
void outside_peek(const char *text);
void outside_keep(const char *text);
int outside_try_keep(char *text, int n);
void outside_queue(int fd);
void *outside_same(void *pointer);
"""


def lend_outside(scope: Scope) -> list[Statement]:
    text = scope.pick(Shape.TEXT)
    return [f"outside_peek({text.name});"] if text else []


def give_outside(scope: Scope) -> list[Statement]:
    if not (text := scope.pick(Shape.TEXT)):
        return []
    if scope.rng.random() < 0.5:
        return [f"outside_keep({text.name});", *scope.give_up(text)]
    scope.inputs.reads_n = True
    return [when(f"outside_try_keep({text.name}, n) < 0",
                 *scope.fail("E_INVALID")), *scope.give_up(text)]


def check_after_release(scope: Scope) -> list[Statement]:
    """The stale pointer still says that there was a block."""
    note = Owned(scope.declare("seen", Shape.TEXT), Shape.TEXT)
    return [when(scope.condition(), f'{note.name} = strdup("seen");'),
            forgettable(note.release()), when(note.name, "total += 100;")]


def point_inside(scope: Scope) -> list[Statement]:
    if not (item := scope.pick(Shape.ITEM)):
        return []
    inner = scope.declare("inner", Shape.TEXT)
    return [f"{inner} = {item.name}->name + 1;", f"total += {inner}[0];",
            when(scope.condition(), *scope.fail("E_INVALID")),
            f"total += {inner}[1];"]


def shrink(scope: Scope) -> list[Statement]:
    """At size zero, realloc frees the block and returns null."""
    scope.inputs.reads_n = True
    old = scope.declare("whole", Shape.TEXT)
    new = scope.declare("part", Shape.TEXT)
    return [f"{old} = malloc(8);", scope.check(old),
            f"{new} = realloc({old}, n > 0 ? 4 : 0);",
            when(scope.style.is_null(new), *scope.fail("E_NOMEM")),
            f"free({new});"]


def update_under_lock(scope: Scope) -> list[Statement]:
    enter, leave = scope.rng.choice([
        ("pthread_mutex_lock(&guard);", "pthread_mutex_unlock(&guard);"),
        ("depth++;", "depth--;"), ("depth = 1;", "depth = 0;")])
    # What takes it back need not be a statement of its own.
    forms: list[Statement] = [leave, f"total += ({leave[:-1]});",
                              when(f"({leave[:-1]}) > 1", "total++;")]
    last = scope.rng.choice(forms)
    name = scope.declare("locked", Shape.NUMBERS)
    check = when(scope.style.is_null(name), leave, *scope.fail("E_NOMEM"))
    reject = when(scope.condition(), leave, *scope.fail("E_INVALID"))
    return [enter, *([reject] if scope.rng.random() < 0.5 else []),
            f"{name} = malloc(4 * sizeof(int));",
            *([check] if scope.rng.random() < 0.3 else []),
            f"{name}[1] = 2;", f"free({name});", last]


def update_by_halves(scope: Scope) -> list[Statement]:
    """Two changes come before the allocation, and one statement ends both."""
    name = scope.declare("counted", Shape.NUMBERS)
    second = scope.rng.choice(["depth++;", "depth = depth + 1;"])
    return ["depth++;", second, f"{name} = malloc(4 * sizeof(int));",
            f"{name}[1] = 2;", f"free({name});", "depth -= 2;"]


def use_descriptor(scope: Scope) -> list[Statement]:
    name = f"fd{len(scope.declarations) + 1}"
    scope.declarations.append(f"int {name} = -1;")
    close = f"close({name});"
    early = [close] if scope.rng.random() < 0.4 else []
    return [f'{name} = open("/dev/null", O_RDONLY);',
            when(f"{name} < 0", *scope.fail("E_INVALID")),
            when(scope.condition(), *early, *scope.fail("E_INVALID")),
            f"total += (int)read({name}, &i, 1);",
            scope.rng.choice([close, close, f"outside_queue({name});"])]


def keep_on_wrap(scope: Scope) -> list[Statement]:
    """The block is kept only when a narrow counter comes round to zero."""
    scope.inputs.reads_n = True
    meter = scope.variable("meter", "struct { unsigned tick : 2; } ", "{0}")
    name = scope.declare("sample", Shape.TEXT)
    wraps = scope.rng.choice([f"++{meter}.tick", f"({meter}.tick += 1)",
                              f"({meter}.tick = {meter}.tick + 1)"])
    return [f'{name} = strdup("sample");', scope.check(name),
            f"{meter}.tick = 3;", when("n == 1", f"{meter}.tick = 1;"),
            when(f"{wraps} == 0", f"outside_keep({name});"),
            when("n == 1", forgettable(f"free({name});"))]


def resume_tokens(scope: Scope) -> list[Statement]:
    """The C library goes on with a text that the function no longer names."""
    name = scope.declare("words", Shape.TEXT)
    return [f'{name} = strdup("a b c");', scope.check(name),
            f'total += strtok({name}, " ") != NULL;',
            when(scope.condition(), "total++;"),
            'total += strtok(NULL, " ")[0];', forgettable(f"free({name});")]


def close_to_signal(scope: Scope) -> list[Statement]:
    """The reader sees the end of the pipe only once the writer has closed."""
    ends = f"ends{len(scope.declarations) + 1}"
    scope.declarations.append(f"int {ends}[2];")
    writer = scope.variable("fd", "int ", "-1")
    return [when(f"pipe({ends}) != 0", *scope.fail("E_INVALID")),
            f"{writer} = {ends}[1];",
            f"fcntl({ends}[0], F_SETFL, O_NONBLOCK);", f"close({writer});",
            f"total += (int)read({ends}[0], &i, 1);",
            *([f"close({writer});"] if scope.rng.random() < 0.5 else []),
            f"close({ends}[0]);"]


def read_other_member(scope: Scope) -> list[Statement]:
    """The block comes back out of a union, under another name."""
    scope.helpers.declare(
        "union berth", "union berth { char *text; void *raw; };\n")
    slot = scope.variable("slot", "static union berth ", "{0}")
    view = scope.variable("view", "union berth *", "NULL")
    name = scope.declare("parked", Shape.TEXT)
    copy = scope.declare("fetched", Shape.TEXT)
    return [f"{view} = outside_same(&{slot});",
            f'{name} = strdup("parked");', scope.check(name),
            f"{slot}.text = {name};", f"{copy} = {view}->raw;",
            f"{slot}.text = NULL;",
            when(scope.condition(), f"outside_keep({copy});", "total++;")]


def call_other_member(scope: Scope) -> list[Statement]:
    """One member of a union is called, and another has been set since."""
    scope.helpers.declare("union hook", """\
union hook {
    void (*on_text)(const char *);
    void (*on_any)(const void *);
};
""")
    scope.helpers.define("void ignore(const void *any)", "(void)any;")
    hook = scope.variable("hook", "static union hook ", "{0}")
    name = scope.declare("hooked", Shape.TEXT)
    return [f"{hook}.on_any = ignore;",
            when(scope.condition(), f"{hook}.on_text = outside_keep;"),
            "outside_peek(NULL);", f'{name} = strdup("hooked");',
            scope.check(name), f"{hook}.on_any({name});"]


def refill_on_release(scope: Scope) -> list[Statement]:
    """The destructor overwrites the date that the function has from libc."""
    scope.helpers.declare(
        "struct stamp", "struct stamp { time_t made; int year; };\n")
    scope.helpers.define(
        "void stamp_free(struct stamp *stamp)",
        when("stamp", "stamp->year = gmtime(&stamp->made)->tm_year;",
             "free(stamp);"))
    moment = scope.variable("moment", "time_t ", "1000000000")
    date = scope.variable("date", "struct tm *", "NULL")
    stamp = scope.variable("stamp", "struct stamp *", "NULL")
    return [f"{stamp} = calloc(1, sizeof *{stamp});", scope.check(stamp),
            f"{date} = gmtime(&{moment});", f"total += {date}->tm_year;"]


HAZARDS: list[Step] = [
    lend_outside, give_outside, check_after_release, point_inside, shrink,
    update_under_lock, update_under_lock, update_by_halves, use_descriptor,
    use_descriptor, keep_on_wrap, resume_tokens, close_to_signal,
    read_other_member, call_other_member, refill_on_release]
