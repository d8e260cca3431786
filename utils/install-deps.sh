#!/usr/bin/env bash
# Installs the Debian packages that heapmend needs and this machine lacks.
set -euo pipefail
# shellcheck source=utils/common.sh
source "$(dirname "$0")/common.sh"

packages=(cmake ninja-build ccache lld make git patch python3 libz3-dev
  libcvc5-dev libmimalloc-dev libgtest-dev zlib1g-dev dpkg-dev file)
for_tests=false
for option; do
  case $option in
    --test)
      for_tests=true
      packages+=(autoconf automake bison chromium distcc gcc libtool man-db meson
        pre-commit python3-yaml strace valgrind zsh)
      packages+=(libcurl4-openssl-dev libglib2.0-dev libjansson-dev
        libsqlite3-dev libssl-dev libtasn1-6-dev libxml2-dev pkg-config)
      ;;
    --lint) packages+=(clang-format clang-tidy flake8 mypy shellcheck) ;;
    --cross) packages+=(avr-libc gcc-arm-none-eabi gcc-avr libnewlib-dev) ;;
    --bench)
      packages+=(bc binutils-source bison flex gcc libelf-dev libssl-dev
        libstb-dev linux-source valgrind xz-utils)
      ;;
    *)
      echo "usage: utils/install-deps.sh [--test] [--lint] [--cross] [--bench]" >&2
      exit 2
      ;;
  esac
done

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
  echo "This system has no apt, so nothing is installed." \
    "docs/development.md lists what heapmend needs." >&2
  exit 0
fi

lists_are_fresh=false
install_missing() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get)
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -cx installed) != 0 ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID == 0)); then
    echo "Installing with apt-get: ${missing[*]}"
  elif command -v sudo >/dev/null; then
    echo "Installing with sudo apt-get: ${missing[*]}"
    apt=(sudo "${apt[@]}")
  else
    echo "Packages are missing and there is no sudo. As root, run:" >&2
    echo "  apt-get update && apt-get install ${missing[*]}" >&2
    exit 1
  fi
  # One unreachable source need not stop an install from the others.
  $lists_are_fresh || "${apt[@]}" -qq update || true
  lists_are_fresh=true
  "${apt[@]}" -qq -y --no-install-recommends install "${missing[@]}"
}

# Clang comes first, because its version names the remaining packages.
clang=$(clang_in_use)
command -v clang++ >/dev/null || packages+=(clang)
if [[ $clang =~ ^clang-[0-9]+$ ]] && ! command -v "$clang" >/dev/null; then
  packages+=("$clang")
fi
install_missing "${packages[@]}"

if ! command -v "$clang" >/dev/null; then
  echo "There is no '$clang'. Name a Clang in HEAPMEND_CLANG." >&2
  exit 1
fi
# A Clang from anywhere else brings its own headers and tools.
major=$(clang_major)
if [[ $(llvm_prefix) == "/usr/lib/llvm-$major" ]]; then
  install_missing "libclang-$major-dev" "libclang-cpp$major-dev" \
    "llvm-$major-dev"
  if $for_tests; then
    install_missing "clang-tools-$major" "libclang-rt-$major-dev" \
      "llvm-$major-tools"
  fi
fi
