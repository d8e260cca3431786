# The lit suites need no build step; llvm-lit.cfg.py says how to run them.
find_package(GTest)
require(GTest_FOUND "GoogleTest" libgtest-dev)

add_executable(heapmend-unit-tests
  unit/CrashesTest.cpp
  unit/DiffTest.cpp
  unit/FormatTest.cpp
  unit/FormulaTest.cpp
  unit/GrammarTest.cpp
  unit/GuessTest.cpp
  unit/HeapGraphTest.cpp
  unit/IntervalSetTest.cpp
  unit/InterpreterTest.cpp
  unit/LimitsTest.cpp
  unit/LogsTest.cpp
  unit/RangesTest.cpp
  unit/ShellTest.cpp
  unit/TaskGraphTest.cpp
  unit/CommitOrderTest.cpp
  unit/UnitFileTest.cpp)
target_link_libraries(heapmend-unit-tests PRIVATE heapmendDriver
                      GTest::gtest_main)
set_property(SOURCE unit/LogsTest.cpp PROPERTY COMPILE_DEFINITIONS
             HEAPMEND_LOGS="${CMAKE_CURRENT_SOURCE_DIR}/unit/Inputs/logs")

add_executable(heapmend-edits unit/EditEnumerator.cpp)
target_link_libraries(heapmend-edits PRIVATE heapmendDriver)
add_dependencies(heapmend-edits heapmend-models)

if(HEAPMEND_SANITIZE)
  # With a copy of the reader that tells libFuzzer what it covers.
  set(tree ${PROJECT_SOURCE_DIR}/plugin/Tree)
  add_executable(heapmend-unit-fuzzer unit/UnitFileFuzzer.cpp
                 ${tree}/Tree.cpp ${tree}/UnitFile.cpp ${tree}/Verify.cpp)
  target_compile_options(heapmend-unit-fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_options(heapmend-unit-fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_libraries(heapmend-unit-fuzzer PRIVATE heapmend-settings
                        heapmend-sanitizers ${LLVM_LIBRARY})
else()
  # Keeps the fuzzer compiling, and in sight of the linters.
  add_library(heapmend-unit-fuzzer OBJECT unit/UnitFileFuzzer.cpp)
  target_link_libraries(heapmend-unit-fuzzer PRIVATE heapmend-settings)
endif()
