/* What a model is written with. A model is a C function with the name of the
   function that it stands for; docs/models.md has examples. */

#ifndef HEAPMEND_H
#define HEAPMEND_H

typedef __SIZE_TYPE__ heapmend_size;

/* A lost HEAPMEND_MEMORY is a memory-leak, any other a resource-leak. Pass a
   family as a constant. A patch releases an object only as its own family, and
   each of HEAPMEND_HANDLE + 0 to 200 is a family apart. */
enum heapmend_family {
  HEAPMEND_MEMORY,
  HEAPMEND_STREAM,
  HEAPMEND_DESCRIPTOR,
  HEAPMEND_DIRECTORY,
  HEAPMEND_HANDLE
};

/* Added to the family of a release: it may be only one of several references
   that goes, so no later use or release counts as an error. */
#define HEAPMEND_SHARED 256

/* A new object that the caller must release. It is never null, and its contents
   are undefined. Cast the result to int for a descriptor. */
void *__heapmend_acquire(enum heapmend_family family);

/* Ends the object's life. A null pointer or a negative descriptor is ignored. */
void __heapmend_release(const void *object, enum heapmend_family family);

/* The object is a live heap block that the caller owns, so a caller that
   overwrites its pointer with the null of a failure has lost it. */
void __heapmend_claim(const void *object);

/* Something else now has the duty to release the object. */
void __heapmend_disown(const void *object);

/* The object, and all that it reaches, may be kept and changed at any time. */
void __heapmend_keep(const void *object);

/* Both true and false; only false if the configuration says that allocation
   never fails. A null returned on the true side is a failure that the caller
   must check for. */
int __heapmend_allocation_fails(void);

/* Both true and false, for a failure that is not for lack of memory. */
int __heapmend_fails(void);

/* Any value. */
long __heapmend_any(void);

/* Any value, but no report may rest on a branch that tests it. */
long __heapmend_guess(void);

/* Any value, but the same for the same function and arguments as long as what
   they point to has not been written. */
long __heapmend_pure(const void *function, const void *a, const void *b);

/* Paths on which the condition is false do not exist. */
void __heapmend_assume(int condition);

/* The program ends, or control goes where the analysis does not follow. */
void __heapmend_exit(void);

/* The call has an effect outside the process, so no patch may add or drop it. */
void __heapmend_output(void);

/* One of the descriptors 0 to 2 is closed. Those that are opened from here on
   are meant to fill its place, and are no leak. */
void __heapmend_vacancy(void);

/* The model gives every result that the function can. Without this the proof
   takes an error code to stand for any, and a pointer to be possibly null. */
void __heapmend_exhaustive(void);

/* The function follows no pointer in its arguments that the model does not.
   Without this the proof takes it to read all that they lead to. */
void __heapmend_shallow(void);

/* Where the format is a literal, `run` follows the call for each conversion
   that starts with the letter. It gets the conversion's argument, the call's
   result, the argument's place after the format, from 1, and the last place. */
void __heapmend_conversion(int letter, void (*run)(void *argument, int result,
                                                   int place, int last));

/* Each of these needs a valid pointer and returns it. None needs one when the
   size is known to be 0. */
void *__heapmend_read(const void *from);
void *__heapmend_write(void *to, unsigned long long size);
void *__heapmend_write_text(void *to);
void *__heapmend_fill(void *to, int byte, unsigned long long size);
void *__heapmend_copy(void *to, const void *from, unsigned long long size);

/* Names a second model, in the same file, for the calls that have the constant
   0 as an integer argument. A test of the argument in the first model would also
   split every call whose argument is not known. With a format attribute, it is
   for the calls that may print 0 characters: their format is all "%s". */
#define HEAPMEND_AT_ZERO(name) __heapmend_at_zero_##name

/* A contract says all that a function may do, for the proof of a patch. A model
   says what it is likely to do, for finding bugs, and stands in where there is
   no contract. Write one as `int HEAPMEND_CONTRACT(name)(...) {...}`.

   With either, the proof takes the function to read all that its arguments lead
   to, and to call each callback that it does not pass to __heapmend_keep. */
#define HEAPMEND_CONTRACT(name) __heapmend_contract_##name

enum heapmend_effect {
  HEAPMEND_NO_EFFECT,
  HEAPMEND_OUTPUT,       /* the world outside the process may notice */
  HEAPMEND_LOCKS,        /* its first argument */
  HEAPMEND_UNLOCKS,      /* likewise */
  HEAPMEND_SETS,         /* a setting that a second call can put back */
  HEAPMEND_SPAWNS,       /* a process, which inherits the open descriptors */
  HEAPMEND_RETURNS_TWICE
};

/* In a contract: the function has this effect. Pass a constant. */
void __heapmend_effect(enum heapmend_effect effect);

/* The contract of a function that keeps and releases nothing. It may write
   through the pointers that its declaration does not make const, and may return
   a pointer into any of them. */
#define HEAPMEND_BORROWS(name, effect)                                         \
  void __heapmend_contract_##name(void) { __heapmend_effect(effect); }

/* Added to a borrower's effect: what it is likely to return. */
#define HEAPMEND_GIVES_STATUS 256 /* -1 or 0 */
#define HEAPMEND_GIVES_COUNT 512  /* -1, or a count that an int holds */

/* As the size of a write or a copy: to the end of the object. */
#define HEAPMEND_WHOLE (~0ULL)

#endif
