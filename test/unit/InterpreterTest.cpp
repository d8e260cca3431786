#include "Facts/Flow/Interpreter.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "gtest/gtest.h"

using namespace heapmend;
using namespace llvm;

namespace {

/// Makes each state unlike all before it, so that none can be joined.
struct EverNewMarks : flow::Monitor {
  bool stopsAt(NodeId) const override { return true; }
  void atStatement(flow::State At, NodeId,
                   std::vector<flow::State> &Next) override {
    At.Phase = ++Marks;
    Next.push_back(std::move(At));
  }

  uint64_t Marks = 0;
};

Program programOf(const std::string &Text) {
  std::string Path = "/absent/a.c";
  UnitHeader Header = cantFail(planCompiles("/", Path)).front();
  Program Linked;
  Linked.add(std::make_shared<Unit>(
                 std::move(cantFail(reparse(Header, {{Path, Text}})).Captured)),
             UnitRole::Code, 0);
  Linked.link();
  return Linked;
}

TEST(InterpreterTest, GivesUpOnALoopWhoseStatesNeverMeet) {
  Program Linked = programOf("void spin(int n) { while (n) n--; }");
  StaticFacts Static(Linked);
  ProgramFacts Facts(Linked, Static, 1);
  flow::Interpreter Machine(Linked, Facts, [](ProcedureId) {});
  flow::Code Whole =
      Machine.lower(FunctionView::of(Linked, Linked.resolve(0, "spin")));
  constexpr size_t AmpleWork = 100000;

  flow::Monitor Idle;
  EXPECT_TRUE(Machine.runFromEntry(Whole, Idle, AmpleWork));
  EverNewMarks Marking;
  EXPECT_FALSE(Machine.runFromEntry(Whole, Marking, AmpleWork));
  // Long before the work is used up: each pass searches all that are kept.
  EXPECT_LT(Marking.Marks, 1000U);
}

} // namespace
