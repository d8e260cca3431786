#!/bin/bash
# Writes a project into the directory $1, with like bugs in sources of many
# forms. Each patch goes into a line after text that is not ASCII.
set -eu
mkdir -p "$1/dé jà"
cd "$1"

bugs() {
  cat <<END
#include <stdlib.h>
int ${1}_leak_bad(int n) {
  char *p = malloc(8);
  /* $2 */ if (n < 0) return -1;
  free(p);
  return 0;
}
void ${1}_twice_bad(char *p) {
  free(p);
  /* $2 */ free(p);
}
END
}

bugs plain ascii > plain.c
bugs accents 'é € 😀' > "dé jà/#1 50% it's.c"
bugs crlf é | sed 's/$/\r/' > crlf.c
bugs unended é | head -c -1 > unended.c
printf '\xef\xbb\xbf%s\n' \
  'void *malloc(unsigned long), free(void *); void bom_bad(void) { char *p = malloc(8); }' \
  > bom.c
bugs header é | sed 's/^int\|^void/static inline &/' > shared.h
for user in one two; do
  cat > $user.c <<END
#include "shared.h"
int ${user}_ok(char *p) { header_twice_bad(p); return header_leak_bad(0); }
END
done
if [ "${2-}" = latin1 ]; then
  bugs latin $'caf\xe9' > $'latin\xe9.c'
fi
