# shellcheck shell=bash
# Sourced by the tests of everyday use, with the build whose heapmend goes on
# PATH. Tests run without `set -e`, so each function is one chain of commands.

PATH=$1/bin:$PATH
export GIT_CONFIG_GLOBAL=$PWD/.gitconfig GIT_CONFIG_NOSYSTEM=1
export GIT_AUTHOR_NAME=test GIT_AUTHOR_EMAIL=test@example.invalid
export GIT_COMMITTER_NAME=test GIT_COMMITTER_EMAIL=test@example.invalid
said=$PWD/said

# leaky NAME, sound NAME: print a function with a leak, or without.
leaky() {
  printf 'void *malloc(__SIZE_TYPE__), free(void *);\nvoid %s(void) {\n  char *p = malloc(8);\n}\n' "$1"
}
sound() {
  printf 'int %s(void) { return 0; }\n' "$1"
}

# gives STATUS ARGUMENT...
# Runs heapmend, and keeps all that it says for `says` and `reports`.
gives() {
  local status=0
  heapmend "${@:2}" >"$said" 2>&1 || status=$?
  cat "$said" >&2
  test "$status" = "$1"
}

says() {
  grep -q -e "$1" "$said"
}

never_says() {
  ! says "$1"
}

# reports FUNCTION...
# The last run reported bugs in these functions, in this order, and no others.
reports() {
  test "$(sed -n "s/.* warning: .* in '\(.*\)' \[.*/\1/p" "$said" | xargs)" = "$*"
}

# field FILE EXPRESSION
# Prints a Python expression of `it`, the JSON in the file.
field() {
  python3 -c 'import json, sys
print(eval(sys.argv[2], {"it": json.load(open(sys.argv[1], "rb"))}))' "$@"
}

commit_all() {
  git add --all && git commit -q -m "${1-Change}"
}
