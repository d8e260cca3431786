// Descriptors and elements that a loop counts.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

int is_wanted(void);

void close_range_ok(int first, int end) {
  for (int fd = first; fd < end; fd++)
    close(fd);
}

void close_again_bad(int fd) {
  close(fd);
  close(fd);
  // CHECK: :[[@LINE-1]]:{{.*}} 'close_again_bad' [double-free]
}

void elements_ok(int room) {
  char **names = calloc(room, sizeof *names);
  int count = 0;
  if (!names)
    return;
  while (count < room && is_wanted())
    names[count++] = strdup("name");
  for (int index = 0; index < count; index++)
    free(names[index]);
  free(names);
}

void elements_bad(int room) {
  char **names = calloc(room, sizeof *names);
  int count = 0;
  if (!names)
    return;
  while (count < room && is_wanted())
    names[count++] = strdup("name");
  free(names);
  // CHECK: :[[@LINE-1]]:{{.*}} 'elements_bad' [memory-leak]
}

// The block is lost only where the program ends.
char *grown_ok(void) {
  char *text = malloc(8);
  text = realloc(text, 80);
  if (!text)
    exit(1);
  return text;
}

char *grown_bad(void) {
  char *text = malloc(8);
  text = realloc(text, 80);
  // CHECK: :[[@LINE-1]]:{{.*}} 'grown_bad' [memory-leak]
  return text;
}

struct message {
  TAILQ_ENTRY(message) link;
};
TAILQ_HEAD(, message) messages;

static void drop_all(void) {
  struct message *message;
  while ((message = TAILQ_FIRST(&messages))) {
    TAILQ_REMOVE(&messages, message, link);
    free(message);
  }
}

// The second pass has unlinked its message as the first has.
void forward_ok(void) {
  struct message *message;
  while ((message = TAILQ_FIRST(&messages))) {
    TAILQ_REMOVE(&messages, message, link);
    free(message);
    if (rand() % 2) {
      drop_all();
      return;
    }
  }
}
