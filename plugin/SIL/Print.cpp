#include "SIL/Graph.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace heapmend {
namespace {

class Printer {
public:
  Printer(raw_ostream &Out, const Program &Linked, ProcedureId Id,
          const Graph &Lowered)
      : Out(Out), Linked(Linked), Id(Id), Lowered(Lowered) {}

  void print() {
    Out << "function " << Linked[Id].Name << "(";
    interleaveComma(Lowered.Parameters, Out,
                    [&](Graph::Parameter Passed) { Out << name(Passed.Slot); });
    Out << ")\n";
    for (BlockId At = 0; At < Lowered.Blocks.size(); ++At) {
      const Block &Current = Lowered.Blocks[At];
      Out << "b" << At << ":";
      if (Current.LoopEnd != NoId)
        Out << " loop to b" << Current.LoopEnd;
      Out << "\n";
      for (const Instruction &Step : Current.Instructions)
        if (Step.Code != Opcode::Mark && Step.Code != Opcode::Collect)
          Out << "  " << (Step.Result == NoId ? "" : name(Step.Result) + " = ")
              << text(Step) << "\n";
      printExit(Current);
    }
  }

private:
  std::string name(uint32_t Index) const {
    if (Index >= Lowered.VariableCount)
      return "t" + std::to_string(Index - Lowered.VariableCount);
    return Linked.unitOf(Id)
        .string(Linked.definition(Id)->Variables[Index].Name)
        .str();
  }
  std::string text(Operand Read) const {
    return Read.isSlot() ? name(Read.Slot) : std::to_string(Read.Constant);
  }
  static std::string text(Scalar Type) {
    return Type.isPointer() ? "ptr"
                            : "iu?f"[static_cast<unsigned>(Type.Kind)] +
                                  std::to_string(Type.Bits);
  }
  std::string cell(const Instruction &Step) const {
    std::string Offset = std::to_string(Step.Size / 8);
    if (Step.Size % 8 != 0)
      Offset += "." + std::to_string(Step.Size % 8);
    return text(Step.Type) + " [" + text(Step.A) + " + " + Offset + "]";
  }
  std::string arguments(const CallSite &Site) const {
    std::string List;
    for (const Argument &Passed : Site.Arguments)
      List += (List.empty() ? "" : ", ") + text(Passed.Value);
    return "(" + List + ")";
  }

  std::string text(const Instruction &Step) const {
    std::string Size = std::to_string(Step.Size);
    switch (Step.Code) {
    case Opcode::Move:
      return text(Step.A);
    case Opcode::Binary:
      return text(Step.Type) + " " + text(Step.A) + " " + spelling(Step.Op) +
             " " + text(Step.B);
    case Opcode::Convert:
      return text(Step.A) + " as " + text(Step.Type);
    case Opcode::Offset:
      return text(Step.A) + " + " + text(Step.B) + " * " + Size;
    case Opcode::Local:
      return "&" + name(Step.Ref);
    case Opcode::Global:
      return "&" + Linked.units()[Linked.globals()[Step.Ref].Unit]
                       .Contents->string(Linked.global(Step.Ref).Name)
                       .str();
    case Opcode::Function:
      return "&" + Linked[Step.Ref].Name;
    case Opcode::String:
      return "string of " + std::to_string(Step.Ref);
    case Opcode::Load:
      return "load " + cell(Step);
    case Opcode::Store:
      return "store " + cell(Step) + " = " + text(Step.B);
    case Opcode::Copy:
      return "copy " + Size + " [" + text(Step.A) + "] = [" + text(Step.B) +
             "]";
    case Opcode::Zero:
      return "zero " + Size + " [" + text(Step.A) + "]";
    case Opcode::Call: {
      const CallSite &Site = Lowered.Calls[Step.Ref];
      return "call " +
             (Site.Direct == NoId ? "*" + text(Site.Pointer)
                                  : Linked[Site.Direct].Name) +
             arguments(Site);
    }
    case Opcode::Unknown:
      return "unknown" + arguments(Lowered.Calls[Step.Ref]);
    default:
      return (Step.Code == Opcode::Begin ? "begin " : "end ") + name(Step.Ref);
    }
  }

  void printExit(const Block &Current) {
    static const char *const Names[] = {"jump",   "branch", "guess",
                                        "return", "leave",  "stop"};
    Out << "  " << Names[static_cast<unsigned>(Current.Exit)];
    if (Current.Exit == Transfer::Branch || Current.Exit == Transfer::Return)
      Out << " " << text(Current.Value);
    for (BlockId Target : Current.Targets)
      Out << " b" << Target;
    Out << "\n";
  }

  raw_ostream &Out;
  const Program &Linked;
  ProcedureId Id;
  const Graph &Lowered;
};

} // namespace

void printGraph(raw_ostream &Out, const Program &Linked, ProcedureId Id,
                const Graph &Lowered) {
  Printer(Out, Linked, Id, Lowered).print();
}

} // namespace heapmend
