# shellcheck shell=bash
# Sourced by the tests of builds, with the prefix whose heapmend goes on PATH.
# Tests run without `set -e`, so each function is one chain of commands.

PATH=$1/bin:$PATH
inputs=$(dirname "${BASH_SOURCE[0]}")

# enter_project DIR
# Moves into a copy of project/, which has two units and a bug in each.
enter_project() {
  mkdir -p "$1" && cp -R "$inputs/project/." "$1" && cd "$1" || return
}

# both_bugs [END_OF_SUMMARY]
# Standard input reports those two bugs and no other, in exactly two units.
both_bugs() {
  FileCheck --check-prefix=BUGS "-DREST=${1-}" \
    --implicit-check-not='{{warning: .*\([0-9a-f]{12}\)}}' \
    "$inputs/project.check"
}

# no_bugs [DIR]
no_bugs() {
  heapmend check "$@" | FileCheck --check-prefix=MENDED "$inputs/project.check"
}

# mends PATCH [DIR]
# The patch applies and leaves no bug. It is then taken back.
mends() {
  patch -s -p1 <"$1" && no_bugs "${@:2}" && patch -s -R -p1 <"$1"
}

# repairs [DIR]
# What is captured has both bugs, and their patch mends them.
repairs() {
  heapmend repair --patch heapmend.patch "$@" | both_bugs "" &&
    mends heapmend.patch "$@"
}

# captured NEW CURRENT
# Standard input has this count of `run` or `capture`. What the plugin has
# captured is current.
captured() {
  FileCheck --check-prefix=COUNT "-DNEW=$1" "-DCURRENT=$2" \
    "$inputs/project.check"
}

# units
# Lists the unit files in all the stores below the current directory.
units() {
  find . -path '*/.heapmend/*.unit'
}

# Deletes the objects and the stores below the current directory.
clean() {
  find . \( -name .heapmend -o -name '*.o' \) -prune -exec rm -r {} +
}

# exits STATUS COMMAND...
exits() {
  local status=0
  "${@:2}" || status=$?
  test "$status" = "$1"
}
