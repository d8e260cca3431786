#include "words.h"
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  char *word = first_word(count > 1 ? arguments[1] : "");
  if (!word)
    return 1;
  puts(word);
  free(word);
  return 0;
}
