# Finds the Clang to build against, its libraries, and the two solvers.

set(HEAPMEND_CLANG clang CACHE STRING
    "The Clang that will load the plugin: a name on PATH or a full path")
find_program(clang_found ${HEAPMEND_CLANG} NO_CACHE)
if(NOT clang_found)
  message(FATAL_ERROR "No '${HEAPMEND_CLANG}' found. Install Clang, or name "
                      "one with -DHEAPMEND_CLANG=.")
endif()

# A plugin works only in the Clang whose headers it was built with, so all else
# comes from that compiler's own prefix. The resource directory leads there even
# when the name on PATH is a wrapper such as ccache.
execute_process(COMMAND ${clang_found} -print-resource-dir
                OUTPUT_VARIABLE clang_resources
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
get_filename_component(LLVM_PREFIX "${clang_resources}/../../.." ABSOLUTE)
set(CLANG_EXECUTABLE ${LLVM_PREFIX}/bin/clang)

function(require variable what package)
  if(NOT ${variable})
    message(FATAL_ERROR "Cannot find ${what}. On Debian, install ${package}, "
                        "or run utils/install-deps.sh.")
  endif()
endfunction()

get_filename_component(clang_version "${clang_resources}" NAME)
string(REGEX MATCH "^[0-9]+" CLANG_MAJOR "${clang_version}")
set(in_prefix PATHS ${LLVM_PREFIX} NO_DEFAULT_PATH NO_CACHE)
find_path(llvm_headers llvm/Support/Error.h PATH_SUFFIXES include ${in_prefix})
require(llvm_headers "LLVM's headers" llvm-${CLANG_MAJOR}-dev)
find_path(clang_headers clang/AST/Expr.h PATH_SUFFIXES include ${in_prefix})
require(clang_headers "Clang's headers" libclang-${CLANG_MAJOR}-dev)
find_library(LLVM_LIBRARY NAMES LLVM-${CLANG_MAJOR} LLVM
             PATH_SUFFIXES lib lib64 ${in_prefix})
require(LLVM_LIBRARY "libLLVM" llvm-${CLANG_MAJOR}-dev)
find_library(CLANG_LIBRARY clang-cpp PATH_SUFFIXES lib lib64 ${in_prefix})
require(CLANG_LIBRARY "libclang-cpp" libclang-cpp${CLANG_MAJOR}-dev)

find_library(Z3_LIBRARY z3)
require(Z3_LIBRARY "Z3" libz3-dev)
find_library(CVC5_LIBRARY cvc5)
require(CVC5_LIBRARY "cvc5" libcvc5-dev)
find_package(Threads REQUIRED)
# Optional: states are copied all the time, and it does that faster than glibc.
find_library(MIMALLOC_LIBRARY mimalloc)

add_library(heapmend-settings INTERFACE)
target_include_directories(heapmend-settings INTERFACE
                           ${PROJECT_SOURCE_DIR}/plugin)
target_include_directories(heapmend-settings SYSTEM INTERFACE ${llvm_headers})
target_compile_options(heapmend-settings INTERFACE -Wall -Wextra
                       $<$<BOOL:${HEAPMEND_WERROR}>:-Werror>)

add_library(heapmend-sanitizers INTERFACE)
if(HEAPMEND_SANITIZE)
  # Clang's classes have no type information for the check of vptrs.
  set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr
      -fno-sanitize-recover=all)
  target_compile_options(heapmend-sanitizers INTERFACE ${sanitizers} -O1
                         -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  target_link_options(heapmend-sanitizers INTERFACE ${sanitizers})
endif()
