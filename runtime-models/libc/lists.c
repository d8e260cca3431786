/* The lists that libc makes: of addresses, directory entries, paths and words. */

#include "../library.h"

/* The loss of these two is that of memory. For the proof each is a family of
   its own, since free would release only the first node. */
MODEL int getaddrinfo(const char *node, const char *service, const void *hints,
                      void **result) {
  USE(node);
  USE(service);
  USE(hints);
  if (__heapmend_fails())
    return negative();
  *result = new_object(HEAPMEND_MEMORY);
  return 0;
}
RELEASES(HEAPMEND_MEMORY, freeaddrinfo)

int CONTRACT(getaddrinfo)(const char *node, const char *service, const void *hints,
                          void **result) {
  if (__heapmend_fails())
    return negative();
  *result = new_object(ADDRESSES);
  return 0;
}

/* glibc ignores null here, and musl follows it. */
REFUSES_NULL(ADDRESSES, freeaddrinfo)

MODEL int getifaddrs(void **result) {
  if (__heapmend_fails())
    return -1;
  *result = new_object(HEAPMEND_MEMORY);
  return 0;
}
RELEASES(HEAPMEND_MEMORY, freeifaddrs)

int CONTRACT(getifaddrs)(void **result) {
  if (__heapmend_fails())
    return -1;
  *result = new_object(INTERFACES);
  return 0;
}
void CONTRACT(freeifaddrs)(void *list) { __heapmend_release(list, INTERFACES); }

OPENS(INTERFACE_NAMES, if_nameindex, NONE)
RELEASES(INTERFACE_NAMES, if_freenameindex)
REFUSES_NULL(INTERFACE_NAMES, if_freenameindex)

/* An empty list takes no memory. The entries are not followed, since a loop
   that frees them cannot be seen to reach each. */
MODEL int scandir(const char *path, void ***list, void *filter, void *compare) {
  READ(path);
  if (__heapmend_fails())
    return -1;
  long entries = length(ANY);
  *list = NULL;
  if (entries == 0)
    return 0;
  *list = new_object(HEAPMEND_MEMORY);
  return (int)entries;
}
MODEL int scandir64(const char *path, void ***list, void *filter, void *compare) {
  return scandir(path, list, filter, compare);
}
MODEL int scandirat(int directory, const char *path, void ***list, void *filter,
                    void *compare) {
  return scandir(path, list, filter, compare);
}
QUERY(alphasort, LENT, LENT) QUERY(versionsort, LENT, LENT)

/* Each entry is a block of its own. */
int CONTRACT(scandir)(const char *path, void ***list) {
  READ(path);
  if (__heapmend_fails())
    return -1;
  *list = new_array_of_blocks();
  return (int)ANY & 0x7fffffff;
}
int CONTRACT(scandir64)(const char *path, void ***list) {
  return CONTRACT(scandir)(path, list);
}
int CONTRACT(scandirat)(int directory, const char *path, void ***list) {
  return CONTRACT(scandir)(path, list);
}

/* An entry lies in the tree. To close that may change the directory. */
OPENS(FILE_TREE, fts_open, LENT, VALUE, KEPT)
MODEL void *fts_read(void *tree) {
  __heapmend_callbacks();
  return part_of(READ(tree));
}
MODEL int fts_close(void *tree) {
  __heapmend_output();
  __heapmend_release(READ(tree), FILE_TREE);
  return status();
}
CHECKS(fts_set, LENT, LENT, VALUE)

typedef struct {
  size_t gl_pathc;
  char **gl_pathv;
} glob_t;

/* A failure leaves no paths, or those of an earlier call if this one appends. */
MODEL int glob(const char *pattern, int flags, void *on_error, glob_t *found) {
  enum { GLOB_APPEND = 1 << 5, GLOB_NOMATCH = 3 };
  USE(pattern);
  if (!(flags & GLOB_APPEND)) {
    found->gl_pathc = 0;
    found->gl_pathv = NULL;
  }
  if (__heapmend_fails())
    return (int)ANY & GLOB_NOMATCH ?: GLOB_NOMATCH;
  if (!(flags & GLOB_APPEND) || !found->gl_pathv)
    found->gl_pathv = new_object(PATHS);
  found->gl_pathc = length(ANY) + 1;
  return 0;
}
MODEL void globfree(glob_t *found) {
  __heapmend_release(found->gl_pathv, PATHS);
  found->gl_pathv = NULL;
}

/* Some failures leave the paths that were found before them. */
int CONTRACT(glob)(const char *pattern, int flags, void *on_error, glob_t *found) {
  enum { GLOB_APPEND = 1 << 5 };
  int result = (int)ANY;
  if (!(flags & GLOB_APPEND) || !found->gl_pathv)
    found->gl_pathv = result == 0 || ANY ? new_object(PATHS) : NULL;
  found->gl_pathc = ANY;
  return result;
}

typedef struct {
  size_t we_wordc;
  char **we_wordv;
} wordexp_t;

MODEL void wordfree(wordexp_t *found) {
  __heapmend_release(found->we_wordv, WORDS);
  found->we_wordv = NULL;
}

/* It may run commands. After a failure the struct is not to be freed. */
MODEL int wordexp(const char *words, wordexp_t *found, int flags) {
  enum { WRDE_APPEND = 1 << 1, WRDE_REUSE = 1 << 3 };
  USE(words);
  __heapmend_effect(HEAPMEND_SPAWNS);
  if (flags & WRDE_REUSE)
    wordfree(found);
  if (__heapmend_fails())
    return positive();
  if (!(flags & WRDE_APPEND) || !found->we_wordv)
    found->we_wordv = new_object(WORDS);
  found->we_wordc = length(ANY);
  return 0;
}
