// A patch does not make a release that the library's contract warns of.
// RUN: %copy_source && %capture a.c
// RUN: %heapmend repair --apply > said
// RUN: FileCheck %s < a.c
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

// A close of -1 would overwrite errno.
int may_not_be_open(const char *path, char *first) {
  int in = open(path, O_RDONLY);
  if (in == -1 || read(in, first, 1) != 1) {
    return -1;
  }
  return close(in);
}
// CHECK-LABEL: may_not_be_open
// CHECK:       if (in {{>|!=}}
// CHECK-NEXT:  close(in);

int name_is_a_lock(const struct sockaddr *name, socklen_t size) {
  int holder = socket(AF_UNIX, SOCK_DGRAM, 0);
  if (holder < 0)
    return -1;
  if (bind(holder, name, size) == 0)
    return 0;
  return close(holder) + 1;
}
// CHECK-LABEL: name_is_a_lock
// CHECK-NOT:   close(
// CHECK:       return close(holder) + 1;

int close_would_move_the_text(char **result) {
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  if (!stream)
    return -1;
  fflush(stream);
  *result = text;
  return 0;
}
// CHECK-LABEL: close_would_move_the_text
// CHECK-NOT:   fclose(

int list_may_be_null(const char *host) {
  struct addrinfo *list = NULL;
  int failed = getaddrinfo(host, NULL, NULL, &list);
  if (failed || list->ai_next) {
    return -1;
  }
  freeaddrinfo(list);
  return 0;
}
// CHECK-LABEL: list_may_be_null
// CHECK:       if (failed || list->ai_next)
// CHECK-NEXT:  if (
// CHECK-NEXT:  freeaddrinfo(list);

struct kmem_cache;
void *kmem_cache_alloc(struct kmem_cache *cache, unsigned flags);
void kmem_cache_free(struct kmem_cache *cache, void *object);

int object_may_be_null(struct kmem_cache *cache) {
  int *object = kmem_cache_alloc(cache, 0);
  if (!object || *object) {
    return -1;
  }
  kmem_cache_free(cache, object);
  return 0;
}
// CHECK-LABEL: object_may_be_null
// CHECK:       if (!object || *object)
// CHECK-NEXT:  if (object
// CHECK-NEXT:  kmem_cache_free(cache, object);
