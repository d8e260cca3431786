"""Steps that call functions which recurse, directly or through each other."""

from ownership import Owned, Scope, Shape
from syntax import Choice, Statement, forgettable, when
from tasks import Step

# AddressSanitizer overwrites the start of a freed block. With no link there, a
# run goes on past a use after free.
TREE = """\
struct tree {
    int id;
    struct tree *left, *right;
};
"""


def _define_tree(scope: Scope) -> None:
    helpers, is_null = scope.helpers, scope.style.is_null
    helpers.declare("struct tree", TREE)
    if "tree_free" in helpers.functions:
        return
    children = ["tree_free(tree->left);", "tree_free(tree->right);"]
    if scope.rng.random() < 0.5:
        helpers.define("void tree_prune(struct tree *tree)", *children)
        children = ["tree_prune(tree);"]
    helpers.define(
        "void tree_free(struct tree *tree)", when(is_null("tree"), "return;"),
        Choice([*children, "free(tree);"], [
            [*children[:-1], "free(tree);"], children,
            [*children[:-1], "free(tree);", children[-1]]]),
        call="(tree_free(tree_grow(1)), 0)")
    grow: list[Statement] = []
    for child in "tree->left", "tree->right":
        grow += [f"{child} = tree_grow(height - 1);",
                 when(is_null(child), forgettable("tree_free(tree);"),
                      "return NULL;")]
    helpers.define(
        "struct tree *tree_grow(int height)",
        "struct tree *tree = malloc(sizeof *tree);", "",
        forgettable(when(is_null("tree"), "return NULL;")),
        "tree->id = height;", "tree->left = tree->right = NULL;",
        when("height > 0", *grow), "return tree;",
        call="(tree_free(tree_grow(2)), 0)")


def _new_tree(scope: Scope) -> tuple[Owned, list[Statement]]:
    """A tree whose root has both children."""
    _define_tree(scope)
    tree = Owned(scope.declare("tree", Shape.TREE), Shape.TREE)
    body: list[Statement] = [f"{tree.name} = tree_grow(1);",
                             scope.check(tree.name)]
    scope.hold(tree)
    return tree, body


def outlive_tree(scope: Scope) -> list[Statement]:
    """A branch survives its tree only if it was cut off."""
    tree, body = _new_tree(scope)
    branch = Owned(scope.declare("branch", Shape.TREE), Shape.TREE)
    link = f"{tree.name}->{scope.rng.choice(['left', 'right'])}"
    body += [f"{branch.name} = {link};", forgettable(f"{link} = NULL;"),
             tree.release(), *scope.give_up(tree), branch.use()]
    scope.hold(branch)
    return body


def cut_branch(scope: Scope) -> list[Statement]:
    tree, body = _new_tree(scope)
    link = f"{tree.name}->{scope.rng.choice(['left', 'right'])}"
    return [*body, when(scope.condition(), forgettable(f"tree_free({link});"),
                        forgettable(f"{link} = NULL;")), tree.use()]


def hang_on_tree(scope: Scope) -> list[Statement]:
    """Only the destructor's call of itself frees the leaf."""
    tree, body = _new_tree(scope)
    leaf = scope.declare("leaf", Shape.TREE)
    attach = f"{tree.name}->left->right = {leaf};"
    return [*body, f"{leaf} = tree_grow(0);", scope.check(leaf),
            Choice([attach], [[], [attach, f"tree_free({leaf});"]])]


def free_at_depth(scope: Scope) -> list[Statement]:
    """The parity of the depth says whether the callees free the text."""
    scope.helpers.define(
        "void free_if_even(char *text, unsigned count)",
        when("count == 0", "free(text);", "return;"),
        "free_if_odd(text, count - 1);")
    scope.helpers.define(
        "void free_if_odd(char *text, unsigned count)",
        when("count > 0", "free_if_even(text, count - 1);"))
    text = Owned(scope.declare("deep", Shape.TEXT), Shape.TEXT)
    count, odd = scope.rng.randrange(5), scope.rng.random() < 0.5
    rest = [text.use(), text.release()]
    return [f'{text.name} = strdup("deep");', scope.check(text.name),
            f"free_if_{'odd' if odd else 'even'}({text.name}, {count});",
            Choice([], [rest]) if count % 2 == odd else forgettable(*rest)]


def allocate_or_die(scope: Scope) -> list[Statement]:
    """The wrapper never returns null, but only the whole cycle shows that."""
    scope.helpers.define(
        "void *must_alloc(size_t size)", "void *block = malloc(size);", "",
        when(scope.style.is_null("block"), "die(E_NOMEM);"), "return block;")
    scope.helpers.define(
        "void die(int code)",
        when("code != E_NOMEM", "char *line = must_alloc(8);", "",
             'puts(strcpy(line, "fatal"));', "free(line);"), "exit(1);")
    text = Owned(scope.declare("sure", Shape.TEXT), Shape.TEXT)
    scope.hold(text)
    return [Choice([f"{text.name} = must_alloc(16);"],
                   [[f"{text.name} = malloc(16);"]]),
            f'strcpy({text.name}, "sure");']


def allocate_with_retries(scope: Scope) -> list[Statement]:
    """The wrapper returns null once its error routine gives up."""
    scope.helpers.define(
        "void *try_alloc(size_t size, int tries)",
        "void *block = malloc(size);", "",
        "return block ? block : alloc_failed(size, tries);")
    scope.helpers.define(
        "void *alloc_failed(size_t size, int tries)", 'puts("no memory");',
        "return tries > 0 ? try_alloc(size, tries - 1) : NULL;")
    text = Owned(scope.declare("tried", Shape.TEXT), Shape.TEXT)
    body: list[Statement] = [
        f"{text.name} = try_alloc(16, {scope.rng.randrange(2)});",
        scope.check(text.name), f'strcpy({text.name}, "tried");']
    scope.hold(text)
    return body


RECURSION: list[Step] = [outlive_tree, cut_branch, hang_on_tree, free_at_depth,
                         allocate_or_die, allocate_with_retries]
