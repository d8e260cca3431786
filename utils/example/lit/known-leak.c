// A caller that forgets to free the word is reported, and gets a patch.
//
// RUN: %capture '%s' '%S/src/words.c'
// RUN: not heapmend check --root '%S' | FileCheck --check-prefix=BUG '%s'
// RUN: heapmend repair --root '%S' --patch - | FileCheck --check-prefix=PATCH '%s'

#include "src/words.h"
#include <stdio.h>
#include <stdlib.h>

int print_first_word(const char *line) {
  char *word = first_word(line);
  if (!word)
    return -1;
  puts(word);
  return 0;
}

// BUG: {{^}}known-leak.c:{{.*}} warning: {{.*}} 'print_first_word' [memory-leak]
// BUG: heapmend: 1 bug in

// PATCH: {{^}}+++ b/known-leak.c
// PATCH: {{^}}+ free(word);
// PATCH-NEXT: return 0;
