#!/usr/bin/env bash
# Builds heapmend and runs `make repair` on a copy of utils/example.
set -euo pipefail
# shellcheck source=utils/common.sh
source "$(dirname "$0")/common.sh"

utils/install-deps.sh

step "Building heapmend (some minutes, the first time)"
configure "$@"
compile heapmend

copy=$(mktemp -d -t heapmend-demo.XXXXXX)
cp -L utils/example/{Makefile,*.mk,*.[ch],*.ini} "$copy"
cd "$copy"
export PATH="$build/bin:$PATH"
unset HEAPMEND_DIR

step "Running 'make repair' in $copy"
make --no-print-directory repair HEAPMEND_CC="$(clang_in_use)"

step "Done"
cat <<END
The sources are unchanged, and heapmend.patch holds the patches. To go on:

  export PATH=$(printf %q "$build/bin"):\$PATH
  cd $(printf %q "$copy")
  heapmend repair --apply
  heapmend check
END
