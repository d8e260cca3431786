# shellcheck shell=bash
# Shared by the scripts. Sourcing it moves to the top of the checkout.
#
#   HEAPMEND_BUILD  the build directory (default: build)
#   HEAPMEND_CLANG  the Clang to build against (default: the one that the build
#                   directory is configured for, else clang)

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
build=$(realpath -m "${HEAPMEND_BUILD:-build}")

step() {
  printf '\n== %s\n' "$*"
}

clang_in_use() {
  local name=${HEAPMEND_CLANG:-}
  if [[ -z $name && -f $build/CMakeCache.txt ]]; then
    name=$(sed -n 's/^HEAPMEND_CLANG:[A-Z]*=//p' "$build/CMakeCache.txt")
  fi
  echo "${name:-clang}"
}

# The same route as in utils/cmake/Dependencies.cmake.
llvm_prefix() {
  realpath "$("$(clang_in_use)" -print-resource-dir)/../../.."
}

# Debian has moved it between versions.
lit_script() {
  local script
  script=$(llvm_prefix)/build/utils/lit/lit.py
  [[ -f $script ]] || script=$(llvm_prefix)/bin/lit
  echo "$script"
}

clang_major() {
  "$(clang_in_use)" -dumpversion | cut -d. -f1
}

# configure [CMAKE_OPTION...]
# A directory that is already configured keeps its generator and its compiler.
configure() {
  local options=(-S . -B "$build" "-DHEAPMEND_CLANG=$(clang_in_use)" "$@")
  if [[ -f $build/CMakeCache.txt ]]; then
    cmake "${options[@]}"
  else
    CC=clang CXX=clang++ cmake -G Ninja "${options[@]}"
  fi
}

# compile TARGET
compile() {
  cmake --build "$build" --parallel "$(nproc)" --target "$1"
}
