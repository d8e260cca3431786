# shellcheck shell=bash
# Sourced after common.sh by the tests that install or fetch heapmend.

trace=$PWD/trace
# The search for the top of a project would go up into the build.
export GIT_CEILING_DIRECTORIES=$PWD

# traced COMMAND...
# Adds the files that it and its children name to $trace. LeakSanitizer cannot
# work under strace.
traced() {
  ASAN_OPTIONS=${ASAN_OPTIONS-}:detect_leaks=0 \
    strace -f --seccomp-bpf -qq -xx -e trace=file -A -o "$trace" "$@"
}

# works_from PREFIX [WRAPPER]
# In a copy of project/, that installation captures with the plugin and without
# it, and repairs. WRAPPER runs each command.
works_from() (
  local make=(make -I "$1/include") wrapper=${2-env}
  test "$(command -v heapmend)" = "$1/bin/heapmend" &&
    enter_project project &&
    "$wrapper" "${make[@]}" repair >log 2>&1 &&
    captured 0 2 <log && both_bugs <log && clean &&
    "$wrapper" heapmend run -- "${make[@]}" CC=clang 2>&1 | captured 2 0 &&
    "$wrapper" heapmend repair --apply --html report.html | both_bugs &&
    no_bugs
)

# files_of CHECKOUT BUILD
# The tracked files, or with no repository all that are not part of a build.
files_of() {
  if [[ -e $1/.git ]]; then
    git -C "$1" ls-files -z
  else
    (cd "$1" && find . \( -path './build*' -o -samefile "$2" \) -prune -o \
      ! -type d -print0)
  fi
}

# publish CHECKOUT BUILD DIR
# Makes DIR a repository of those files as they are now, on the branch `main`.
publish() {
  mkdir "$3" &&
    files_of "$1" "$2" | tar -c -C "$1" --ignore-failed-read --null -T - |
    tar -x -C "$3" &&
    git -C "$3" init -q -b main && git -C "$3" add --all &&
    git -C "$3" -c user.name=test -c user.email=test@example.invalid \
      -c commit.gpgsign=false commit -q -m 'Add heapmend'
}

# configure_like BUILD OPTION...
# Runs CMake with the compilers and settings of BUILD, so that ccache hits.
configure_like() {
  local names='CMAKE_(C|CXX)_COMPILER|HEAPMEND_(CLANG|WERROR)' settings
  mapfile -t settings < <(grep -E "^($names):" "$1/CMakeCache.txt")
  cmake -G Ninja "${settings[@]/#/-D}" "${@:2}"
}
