#include "settings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

static int parse_line(struct table *table, const char *line)
{
    int status = SETTINGS_ERROR;
    char *equals;
    char *copy = strdup(line);
    if (copy == NULL)
        return SETTINGS_ERROR;

    equals = strchr(copy, '=');
    if (equals == NULL) {
        fprintf(stderr, "expected key = value: %s", line);
        free(copy);
        goto done;
    }
    *equals = '\0';
    status = table_set(table, trim(copy), trim(equals + 1));

done:
    free(copy);
    return status;
}

int parse_file(struct table *table, const char *path)
{
    char line[256];
    FILE *file = fopen(path, "r");
    if (file == NULL)
        return SETTINGS_ERROR;

    while (fgets(line, sizeof line, file) != NULL) {
        if (line[0] == '#' || line[0] == '\n')
            continue;
        if (parse_line(table, line) != SETTINGS_OK)
            return SETTINGS_ERROR;
    }
    fclose(file);
    return SETTINGS_OK;
}
