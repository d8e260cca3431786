#include "words.h"
#include <stdlib.h>
#include <string.h>

char *first_word(const char *line) {
  size_t length = strcspn(line, " ");
  char *word = malloc(length + 1);
  if (!word)
    return NULL;
  memcpy(word, line, length);
  word[length] = '\0';
  return word;
}
