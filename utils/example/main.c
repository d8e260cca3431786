#include "settings.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    struct table *table;
    const char *value = NULL;
    int status = 1;

    if (argc != 3) {
        fprintf(stderr, "usage: settings FILE KEY\n");
        return 2;
    }
    table = table_new();
    if (table == NULL)
        return 2;

    if (parse_file(table, argv[1]) == SETTINGS_OK)
        value = table_get(table, argv[2]);
    else
        fprintf(stderr, "cannot read %s\n", argv[1]);
    if (value != NULL) {
        puts(value);
        status = 0;
    }
    table_free(table);
    return status;
}
