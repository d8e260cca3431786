// A loop that sets a field again loses what an earlier turn put there. One that
// fills an array does not.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct options {
  char *title, *author;
};
char *next_word(void);

struct options *parse_bad(void) {
  struct options *options = calloc(1, sizeof *options);
  for (char *word; options && (word = next_word());)
    if (word[0] == 't') {
      options->title = strdup(word);
      // CHECK: :[[@LINE-1]]:{{.*}} 'options->title' is never freed
    } else {
      free(options->author);
      options->author = strdup(word);
    }
  return options;
}

void collect_ok(int room) {
  char **words = calloc(room, sizeof *words);
  int count = 0;
  for (char *word; words && count < room && (word = next_word());) {
    char *copy = strdup(word);
    if (!copy)
      break;
    words[count++] = copy;
  }
  for (int i = 0; i < count; i++)
    free(words[i]);
  free(words);
}
