// Where a model of libc says less than the function may do, the proof goes by
// the function's contract.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply | FileCheck --check-prefix=REASON %s
// RUN: %exact --implicit-check-not='{{.*free.*}}' %s < a.c
#include <netdb.h>
#include <setjmp.h>
#include <stdlib.h>

char *resized_to_any_size(size_t size) {
  char *old = malloc(8);
  if (!old)
    return NULL;
  char *new = realloc(old, size);
  if (!new)
    return NULL;
  return new;
}
// REASON-DAG: may use a null, freed or undefined value at line 11

int resolves_bad(const char *host) {
  struct addrinfo *list;
  if (getaddrinfo(host, NULL, NULL, &list) != 0)
    return -1;
  return list->ai_family;
}
// CHECK:  freeaddrinfo(list);

jmp_buf recovery;
void parse(void);

int may_come_back(void) {
  char *scratch = malloc(8);
  if (setjmp(recovery))
    return -1;
  parse();
  return 0;
}
// REASON-DAG: may return twice
