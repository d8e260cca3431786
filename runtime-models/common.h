/* Shorthands for the models in this folder. They include no system header, so
   they hold for any libc, and an opaque type is a void pointer. Each names all
   the parameters of its function, or it does not apply. */

#include "heapmend.h"

typedef heapmend_size size_t;
#define NULL ((void *)0)

/* A weak model gives way to a definition in the program. */
#define MODEL __attribute__((weak))
#define FORMATS(at) __attribute__((weak, format(printf, at, at + 1)))

#define READ(pointer) __heapmend_read(pointer)
#define ANY __heapmend_any()
#define EXHAUSTIVE __heapmend_exhaustive()
#define CONTRACT HEAPMEND_CONTRACT
#define PURE(function, a, b) __heapmend_pure(function, (void *)(a), (void *)(b))

/* Reads the object and all that it leads to, unless it is null. */
__attribute__((pure)) int __heapmend_inspect(const char *object);
#define USE(object) (void)__heapmend_inspect((const char *)(object))

/* A count that the library gives as an int, or no larger. */
static inline long length(long value) {
  __heapmend_assume((unsigned long)value <= __INT_MAX__);
  return value;
}

/* -1 or a count. */
static inline long count(void) { return length(ANY) - 1; }

/* The size of something in memory, which an address space of 57 bits holds. */
static inline long extent(long value) {
  __heapmend_assume((unsigned long)value < 1UL << 57);
  return value;
}

/* It is of no use once the stream is closed, and keeps the stream in use. */
static inline int descriptor_in(void *stream) {
  int descriptor = (int)((long)READ(stream) ^ ANY);
  __heapmend_assume(descriptor >= 0);
  return descriptor;
}

/* -1 or 0. */
static inline int status(void) {
  long value = ANY;
  __heapmend_assume((unsigned long)(value + 1) <= 1);
  return (int)value;
}

/* A number above zero, and one below. The proof goes by the arithmetic, and the
   search for bugs by the assumption. */
static inline int positive(void) {
  int value = 1 + ((int)ANY & (__INT_MAX__ >> 1));
  __heapmend_assume(value > 0);
  return value;
}
static inline int negative(void) {
  int value = -positive();
  __heapmend_assume(value < 0);
  return value;
}

static inline char *new_text(void) {
  return __heapmend_write_text(__heapmend_acquire(HEAPMEND_MEMORY));
}

#define new_object(family)                                                     \
  __heapmend_write(__heapmend_acquire(family), HEAPMEND_WHOLE)

static inline void *new_zeroed(void) {
  return __heapmend_fill(__heapmend_acquire(HEAPMEND_MEMORY), 0, HEAPMEND_WHOLE);
}

/* For a contract: each element is null, or a block of its own. */
static inline void **new_array_of_blocks(void) {
  void **blocks = new_zeroed();
  do
    blocks[ANY] = new_object(HEAPMEND_MEMORY);
  while (ANY);
  return blocks;
}

static inline void *moved(void *old) {
  void *block = __heapmend_acquire(HEAPMEND_MEMORY);
  if (old)
    __heapmend_copy(block, old, HEAPMEND_WHOLE);
  __heapmend_release(old, HEAPMEND_MEMORY);
  return block;
}

static inline int new_descriptor(void) {
  return (int)(long)__heapmend_acquire(HEAPMEND_DESCRIPTOR);
}

static inline int try_descriptor(void) {
  EXHAUSTIVE;
  return __heapmend_fails() ? -1 : new_descriptor();
}

/* The families of libc's objects, past those that a user's model may have.
   plugin/Proof/NewCloses.cpp knows three by their numbers. */
enum {
  PATTERN = HEAPMEND_HANDLE + 240,
  PATHS,
  WORDS,
  MAPPING,
  FILE_TREE,
  CONVERTER,
  LOCALE,
  INTERFACE_NAMES,
  ADDRESSES,
  INTERFACES,
  /* Streams that fclose must not close. */
  PIPE,
  MOUNT_TABLE
};

/* The descriptor that closing the stream closes too, if the program knows it. */
#define DESCRIPTOR_OF(stream) ((int *)(stream))[64]

static inline void *stream_over(int descriptor) {
  void *stream = new_object(HEAPMEND_STREAM);
  DESCRIPTOR_OF(stream) = descriptor;
  return stream;
}

/* A pointer into the text, or null for "none". */
static inline char *somewhere_in(const void *text, long position) {
  READ(text);
  return position < 0 ? NULL : (char *)text + position;
}
