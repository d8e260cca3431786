"""Steps that call getters whose result is null in some states only."""

from function import LARGEST_N
from ownership import Owned, Scope, Shape
from syntax import Block, Choice, Statement, forgettable, when
from tasks import Step

PAGE = f"""\
#define MAX_LINES {LARGEST_N}

struct page {{
    int id;
    int titled;
    char *title;
    char *summary;
    int count;
    int lines[MAX_LINES];
}};
"""


def _define_page(scope: Scope) -> None:
    define, is_null = scope.helpers.define, scope.style.is_null
    scope.helpers.declare("struct page", PAGE)
    # The nulls that calloc makes are never reported; those that are set are.
    clear = ["page->title = page->summary = NULL;"] * scope.rng.randrange(2)
    define("struct page *page_new(void)",
           "struct page *page = calloc(1, sizeof *page);", "",
           when("page", *clear), "return page;")
    define("void page_free(struct page *page)",
           when("page", "free(page->title);", "free(page->summary);",
                "free(page);"))
    define("int page_set_title(struct page *page, const char *title)",
           "char *copy = strdup(title);", "",
           when(is_null("copy"), "return E_NOMEM;"),
           "free(page->title);", "page->title = copy;", "page->titled = 1;",
           "free(page->summary);", "page->summary = NULL;", "return 0;")


def _new_page(scope: Scope) -> tuple[str, list[Statement]]:
    _define_page(scope)
    page = scope.declare("page", Shape.PAGE)
    body: list[Statement] = [f"{page} = page_new();", scope.check(page)]
    scope.hold(Owned(page, Shape.PAGE))
    return page, body


def _define_title(scope: Scope) -> None:
    unset = scope.rng.choice(
        ["!page->titled", scope.style.is_null("page->title")])
    scope.helpers.define("char *page_title(const struct page *page)",
                         when(unset, "return NULL;"), "return page->title;")


def _set_title(scope: Scope, page: str) -> Choice:
    call = f'page_set_title({page}, "title")'
    return Choice([when(f"{call} != 0", *scope.fail("E_NOMEM"))],
                  [[f"{call};"]])


def get_after_set(scope: Scope) -> list[Statement]:
    page, body = _new_page(scope)
    _define_title(scope)
    if scope.rng.random() < 0.3:
        # In a callee, nothing is known of the page but what the setter did.
        scope.helpers.define(
            "int page_retitle(struct page *page)",
            when('page_set_title(page, "other") != 0', "return 0;"),
            "return page_title(page)[0];")
        return [*body, f"total += page_retitle({page});"]
    title = scope.declare("title", Shape.TEXT)
    get = f"{title} = page_title({page});"
    return [*body, _set_title(scope, page), get,
            when(scope.condition(), _set_title(scope, page), forgettable(get)),
            f"total += {title}[0];", Choice([], [[f"free({title});"]])]


def get_twice(scope: Scope) -> list[Statement]:
    page, body = _new_page(scope)
    _define_title(scope)
    scope.helpers.define(
        "int page_initial(const struct page *page)",
        "return page_title(page) ? page_title(page)[0] : 0;")
    use = f"total += page_title({page})[0];"
    guarded: list[Statement] = [when(f"page_title({page})", use),
                                f"total += page_initial({page});"]
    return [*body, when(scope.condition(), _set_title(scope, page)),
            Choice([scope.rng.choice(guarded)], [[use]])]


def get_lazily(scope: Scope) -> list[Statement]:
    """The second call cannot fail, unless a setter drops the result."""
    page, body = _new_page(scope)
    is_null = scope.style.is_null
    build = 'page->summary = strdup("summary");'
    ways: list[list[Statement]] = [
        [build], [build, when(is_null("page->summary"), "return NULL;")]]
    scope.helpers.define(
        "char *page_summary(struct page *page)",
        when(is_null("page->summary"), *scope.rng.choice(ways)),
        "return page->summary;")
    scope.helpers.define(
        "int page_digest(struct page *page)",
        when(is_null("page_summary(page)"), "return 0;"),
        "return page_summary(page)[0];")
    summary = scope.declare("summary", Shape.TEXT)
    get = f"page_summary({page})"
    use = scope.rng.choice([f"{get}[0]", f"{get}[0] + {summary}[1]",
                            f"page_digest({page}) + {summary}[1]"])
    return [*body, f"{summary} = {get};", scope.check(summary),
            Choice([], [[f'page_set_title({page}, "late");'],
                        [f"free({summary});"]]), f"total += {use};"]


def get_each(scope: Scope) -> list[Statement]:
    """The accessor's null is for an index that the loop never reaches."""
    page, body = _new_page(scope)
    scope.inputs.reads_n = True
    define = scope.helpers.define
    define("void page_append(struct page *page, int line)",
           when("page->count < MAX_LINES",
                "page->lines[page->count++] = line;"))
    define("int page_count(const struct page *page)", "return page->count;")
    outside = scope.rng.choice(["index < 0 || index >= page->count",
                                "(unsigned)index >= (unsigned)page->count"])
    define("int *page_line(struct page *page, int index)",
           when(outside, "return NULL;"), "return &page->lines[index];")
    define("int page_sum(struct page *page)", "int i, sum = 0;", "",
           Block("for (i = 0; i < page_count(page); i++)",
                 ["sum += *page_line(page, i);"]), "return sum;")
    count = scope.rng.choice([f"page_count({page})", f"{page}->count"])
    right, wrong = scope.rng.choice([
        (f"i = 0; i < {count}; i++", f"i = 0; i <= {count}; i++"),
        (f"i = {count} - 1; i >= 0; i--", f"i = {count}; i >= 0; i--")])
    use = [f"total += *page_line({page}, i);"]
    walks: list[Statement] = [Block(f"for ({right})", use),
                              f"total += page_sum({page});"]
    return [*body,
            Block("for (i = 0; i < n; i++)", [f"page_append({page}, i);"]),
            Choice([scope.rng.choice(walks)], [
                [Block(f"for ({wrong})", use)],
                [f"total += *page_line({page}, 0);"]])]


GETTERS: list[Step] = [get_after_set, get_twice, get_lazily, get_each]
