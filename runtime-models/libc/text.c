/* Regular expressions, character sets and locales. */

#include "../library.h"

/* The size is that of glibc's and musl's. */
typedef struct re_pattern_buffer {
  void *buffer;
  size_t others[7];
} regex_t;

/* After a failure the struct is not to be freed. The loss is that of memory, but
   for the proof it is a family of its own, which free does not release. */
#define PATTERNS(family, compile, release)                                     \
  int compile(regex_t *compiled, const char *pattern, int flags) {             \
    READ(pattern);                                                             \
    __heapmend_write(compiled, sizeof *compiled);                              \
    if (__heapmend_fails())                                                    \
      return positive();                                                       \
    compiled->buffer = new_object(family);                                     \
    return 0;                                                                  \
  }                                                                            \
  void release(regex_t *compiled) {                                            \
    __heapmend_release(compiled->buffer, family);                              \
    compiled->buffer = NULL;                                                   \
  }
PATTERNS(HEAPMEND_MEMORY, MODEL regcomp, MODEL regfree)
PATTERNS(PATTERN, CONTRACT(regcomp), CONTRACT(regfree))

/* A failure is no null, so it is not for __heapmend_fails. */
MODEL void *iconv_open(const char *to, const char *from) {
  EXHAUSTIVE;
  USE(to);
  USE(from);
  return ANY ? (void *)-1 : new_object(CONVERTER);
}
MODEL int iconv_close(void *converter) {
  __heapmend_release(converter, CONVERTER);
  return status();
}
REFUSES_NULL(CONVERTER, iconv_close)

/* Both cursors move on. */
MODEL size_t iconv(void *converter, char **from, size_t *from_left, char **to,
                   size_t *to_left) {
  USE(converter);
  if (from) {
    USE(*from);
    *from += extent(ANY);
  }
  if (from_left)
    *from_left = extent(ANY);
  if (to && *to)
    *to = (char *)__heapmend_write_text(*to) + extent(ANY);
  if (to_left)
    *to_left = extent(ANY);
  return ANY;
}

/* The base stays the caller's when this fails. The result may be the base
   itself, and that of "C" is one static object. */
MODEL void *newlocale(int categories, const char *name, void *base) {
  USE(name);
  if (__heapmend_fails())
    return NULL;
  __heapmend_release(base, LOCALE + HEAPMEND_SHARED);
  return new_object(LOCALE);
}
CREATES(LOCALE, duplocale, LENT)
RELEASES(LOCALE + HEAPMEND_SHARED, freelocale)
REFUSES_NULL(LOCALE + HEAPMEND_SHARED, freelocale)

MODEL double strtod_l(const char *text, char **end, void *locale) {
  USE(locale);
  READ(text);
  if (end)
    *end = (char *)text + extent(ANY);
  return ANY;
}
