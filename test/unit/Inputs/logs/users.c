#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct user { char *name; struct user *next; };

static inline __attribute__((always_inline)) void *grab(size_t size) {
  return malloc(size);
}
struct user *user_new(const char *name) {
  struct user *user = grab(sizeof *user);
  user->name = strdup(name);
  user->next = NULL;
  return user;
}
void user_free(struct user *user) {
  free(user->name);
  free(user);
}
int stale(void) {
  struct user *user = user_new("ann");
  user_free(user);
  return user->next != NULL;
}
int twice(void) {
  char *text = malloc(8);
  free(text);
  free(text);
  return 0;
}
int null(int wanted) {
  struct user *user = NULL;
  if (wanted)
    return 0;
  return user->next != NULL;
}
int leak(void) {
  struct user *user = user_new("bob");
  return user->name[0] == 'x';
}
int cycle(void) {
  struct user *one = calloc(1, sizeof *one);
  one->next = calloc(1, sizeof *one);
  one->next->next = one;
  return 0;
}
int descriptor(void) {
  int fd = open("/dev/null", O_RDONLY);
  return fd < 0;
}
int overflow(int at) {
  char *text = malloc(8);
  text[at] = 0;
  free(text);
  return 0;
}
int argument(char *text) { return strlen(text) == 1; }
int main(int argc, char **argv) {
  for (char *step = argv[1]; *step; ++step)
    switch (*step) {
    case 's': stale(); break;
    case 't': twice(); break;
    case 'n': null(0); break;
    case 'l': leak(); break;
    case 'c': cycle(); break;
    case 'd': descriptor(); break;
    case 'o': overflow(8); break;
    case 'a': argument(argv[argc]); break;
    case 'f': fopen("/dev/null", "r"); break;
    case 'i': free(&argc); break;
    case 'p': ((void (*)(void))argv[argc])(); break;
    case 'w': return *(int *)0x7e0000000000;
    }
  return 0;
}
