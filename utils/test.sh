#!/usr/bin/env bash
# Builds heapmend and runs every test. Arguments go to CMake.
set -euo pipefail
# shellcheck source=utils/common.sh
source "$(dirname "$0")/common.sh"

utils/install-deps.sh --test

step "Building"
configure "$@"
compile all

log=$(mktemp)
trap 'rm -f "$log"' EXIT
passed=0
failed=0

# The sum of the counts on the lines of the log that match the pattern.
total() {
  # Newer versions of lit add a percentage.
  sed -E 's/ +\([0-9.]+%\)$//' "$log" | { grep -E "$1" || true; } |
    tr -cd '0-9\n' | awk '{ sum += $1 } END { print sum + 0 }'
}

# run_suite NAME PASS_PATTERN FAIL_PATTERN COMMAND...
# A runner that crashes, or that runs no test, counts as one failure.
run_suite() {
  local name=$1 pass_pattern=$2 fail_pattern=$3 status=0 good bad
  shift 3
  step "Running $name"
  "$@" 2>&1 | tee "$log" || status=$?
  good=$(total "$pass_pattern")
  bad=$(total "$fail_pattern")
  if ((bad == 0 && (status != 0 || good == 0))); then
    echo "error: $name gave no complete result (exit status $status)"
    bad=1
  fi
  passed=$((passed + good))
  failed=$((failed + bad))
}

run_suite "the lit tests" \
  '^  Passed[A-Za-z ]*: +[0-9]+$' \
  '^  (Failed|Timed Out|Unresolved|Unexpectedly Passed) *: +[0-9]+$' \
  python3 "$(lit_script)" --config-prefix llvm-lit \
  --param "build=$build" -sv test
run_suite "the unit tests" \
  '^\[  PASSED  \] [0-9]+ tests?\.$' \
  '^\[  FAILED  \] [0-9]+ tests?, listed below:$' \
  "$build/bin/heapmend-unit-tests" --gtest_color=no

echo
echo "$passed passed, $failed failed"
((failed == 0))
