"""The types, constructors and destructors that a program's tasks call."""

import random

from function import Function, Inputs
from syntax import Block, Choice, Statement, Style, forgettable, when

TYPES = """\
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define E_NOMEM (-1)
#define E_INVALID (-2)

struct item {
    int id;
    char *name;
    int *values;
    struct item *next;
};

struct slot {
    struct slot *next;
    struct item *item;
};

struct table {
    int room;
    struct slot *first;
};
"""


def draw_library(rng: random.Random, style: Style) -> list[Function]:
    return [_item_free(rng, style), _item_new(rng, style), _item_open(style),
            _item_weight(), _list_free(), _table_add(rng, style),
            _table_clear(), _consume()]


def _fixed(name: str, signature: str, *body: Statement) -> Function:
    return Function(name, signature, body, "", Inputs())


def _item_free(rng: random.Random, style: Style) -> Function:
    releases = ["free(item->name);", "free(item->values);"]
    rng.shuffle(releases)
    releases.append("free(item);")
    body: list[Statement] = [when("item", *releases)]
    if rng.random() < 0.5:
        body = [when(style.is_null("item"), "return;"), *releases]
    return _fixed("item_free", "void item_free(struct item *item)", *body)


def _item_new(rng: random.Random, style: Style) -> Function:
    zeroed = rng.random() < 0.5
    name_failed: list[Statement] = [forgettable("free(item);")]
    values_failed: list[Statement] = [
        forgettable("free(item->name);"), forgettable("free(item);")]
    if zeroed:
        name_failed = [forgettable("item_free(item);")]
        values_failed = [Choice(["item_free(item);"], [
            ["free(item);"], ["free(item->name);", "item_free(item);"]])]
    allocate = "calloc(1, sizeof *item)" if zeroed else "malloc(sizeof *item)"
    body: list[Statement] = [
        f"struct item *item = {allocate};", "",
        forgettable(when(style.is_null("item"), "return NULL;")),
        "item->id = id;", "item->next = NULL;", "item->name = strdup(name);",
        when(style.is_null("item->name"), *name_failed, "return NULL;"),
        "item->values = calloc(4, sizeof(int));",
        forgettable(when(style.is_null("item->values"), *values_failed,
                         "return NULL;")),
        "item->values[0] = id;", "return item;"]
    return Function(
        "item_new", "struct item *item_new(const char *name, int id)", body,
        'take(item_new("new", 7))', Inputs())


def _item_open(style: Style) -> Function:
    body: list[Statement] = [
        'struct item *item = item_new("opened", id);', "",
        forgettable(when(style.is_null("item"), "return E_NOMEM;")),
        when("item->id > 2", forgettable("item_free(item);"),
             "return E_INVALID;"),
        "*out = item;", "return 0;"]
    return Function(
        "item_open", "int item_open(int id, struct item **out)", body,
        "open_and_take(n)", Inputs(reads_n=True))


def _item_weight() -> Function:
    return _fixed("item_weight", "int item_weight(const struct item *item)",
                  "return item->id + (int)strlen(item->name);")


def _list_free() -> Function:
    return _fixed("list_free", "void list_free(struct item *head)",
                  Block("while (head)", ["struct item *next = head->next;",
                                         "item_free(head);", "head = next;"]))


def _table_add(rng: random.Random, style: Style) -> Function:
    """Keeps the item only when it returns 0."""
    allocate: list[Statement] = [
        "slot = malloc(sizeof *slot);",
        forgettable(when(style.is_null("slot"), "return E_NOMEM;"))]
    full = "table->room <= 0"
    start = [when(full, "return E_INVALID;"), *allocate]
    if rng.random() < 0.5:
        start = [*allocate,
                 when(full, forgettable("free(slot);"), "return E_INVALID;")]
    body = ["struct slot *slot;", "", *start, "slot->item = item;",
            "slot->next = table->first;", "table->first = slot;",
            "table->room--;", "return 0;"]
    return Function(
        "table_add", "int table_add(struct table *table, struct item *item)",
        body, "table_add(table, NULL)", Inputs(room=1))


def _table_clear() -> Function:
    return _fixed("table_clear", "void table_clear(struct table *table)",
                  Block("while (table->first)", [
                      "struct slot *slot = table->first;",
                      "table->first = slot->next;", "item_free(slot->item);",
                      "free(slot);"]))


def _consume() -> Function:
    """Frees the item whatever it returns."""
    return _fixed("item_consume", "int item_consume(struct item *item, int n)",
                  'printf("consumed %d\\n", item->id);', "item_free(item);",
                  "return n == 1 ? E_INVALID : 0;")
