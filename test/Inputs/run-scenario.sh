#!/usr/bin/env bash
# run-scenario.sh CLANG: builds a.c and scenario.c with failing-allocations.c,
# and runs them.
set -eu
"$1" -w -g -fsanitize=address -pthread -D{malloc=test_malloc,calloc=test_calloc} \
  -D{strdup=test_strdup,free=test_free} a.c scenario.c \
  "$(dirname "$0")/failing-allocations.c" -o scenario
./scenario
