// Addresses and integers have the target's widths, in the models too.
// RUN: for target in i386-linux-gnu arm-none-eabi avr; do \
// RUN:   %copy_source && %capture -w --target=$target a.c && \
// RUN:   { %heapmend check || true; } | %reports --check-prefix=BUGS %s && \
// RUN:   %heapmend repair --apply && %exact %s < a.c || exit; \
// RUN: done
typedef __SIZE_TYPE__ size_t;
typedef __UINTPTR_TYPE__ uintptr_t;
typedef __INTPTR_TYPE__ intptr_t;
void *malloc(size_t);
void *calloc(size_t, size_t);
int posix_memalign(void **, size_t, size_t);
void free(void *);
struct pair { char *first, *second; };
uintptr_t tagged;
char *saved;

static void post(char *buffer) { tagged = (uintptr_t)buffer | 1; }
void in_an_integer_ok(void) {
  char *buffer = malloc(8);
  post(buffer);
}
//      CHECK:  post(buffer);
// CHECK-NEXT:}

void there_and_back_ok(void) {
  intptr_t handle = (intptr_t)malloc(8);
  if (handle)
    free((void *)handle);
}

static void save(int count, __builtin_va_list rest) {
  saved = __builtin_va_arg(rest, char *);
}
static void save_all(int count, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, count);
  save(count, rest);
  __builtin_va_end(rest);
}
void through_varargs_ok(void) {
  char *buffer = malloc(8);
  save_all(1, buffer);
}
//      CHECK:  save_all(1, buffer);
// CHECK-NEXT:}

// The model's store must not reach the neighbour.
void neighbours_ok(void) {
  struct pair both = {0, malloc(8)};
  if (posix_memalign((void **)&both.first, 16, 8) == 0)
    free(both.first);
  free(both.second);
}

int in_a_field_bad(void) {
  struct pair *both = calloc(1, sizeof *both);
  if (!both)
    return -1;
  both->second = malloc(8);
  free(both);
  return 0;
}
// BUGS: warning: {{.*}} 'in_a_field_bad' [memory-leak]
//      CHECK:  free(both->second);
// CHECK-NEXT:  free(both);

#define DELETED ((char *)1)
void *mmap(void *, size_t, int, int, int, long);
int munmap(void *, size_t);
void sentinels_ok(int wanted) {
  char *slot = wanted ? calloc(1, 1) : DELETED;
  if (slot != DELETED)
    free(slot);
  void *page = mmap(0, 64, 0, 0, -1, 0);
  if (page != (void *)-1)
    munmap(page, 64);
}

struct file *fopen(const char *, const char *);
int fclose(struct file *);
int stream_bad(const char *path) {
  struct file *file = fopen(path, "r");
  if (!file)
    return -1;
  return 0;
}
// BUGS: warning: {{.*}} 'stream_bad' [resource-leak]
// CHECK:  fclose(file);

int close(int);
void twice_bad(int descriptor) {
  close(descriptor);
  close(descriptor);
}
// BUGS: warning: {{.*}} 'twice_bad' [double-free]

// A register at a small address is no null pointer.
void port_bad(void) {
  char *byte = calloc(1, 1);
  if (!byte)
    return;
  *(volatile char *)0x25 = 1;
  *(volatile char *)0x26 = *byte;
}
// BUGS: warning: {{.*}} 'port_bad' [memory-leak]
//      CHECK:  *(volatile char *)0x26 = *byte;
// CHECK-NEXT:  free(byte);
