// RUN: %check_reports
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <glob.h>
#include <iconv.h>
#include <locale.h>
#include <malloc.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <wordexp.h>

int regex_bad(const char *pattern, const char *text) {
  regex_t compiled;
  if (regcomp(&compiled, pattern, 0))
    return -1;
  if (regexec(&compiled, text, 0, NULL, 0))
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'regex_bad' [memory-leak]
  regfree(&compiled);
  return 1;
}

void regex_in_freed_block_bad(const char *pattern) {
  regex_t *compiled = malloc(sizeof *compiled);
  if (compiled)
    regcomp(compiled, pattern, 0);
  free(compiled);
  // CHECK: :[[@LINE-1]]:{{.*}} 'regex_in_freed_block_bad' [memory-leak]
}

int regex_copied_out_ok(regex_t *out, const char *pattern) {
  regex_t compiled;
  if (regcomp(&compiled, pattern, 0))
    return -1;
  *out = compiled;
  return 0;
}

int glob_bad(const char *pattern) {
  glob_t found;
  if (glob(pattern, 0, NULL, &found))
    return -1;
  return (int)found.gl_pathc;
  // CHECK: :[[@LINE-1]]:{{.*}} 'glob_bad' [resource-leak]
}

void glob_appends_ok(void) {
  glob_t found;
  glob("*.c", 0, NULL, &found);
  glob("*.h", GLOB_APPEND, NULL, &found);
  for (size_t i = 0; i < found.gl_pathc; i++)
    puts(found.gl_pathv[i]);
  globfree(&found);
}

void glob_overwrites_bad(void) {
  glob_t found;
  glob("*.c", 0, NULL, &found);
  glob("*.h", 0, NULL, &found);
  // CHECK: :[[@LINE-1]]:{{.*}} 'glob_overwrites_bad' [resource-leak]
  globfree(&found);
}

int wordexp_bad(const char *words) {
  wordexp_t found;
  if (wordexp(words, &found, 0))
    return -1;
  return (int)found.we_wordc;
  // CHECK: :[[@LINE-1]]:{{.*}} 'wordexp_bad' [resource-leak]
}

void scandir_ok(void) {
  struct dirent **entries;
  int count = scandir(".", &entries, NULL, alphasort);
  if (count <= 0)
    return;
  while (count--)
    free(entries[count]);
  free(entries);
}

int scandir_bad(void) {
  struct dirent **entries;
  return scandir(".", &entries, NULL, alphasort);
  // CHECK: :[[@LINE-1]]:{{.*}} 'scandir_bad' [memory-leak]
}

int mmap_bad(int descriptor, size_t size) {
  char *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (bytes == MAP_FAILED)
    return -1;
  if (bytes[0] != '#')
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'mmap_bad' [resource-leak]
  return munmap(bytes, size);
}

char *mmap_trimmed_ok(void) {
  char *pages = mmap(NULL, 8192, PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (pages == MAP_FAILED)
    return NULL;
  munmap(pages + 4096, 4096);
  pages[0] = 1;
  return pages;
}

void mmap_fixed_ok(void *at) {
  mmap(at, 4096, PROT_NONE, MAP_FIXED | MAP_PRIVATE | MAP_ANON, -1, 0);
}

// Its constructors may have registered it.
int plug_in_stays_loaded_ok(const char *path) {
  return dlopen(path, RTLD_NOW) != NULL;
}

int iconv_bad(char *from, size_t left, char *to, size_t room) {
  iconv_t converter = iconv_open("UTF-8", "LATIN1");
  if (converter == (iconv_t)-1)
    return -1;
  if (iconv(converter, &from, &left, &to, &room) == (size_t)-1)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'iconv_bad' [resource-leak]
  return iconv_close(converter);
}

locale_t base_is_refused_bad(const char *name) {
  locale_t base = duplocale(LC_GLOBAL_LOCALE);
  return base ? newlocale(LC_TIME_MASK, name, base) : NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'base_is_refused_bad' [resource-leak]
}

locale_t base_is_taken_ok(const char *name) {
  locale_t base = duplocale(LC_GLOBAL_LOCALE), changed;
  if (!base)
    return NULL;
  if (!(changed = newlocale(LC_TIME_MASK, name, base)))
    freelocale(base);
  return changed;
}

size_t usable_size_is_no_escape_bad(void) {
  return malloc_usable_size(malloc(8));
  // CHECK: :[[@LINE-1]]:{{.*}} 'usable_size_is_no_escape_bad' [memory-leak]
}

void realloc_to_zero_ok(void) {
  char *block = malloc(8);
  if (block)
    (void)!realloc(block, 0);
}

void realloc_to_zero_bad(void) {
  char *block = malloc(8);
  if (block && !realloc(block, 0))
    free(block);
  // CHECK: :[[@LINE-1]]:{{.*}} 'realloc_to_zero_bad' [double-free]
}

size_t any_size(void);
void realloc_to_unknown_size_ok(void) {
  char *block = malloc(8), *moved = realloc(block, any_size());
  free(moved ? moved : block);
}
