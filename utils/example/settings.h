#ifndef SETTINGS_H
#define SETTINGS_H

enum { SETTINGS_OK = 0, SETTINGS_ERROR = -1 };

struct entry {
    char *key;
    char *value;
    struct entry *next;
};

struct table {
    struct entry *first;
    int count;
};

struct table *table_new(void);
void table_free(struct table *table);
int table_set(struct table *table, const char *key, const char *value);
const char *table_get(const struct table *table, const char *key);

int parse_file(struct table *table, const char *path);

#endif
