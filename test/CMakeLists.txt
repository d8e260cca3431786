# The lit suites need no build step; llvm-lit.cfg.py says how to run them.
find_package(GTest)
require(GTest_FOUND "GoogleTest" libgtest-dev)

add_executable(heapmend-unit-tests
  unit/DiffTest.cpp
  unit/FormulaTest.cpp
  unit/GrammarTest.cpp
  unit/IntervalSetTest.cpp
  unit/UnitFileTest.cpp)
target_link_libraries(heapmend-unit-tests PRIVATE heapmendRepair
                      GTest::gtest_main)
