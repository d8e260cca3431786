"""Steps on intrusive lists, whose nodes unlink through a back pointer.

Nothing names the head when its first node leaves: the store through `back`
is what moves it on.
"""

from ownership import Scope
from syntax import Block, Choice, Statement, forgettable, render, when
from tasks import LOOP, Step

# AddressSanitizer overwrites the start of a freed block. With no link there, a
# drain ends even if it meets a freed job.
TYPES = """\
struct job {
    int id;
    struct job *next;
    struct job **back;
};

struct queue {
    struct job *first;
    struct job **last;
};
"""

PUSH: list[Statement] = [
    "(job)->next = (queue)->first;",
    when("(job)->next", "(job)->next->back = &(job)->next;"),
    "(queue)->first = (job);", "(job)->back = &(queue)->first;"]
APPEND: list[Statement] = [
    "(job)->next = NULL;", "(job)->back = (queue)->last;",
    "*(queue)->last = (job);", "(queue)->last = &(job)->next;"]
RELINK = when("(job)->next", "(job)->next->back = (job)->back;")
SHORTEN = when("!(job)->next", "(queue)->last = (job)->back;")
BYPASS = "*(job)->back = (job)->next;"


def _define_operation(scope: Scope, name: str, body: list[Statement],
                      as_macro: bool) -> str:
    """Returns the name to call, with a queue and a job."""
    if not as_macro:
        scope.helpers.define(
            f"void {name}(struct queue *queue, struct job *job)", *body)
        return name
    name = name.upper()
    lines = render([Block("do", body)], scope.style)
    scope.helpers.declare(name, " \\\n    ".join(
        [f"#define {name}(queue, job)", *lines]) + " while (0)\n")
    return name


class Queue:
    """A list whose head is a variable of the task."""

    def __init__(self, scope: Scope) -> None:
        scope.helpers.declare("struct queue", TYPES)
        self._scope = scope
        self.name = scope.variable("queue", "struct queue ", "{NULL, NULL}")
        self.job = scope.variable("job", "struct job *", "NULL")
        tailed, as_macro = scope.rng.random() < 0.5, scope.rng.random() < 0.5
        kind = "fifo" if tailed else "lifo"
        self._add = _define_operation(
            scope, f"{kind}_add", APPEND if tailed else PUSH, as_macro)
        remove = _define_operation(
            scope, f"{kind}_remove",
            [RELINK, *([SHORTEN] if tailed else []), BYPASS], as_macro)
        scope.helpers.define(
            f"void {kind}_clear(struct queue *queue)", "struct job *job;", "",
            Block("while ((job = queue->first) != NULL)",
                  [f"{remove}(queue, job);", "free(job);"]))
        self.clear = f"{kind}_clear(&{self.name});"
        self.remove = f"{remove}(&{self.name}, {self.job});"

    def fill(self) -> list[Statement]:
        scope, job = self._scope, self.job
        add: list[Statement] = [
            f"{job} = malloc(sizeof *{job});",
            when(scope.style.is_null(job), forgettable(self.clear),
                 *scope.fail("E_NOMEM")),
            f"{job}->id = 1;", f"{self._add}(&{self.name}, {job});"]
        loop = scope.rng.choice([LOOP, "for (i = 0; i < 2; i++)", ""])
        scope.inputs.reads_n |= loop == LOOP
        if loop:
            add = [Block(loop, add)]
        return [f"{self.name}.last = &{self.name}.first;", *add]

    def drain(self) -> Statement:
        """Every mistake still unlinks the job, so that the loop ends."""
        rng, job, first = self._scope.rng, self.job, f"{self.name}.first"
        if rng.random() < 0.25:
            return forgettable(self.clear)
        use, release = f"total += {job}->id;", f"free({job});"
        finish = Choice([self.remove, use, release], [
            [use, release, self.remove], [self.remove, release, use],
            [self.remove, use]])
        return rng.choice([
            Block(f"while (({job} = {first}) != NULL)", [finish]),
            Block(f"while ({first})", [f"{job} = {first};", finish])])


def drain_queue(scope: Scope) -> list[Statement]:
    queue = Queue(scope)
    return [*queue.fill(), queue.drain()]


def cancel_job(scope: Scope) -> list[Statement]:
    """Takes out the oldest or the newest job before the drain."""
    queue = Queue(scope)
    job = queue.job
    fill = queue.fill()
    pick = [f"{job} = {queue.name}.first;"] * scope.rng.randrange(2)
    return [*fill, *pick,
            when(f"{job} && ({scope.condition()})", forgettable(queue.remove),
                 forgettable(f"free({job});")), queue.drain()]


QUEUES: list[Step] = [drain_queue, cancel_job]
