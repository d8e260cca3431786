/* Functions that fill the caller's buffer and hand it back, or a pointer into it. */

#include "../library.h"

static void *filled(void *to, const void *from) {
  EXHAUSTIVE;
  USE(from);
  return __heapmend_write_text(to);
}

static void *filled_or_null(void *to, const void *from) {
  filled(to, from);
  return ANY ? to : NULL;
}

MODEL void *wcscpy(void *to, const void *from) { return filled(to, from); }
MODEL void *wcscat(void *to, const void *from) { return filled(to, from); }
MODEL void *wcsncpy(void *to, const void *from, size_t limit) { return filled(to, from); }
MODEL void *wcsncat(void *to, const void *from, size_t limit) { return filled(to, from); }
MODEL void *wmemcpy(void *to, const void *from, size_t count) {
  EXHAUSTIVE;
  return count == 0 ? to : filled(to, from);
}
MODEL void *wmemmove(void *to, const void *from, size_t count) {
  return wmemcpy(to, from, count);
}
MODEL void *wmemset(void *to, int character, size_t count) {
  return wmemcpy(to, NULL, count);
}

MODEL char *mkdtemp(char *pattern) {
  __heapmend_output();
  return filled_or_null(pattern, NULL);
}
MODEL char *inet_ntop(int family, const void *address, char *to, unsigned size) {
  return filled_or_null(to, address);
}
MODEL char *if_indextoname(unsigned index, char *to) { return filled_or_null(to, NULL); }
MODEL char *asctime_r(const void *date, char *to) { return filled_or_null(to, date); }
MODEL char *ctime_r(const void *time, char *to) { return filled_or_null(to, time); }

struct date {
  int fields[9];
  long offset;
  const char *zone;
};

MODEL void *gmtime_r(const void *time, void *date) {
  READ(time);
  __heapmend_write(date, sizeof(struct date));
  return ANY ? date : NULL;
}
MODEL void *localtime_r(const void *time, void *date) { return gmtime_r(time, date); }

/* The strings of an entry lie in the buffer. */
struct user {
  char *name, *password;
  unsigned id, group;
  char *full_name, *home, *shell;
};
struct members {
  char *name, *password;
  unsigned id;
  char *names;
};

static int found(void *entry, void **result) {
  *result = ANY ? entry : NULL;
  return *result ? 0 : (int)length(ANY);
}

static int find_user(const char *name, struct user *entry, char *buffer, void **result) {
  USE(name);
  __heapmend_write(entry, sizeof *entry);
  entry->name = (char *)__heapmend_write_text(buffer) + extent(ANY);
  entry->password = buffer + extent(ANY);
  entry->full_name = buffer + extent(ANY);
  entry->home = buffer + extent(ANY);
  entry->shell = buffer + extent(ANY);
  return found(entry, result);
}

static int find_group(const char *name, struct members *entry, char *buffer, void **result) {
  USE(name);
  __heapmend_write(entry, sizeof *entry);
  entry->name = (char *)__heapmend_write_text(buffer) + extent(ANY);
  entry->password = buffer + extent(ANY);
  entry->names = buffer + extent(ANY);
  return found(entry, result);
}

/* The proof does not count on where the fields are. */
static int fill_entry(void **entry, void **buffer, void **result) {
  __heapmend_write(entry, (size_t)ANY);
  __heapmend_write(buffer, (size_t)ANY);
  entry[ANY] = buffer[ANY] = buffer + ANY;
  *result = ANY ? entry : NULL;
  return (int)ANY;
}

#define LOOKS_UP(name, key_type, find, text)                                   \
  MODEL int name(key_type key, void *entry, char *buffer, size_t size,         \
                 void **result) {                                              \
    return find(text, entry, buffer, result);                                  \
  }                                                                            \
  int CONTRACT(name)(key_type key, void *entry, void *buffer, size_t size,     \
                     void **result) {                                          \
    return fill_entry(entry, buffer, result);                                  \
  }
LOOKS_UP(getpwnam_r, const char *, find_user, key)
LOOKS_UP(getpwuid_r, unsigned, find_user, NULL)
LOOKS_UP(getgrnam_r, const char *, find_group, key)
LOOKS_UP(getgrgid_r, unsigned, find_group, NULL)
