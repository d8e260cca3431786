/* Strings. */

#include "../common.h"

MODEL size_t strlen(const char *text) {
  READ(text);
  return extent(PURE(strlen, text, 0));
}
MODEL size_t strnlen(const char *text, size_t limit) {
  READ(text);
  return extent(PURE(strnlen, text, limit));
}

MODEL char *strdup(const char *text) {
  READ(text);
  return __heapmend_allocation_fails() ? NULL : new_text();
}
MODEL char *strndup(const char *text, size_t limit) { return strdup(text); }
MODEL char *__strdup(const char *text) { return strdup(text); }
MODEL char *__strndup(const char *text, size_t limit) { return strdup(text); }
MODEL void *wcsdup(const void *text) {
  READ(text);
  return __heapmend_allocation_fails() ? NULL : new_object(HEAPMEND_MEMORY);
}

MODEL char *strcpy(char *to, const char *from) {
  EXHAUSTIVE;
  READ(from);
  return __heapmend_write_text(to);
}
MODEL char *strcat(char *to, const char *from) { return strcpy(to, from); }
MODEL char *strncpy(char *to, const char *from, size_t limit) { return strcpy(to, from); }
MODEL char *strncat(char *to, const char *from, size_t limit) { return strcpy(to, from); }
MODEL char *stpcpy(char *to, const char *from) { return strcpy(to, from) + extent(ANY); }
MODEL char *stpncpy(char *to, const char *from, size_t limit) { return stpcpy(to, from); }
MODEL size_t strlcpy(char *to, const char *from, size_t size) {
  if (size != 0)
    __heapmend_write_text(to);
  return strlen(from);
}
MODEL size_t strlcat(char *to, const char *from, size_t size) {
  strlcpy(to, from, size);
  return extent(ANY);
}

#define COMPARISON(name)                                                       \
  MODEL int name(const char *a, const char *b) {                               \
    READ(a);                                                                   \
    READ(b);                                                                   \
    return (int)PURE(name, a, b);                                              \
  }
COMPARISON(strcmp)
COMPARISON(strcasecmp)
COMPARISON(strcoll)
COMPARISON(strverscmp)

MODEL int strncmp(const char *a, const char *b, size_t limit) {
  READ(a);
  READ(b);
  return (int)ANY;
}
MODEL int strncasecmp(const char *a, const char *b, size_t limit) {
  return strncmp(a, b, limit);
}

#define SPAN(name)                                                             \
  MODEL size_t name(const char *text, const char *set) {                       \
    READ(text);                                                                \
    READ(set);                                                                 \
    return extent(PURE(name, text, set));                                      \
  }
SPAN(strspn)
SPAN(strcspn)

#define FINDS_CHARACTER(name)                                                  \
  MODEL char *name(const char *text, int wanted) {                             \
    return somewhere_in(text, PURE(name, text, (long)wanted));                 \
  }                                                                            \
  /* The terminator counts as part of the text. */                             \
  char *HEAPMEND_AT_ZERO(name)(const char *text) {                             \
    return (char *)READ(text) + extent(ANY);                                   \
  }
FINDS_CHARACTER(strchr)
FINDS_CHARACTER(strrchr)
FINDS_CHARACTER(index)
FINDS_CHARACTER(rindex)

#define FINDS_TEXT(name)                                                       \
  MODEL char *name(const char *text, const char *wanted) {                     \
    READ(wanted);                                                              \
    return somewhere_in(text, PURE(name, text, wanted));                       \
  }
FINDS_TEXT(strstr)
FINDS_TEXT(strcasestr)
FINDS_TEXT(strpbrk)

MODEL char *getenv(const char *name) {
  char *value = (char *)PURE(getenv, READ(name), 0);
  return value ? value : NULL;
}
MODEL char *secure_getenv(const char *name) { return getenv(name); }

MODEL char *strchrnul(const char *text, int wanted) {
  return (char *)READ(text) + extent(ANY);
}
MODEL char *basename(char *path) { return path ? strchrnul(path, 0) : "."; }
MODEL char *__xpg_basename(char *path) { return basename(path); }
MODEL char *dirname(char *path) { return path ? __heapmend_write_text(path) : "."; }

MODEL char *strtok(char *text, const char *separators) {
  READ(separators);
  return text ? somewhere_in(__heapmend_write_text(text), ANY) : (char *)ANY;
}
MODEL char *strtok_r(char *text, const char *separators, char **rest) {
  char *start = text ? text : *rest;
  READ(separators);
  if (!start)
    return NULL;
  *rest = start + extent(ANY);
  return somewhere_in(__heapmend_write_text(start), ANY);
}
MODEL char *strsep(char **rest, const char *separators) {
  char *token = *rest;
  USE(separators);
  if (token)
    *rest = somewhere_in(__heapmend_write_text(token), ANY);
  return token;
}

MODEL long strtol(const char *text, char **end, int base) {
  READ(text);
  if (end)
    *end = (char *)text + extent(ANY);
  return ANY;
}
#define LIKE_STRTOL(name)                                                      \
  MODEL long name(const char *text, char **end, int base) {                    \
    return strtol(text, end, base);                                            \
  }
LIKE_STRTOL(strtoul)
LIKE_STRTOL(strtoll)
LIKE_STRTOL(strtoull)
LIKE_STRTOL(strtoimax)
LIKE_STRTOL(strtoumax)
MODEL double strtod(const char *text, char **end) { return strtol(text, end, 0); }
MODEL float strtof(const char *text, char **end) { return strtol(text, end, 0); }
MODEL long double strtold(const char *text, char **end) { return strtol(text, end, 0); }

MODEL long atol(const char *text) {
  READ(text);
  return PURE(atol, text, 0);
}
MODEL int atoi(const char *text) {
  READ(text);
  return (int)PURE(atoi, text, 0);
}
MODEL long atoll(const char *text) { return atol(text); }
MODEL double atof(const char *text) { return atol(text); }

MODEL char *strerror(int number) { return "an error"; }
