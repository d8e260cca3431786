// Each function last uses its block inside one of Clang's classes, so no patch
// may release the block above that. classes.py also walks Clang's own lists of
// classes, and fails for one that is neither here nor accounted for.
// RUN: flags='--target=x86_64-pc-windows-msvc -fms-extensions -fblocks -fenable-matrix -fopenmp -w'
// RUN: %copy_source && %clang $flags -fsyntax-only -Xclang -ast-dump a.c > ast
// RUN: %python %S/Inputs/classes.py %clang_headers ast
// RUN: %capture $flags a.c && %heapmend repair --apply
// RUN: %python %S/Inputs/last-uses.py a.c
typedef __SIZE_TYPE__ size_t;
void *calloc(size_t, size_t);
void free(void *);
int sum;
typedef int four __attribute__((vector_size(16)));
typedef float four_floats __attribute__((ext_vector_type(4)));
typedef int square __attribute__((matrix_type(2, 2)));
struct pair { int first, second; };
struct nest { struct pair inner; };
struct text { int size; char bytes[]; };
enum colour { RED };
#define BLOCK calloc(4, sizeof(int))
#define NO_DEREFERENCE __attribute__((noderef))

void operators_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum += -(p[0] ? 'a' : 1.5) + (p[1] ?: RED) + "text"[0] + __func__[0]; /* last use */
  sum++;
}

void selections_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = _Generic(sum, int: __builtin_choose_expr(1, *p, 0)) + /* last use */
        __builtin_types_compatible_p(int, long) + __builtin_LINE();
  sum++;
}

void jumps_patched(int n) {
  int *p = BLOCK;
  if (!p) return;
  for (int i = 0; i < n; i++)
    switch (i) {
    case 0: continue;
    case 1: __attribute__((fallthrough));
    default: break;
    }
  while (n--) ;
  do goto last; while (0);
last:
  sum = ({ *p; }); /* last use */
  sum++;
}

void computed_jump(void) {
  int *p = BLOCK;
  if (!p) return;
  goto *&&last;
last:
  sum = *p; /* last use */
  sum++;
}

void initialisers_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = (struct pair){.second = *p}.second; /* last use */
  sum++;
}

void updated_initialiser(struct pair given) {
  int *p = BLOCK;
  if (!p) return;
  struct nest both = {.inner = given, .inner.second = *p}; /* last use */
  sum++;
}

void vectors(four a, four_floats b, square c) {
  int *p = BLOCK;
  if (!p) return;
  sum = __builtin_shufflevector(a + *p, a, 0, 1, 2, 3)[0] + (b + (float)*p).x;
  b = __builtin_convertvector(a + *p, four_floats);
  sum = c[*p][0] + __real__(*p + 2i); /* last use */
  sum++;
}

void atomic(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = __atomic_load_n(p, __ATOMIC_RELAXED); /* last use */
  sum++;
}

void closure(void) {
  int *p = BLOCK;
  if (!p) return;
  ^{ sum = *p; }(); /* last use */
  sum++;
}

void assembly(void) {
  int *p = BLOCK;
  if (!p) return;
  __asm__("" : : "m"(*p)); /* last use */
  sum++;
}

void exceptions(void) {
  int *p = BLOCK;
  if (!p) return;
  __try { __leave; } __except (1) { }
  __try { sum++; } __finally { sum = *p; } /* last use */
  sum++;
}

void hint_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = __builtin_expect(sum, *p); /* last use */
  sum++;
}

void list_in_block(__builtin_va_list given) {
  __builtin_va_list *p = calloc(1, sizeof *p);
  if (!p) return;
  *p = given;
  sum = __builtin_va_arg(*p, int); /* last use */
  sum++;
}

void offset_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = __builtin_offsetof(struct text, bytes[*p]); /* last use */
  sum++;
}

void size_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  sum = sizeof(char[*p + 1]); /* last use */
  sum++;
}

void array_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  char rows[2][*p + 1]; /* last use */
  sum = sizeof rows;
}

void cast_patched(void *cells) {
  int *p = BLOCK;
  if (!p) return;
  sum = ((int (*)[*p + 1])cells)[1][0]; /* last use */
  sum++;
}

void sugar_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  typedef _Atomic(__typeof__(int(*_Nullable(*)(int[]))[*p + 1])) (*deep)[]; /* last use */
  sum++;
}

void block_pointer_patched(void) {
  int *p = BLOCK;
  if (!p) return;
  typedef int (*(^maker)())[*p + 1]; /* last use */
  sum++;
}

void type_of_value_patched(int n) {
  int (*p)[n] = BLOCK;
  if (!p) return;
  typedef __typeof__(p[**p]) row; /* last use */
  sum++;
}

typedef _Complex double plane;
typedef _BitInt(7) seven;
typedef struct pair *pairs[2];
typedef enum colour shade;
typedef int NO_DEREFERENCE *qualified;
typedef shade hue;

void shared_loop_patched(void) {
  int *p = BLOCK;
  if (!p) return;
#pragma omp parallel for
  for (int i = 0; i < 4; i++)
    sum += p[i]; /* last use */
  sum++;
}

void clause_patched(void) {
  int *p = BLOCK;
  if (!p) return;
#pragma omp target teams num_teams(*p) /* last use */
  sum++;
  sum++;
}

void sections_of_arrays(void) {
  int *p = BLOCK;
  if (!p) return;
#pragma omp task depend(iterator(i = 0 : *p), in : p[i : 1]) depend(in : ([4])p) /* last use */
  sum++;
  sum++;
}

void captured_patched(void) {
  int *p = BLOCK;
  if (!p) return;
#pragma clang __debug captured
  { sum = *p; } /* last use */
  sum++;
}
