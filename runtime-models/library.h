/* Shorthands for a library's objects: what makes, lends, takes and releases one.

   No model here needs a pointer to be valid unless the library is known to
   follow it untested. The proof takes such a need for a crash that a patch may
   avoid. */

#include "common.h"

/* Functions that are done with their arguments when they return, each with the
   roles of those. Not for one that returns its argument, or stores a pointer
   into it for the caller. */
#define BORROWS(effect, name, ...)                                             \
  void CONTRACT(name)(EACH(DECLARE_, __VA_ARGS__)) { __heapmend_effect(effect); }
#define QUERY(...) BORROWS(HEAPMEND_NO_EFFECT, __VA_ARGS__)
#define ACTS(...) BORROWS(HEAPMEND_OUTPUT, __VA_ARGS__)

/* Likewise, for those that give -1 or 0, and those that give -1 or a count. */
#define CHECKS(...) BORROWS(HEAPMEND_NO_EFFECT + HEAPMEND_GIVES_STATUS, __VA_ARGS__)
#define TRIES(...) BORROWS(HEAPMEND_OUTPUT + HEAPMEND_GIVES_STATUS, __VA_ARGS__)
#define MEASURES(...) BORROWS(HEAPMEND_NO_EFFECT + HEAPMEND_GIVES_COUNT, __VA_ARGS__)
#define COUNTS(...) BORROWS(HEAPMEND_OUTPUT + HEAPMEND_GIVES_COUNT, __VA_ARGS__)

/* It has no body: callbacks that the program gave the library may run. */
void __heapmend_callbacks(void);

/* A pointer to something that lives as long as the object does. */
static inline void *part_of(const void *object) {
  return object ? ((void *const *)object)[ANY & 63] : NULL;
}

/* What an object needs to outlive it, past the fields that programs read. */
#define NEEDED_BY(object, index) ((const void **)(object))[256 + (index)]

/* The roles of an argument:
     VALUE   an integer
     REAL    a floating number
     LENT    a pointer that is read during the call, or gains a reference
     TEXT    a pointer to characters that is used only during the call
     NEEDED  a pointer that the new object goes on using
     KEPT    a pointer that the library takes, or may keep
     MORE    the `...` of a borrower */
#define DECLARE_VALUE(n) long argument##n
#define DECLARE_REAL(n) double argument##n
#define DECLARE_LENT(n) const void *argument##n
#define DECLARE_TEXT(n) const char *argument##n
#define DECLARE_MORE(n) ...
#define DECLARE_NEEDED DECLARE_LENT
#define DECLARE_KEPT DECLARE_LENT
#define PASS_VALUE(n) (void)0
#define PASS_LENT(n) USE(argument##n)
#define PASS_REAL PASS_VALUE
#define PASS_TEXT PASS_LENT
#define PASS_NEEDED PASS_LENT
#define PASS_KEPT(n) __heapmend_keep(argument##n)
#define LINK_VALUE PASS_VALUE
#define LINK_LENT PASS_VALUE
#define LINK_REAL PASS_VALUE
#define LINK_TEXT PASS_VALUE
#define LINK_KEPT PASS_VALUE
#define LINK_NEEDED(n) NEEDED_BY(made, n) = argument##n
#define ESCAPE_VALUE PASS_VALUE
#define ESCAPE_TEXT PASS_VALUE
#define ESCAPE_LENT PASS_KEPT
#define ESCAPE_KEPT PASS_KEPT
/* For a function without arguments. */
#define DECLARE_NONE(n) void
#define PASS_NONE PASS_VALUE
#define LINK_NONE PASS_VALUE

#define EACH1(verb, role) verb##role(1)
#define EACH2(verb, role, ...) verb##role(2), EACH1(verb, __VA_ARGS__)
#define EACH3(verb, role, ...) verb##role(3), EACH2(verb, __VA_ARGS__)
#define EACH4(verb, role, ...) verb##role(4), EACH3(verb, __VA_ARGS__)
#define EACH5(verb, role, ...) verb##role(5), EACH4(verb, __VA_ARGS__)
#define EACH6(verb, role, ...) verb##role(6), EACH5(verb, __VA_ARGS__)
#define EACH7(verb, role, ...) verb##role(7), EACH6(verb, __VA_ARGS__)
#define EACH8(verb, role, ...) verb##role(8), EACH7(verb, __VA_ARGS__)
#define NINTH(a, b, c, d, e, f, g, h, ninth, ...) ninth
#define EACH(verb, ...)                                                        \
  NINTH(__VA_ARGS__, EACH8, EACH7, EACH6, EACH5, EACH4, EACH3, EACH2, EACH1, ) \
  (verb, __VA_ARGS__)

#define ACQUIRES(fails, family, name, ...)                                     \
  MODEL void *name(EACH(DECLARE_, __VA_ARGS__)) {                              \
    EXHAUSTIVE;                                                                \
    EACH(PASS_, __VA_ARGS__);                                                  \
    if (fails)                                                                 \
      return NULL;                                                             \
    void *made = new_object(family);                                           \
    EACH(LINK_, __VA_ARGS__);                                                  \
    return made;                                                               \
  }

/* A new object, or null: for lack of memory, for any reason, or where there is
   nothing to give, which callers mostly know not to be so. */
#define CREATES(...) ACQUIRES(__heapmend_allocation_fails(), __VA_ARGS__)
#define OPENS(...) ACQUIRES(__heapmend_fails(), __VA_ARGS__)
#define FINDS(...) ACQUIRES(ANY, __VA_ARGS__)

/* These ignore null. */
#define RELEASES(family, name)                                                 \
  MODEL void name(void *object) { __heapmend_release(object, family); }

/* For a struct that programs fill in: what they put there goes with it. */
#define DESTROYS(family, name)                                                 \
  MODEL void name(void *object) {                                              \
    __heapmend_keep(object);                                                   \
    __heapmend_release(object, family);                                        \
  }

/* The contract of a release that no patch may give a null. */
#define REFUSES_NULL(family, name)                                             \
  long CONTRACT(name)(void *object) {                                          \
    if (!object)                                                               \
      __heapmend_output();                                                     \
    __heapmend_release(object, family);                                        \
    return ANY;                                                                \
  }

/* A function that does no more than the roles say. Unlike a borrower, it leaves
   it known what an object needs. */
#define PASSES(type, name, ...)                                                \
  MODEL type name(EACH(DECLARE_, __VA_ARGS__)) {                               \
    EACH(PASS_, __VA_ARGS__);                                                  \
    return (type)ANY;                                                          \
  }

/* The KEPT arguments become parts of a LENT one. To release that one would then
   end their lives too, so the proof lets go of all. */
#define ADOPTS(type, name, ...)                                                \
  PASSES(type, name, __VA_ARGS__)                                              \
  LETS_GO(name, __VA_ARGS__)
#define LETS_GO(name, ...)                                                     \
  long CONTRACT(name)(EACH(DECLARE_, __VA_ARGS__)) {                           \
    EACH(ESCAPE_, __VA_ARGS__);                                                \
    __heapmend_callbacks();                                                    \
    return ANY;                                                                \
  }

/* A function that may call the program back. */
#define RUNS(type, name, ...)                                                  \
  MODEL type name(EACH(DECLARE_, __VA_ARGS__)) {                               \
    EACH(PASS_, __VA_ARGS__);                                                  \
    __heapmend_callbacks();                                                    \
    return (type)ANY;                                                          \
  }
