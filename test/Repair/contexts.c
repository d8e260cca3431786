// A destructor that also takes a context is called as the neighbours call it.
// RUN: %check_repairs
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

struct context {
  int verbose;
};
struct key {
  char *bytes;
};

static void key_free(struct context *context, struct key *key) {
  free(key->bytes);
  free(key);
}

static struct key *key_new(void) {
  struct key *key = malloc(sizeof *key);

  if (!key)
    abort();
  key->bytes = malloc(16);
  return key;
}

void rotate(struct context *context) {
  struct key *key = key_new();

  key_free(context, key);
}

int derive(struct context *context) {
  struct key *derived = key_new();

  if (context->verbose)
    return derived->bytes != NULL;
  return 0;
}
// CHECK:int derive(struct context *context) {
// CHECK-NEXT:  struct key *derived = key_new();
// CHECK-EMPTY:
// CHECK-NEXT:  if (context->verbose) {
// CHECK-NEXT:    int value = derived->bytes != NULL;
// CHECK-NEXT:    key_free(context, derived);
// CHECK-NEXT:    return value;
// CHECK-NEXT:  }
// CHECK-NEXT:  key_free(context, derived);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}

int first_byte(const char *path, char *into) {
  int file = open(path, O_RDONLY);

  if (file < 0)
    return errno;
  if (read(file, into, 1) < 0)
    return errno;
  close(file);
  return 0;
}
// CHECK:int first_byte(const char *path, char *into) {
// CHECK-NEXT:  int file = open(path, O_RDONLY);
// CHECK-EMPTY:
// CHECK-NEXT:  if (file < 0)
// CHECK-NEXT:    return errno;
// CHECK-NEXT:  if (read(file, into, 1) < 0) {
// CHECK-NEXT:    int rc = errno;
// CHECK-NEXT:    close(file);
// CHECK-NEXT:    return rc;
// CHECK-NEXT:  }
// CHECK-NEXT:  close(file);
// CHECK-NEXT:  return 0;
// CHECK-NEXT:}
