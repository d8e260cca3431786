#include "settings.h"

#include <stdlib.h>
#include <string.h>

struct table *table_new(void)
{
    struct table *table = malloc(sizeof *table);
    table->first = NULL;
    table->count = 0;
    return table;
}

static void entry_free(struct entry *entry)
{
    free(entry->key);
    free(entry->value);
    free(entry);
}

void table_free(struct table *table)
{
    while (table->first != NULL) {
        struct entry *entry = table->first;
        table->first = entry->next;
        entry_free(entry);
    }
    free(table);
}

int table_set(struct table *table, const char *key, const char *value)
{
    struct entry *entry = calloc(1, sizeof *entry);
    if (entry == NULL)
        return SETTINGS_ERROR;

    entry->key = strdup(key);
    entry->value = strdup(value);
    if (entry->key == NULL || entry->value == NULL)
        return SETTINGS_ERROR;

    entry->next = table->first;
    table->first = entry;
    table->count++;
    return SETTINGS_OK;
}

const char *table_get(const struct table *table, const char *key)
{
    for (const struct entry *entry = table->first; entry; entry = entry->next)
        if (strcmp(entry->key, key) == 0)
            return entry->value;
    return NULL;
}
