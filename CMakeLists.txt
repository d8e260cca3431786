cmake_minimum_required(VERSION 3.21)
project(heapmend VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Finds and repairs heap bugs in C")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(NOT PROJECT_IS_TOP_LEVEL)
  # A project that fetches heapmend wants it fast, however it builds itself.
  string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
  set(CMAKE_CXX_FLAGS_${build_type} "")
  set(CMAKE_CXX_FLAGS ${CMAKE_CXX_FLAGS_RELEASE})
endif()

option(HEAPMEND_WERROR "Treat compiler warnings as errors" OFF)
option(HEAPMEND_ASSERTIONS "Check the analyses' invariants as they run" OFF)
option(HEAPMEND_TESTS "Build the unit tests" ${PROJECT_IS_TOP_LEVEL})
option(HEAPMEND_SANITIZE "Build the tool with ASan and UBSan, and the fuzzer" OFF)

# Most of a source's time goes to LLVM's headers, which a batch reads once.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With a base directory, checkouts share their cached objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

include(utils/cmake/Dependencies.cmake)

add_subdirectory(plugin)
add_subdirectory(runtime-models)
if(HEAPMEND_TESTS)
  add_subdirectory(test)
endif()
include(utils/cmake/Packaging.cmake)
