// Whether a field is set in every struct before anything could release it.

#include "Facts/Flow/Interpreter.h"
#include "Ownership/Sole/SoleReferences.h"

using namespace llvm;

namespace heapmend::sharing {
namespace {

constexpr size_t MaxWorkPerFunction = 200000;

/// A call whose result becomes such a struct, or a variable that is one.
struct Creation {
  NodeId Call = NoId;
  uint32_t Variable = NoId;
  int64_t BitOffset = 0;
};

/// A state's Phase is 1 while the struct is there and its field is not set.
class Definition : public flow::Monitor {
public:
  Definition(flow::Interpreter &Machine, const Creation &Made,
             const BitVector &Callees)
      : Machine(Machine), Made(Made), Callees(Callees) {}

  bool isProved() const { return WasSeen && !Fails; }

private:
  bool isMade(const flow::Object &One) const {
    return One.IsVariable ? Made.Variable != NoId &&
                                One.Id == Machine.objectOf(Made.Variable)
                          : Machine.siteOf(One.Id).Node == Made.Call;
  }
  void look(flow::State &At) {
    bool WasUnset = std::exchange(At.Phase, 0) != 0;
    for (const flow::Object &One : At.Objects) {
      if (!isMade(One) || (One.Life & flow::Object::Live) == 0)
        continue;
      bool IsNew = !std::exchange(WasSeen, true);
      Fails |= (One.hasEscaped() && (WasUnset || IsNew)) ||
               (!One.IsVariable && Machine.siteOf(One.Id).IsOpaque);
      At.Phase |= !One.hasEscaped() &&
                  One.read(Made.BitOffset, {AnyLocation, 0, At.PointerType})
                      .has(flow::Value::Undefined);
    }
  }

  bool isDone() const override { return Fails; }
  bool stopsAt(NodeId) const override { return true; }
  void atStatement(flow::State At, NodeId,
                   std::vector<flow::State> &Next) override {
    look(At);
    Next.push_back(std::move(At));
  }
  void onCall(flow::State &At, ProcedureId Callee, ArrayRef<flow::Value>,
              flow::Position Where) override {
    if (Where.Calls == 0 && !Where.IsInModel)
      look(At);
    Fails |= At.Phase != 0 && Where.Calls == 0 && Callee < Callees.size() &&
             Callees[Callee];
  }
  void afterCall(flow::State &At) override { look(At); }
  void onGone(flow::State &At, const flow::Object &Gone) override {
    Fails |= At.Phase != 0 && Gone.hasEscaped() && isMade(Gone);
  }

  flow::Interpreter &Machine;
  const Creation &Made;
  const BitVector &Callees;
  bool WasSeen = false;
  bool Fails = false;
};

/// Where the place's first pointer lies in a value of the type.
std::optional<int64_t> pointerOffset(const Unit &Contents,
                                     const OwningPlace &Place, TypeId Type) {
  std::optional<int64_t> Start = Place.offsetIn(Contents, Type);
  std::optional<int64_t> Found;
  if (Start)
    forEachScalarField(Contents, Type, [&](const Field &One, int64_t Offset) {
      if (!Found && Offset >= *Start && Contents.Types[One.Type].isPointer())
        Found = Offset;
    });
  return Found;
}

} // namespace

bool isAlwaysInitialised(const Program &Linked, const ProgramFacts &Facts,
                         const OwningPlace &Place, const BitVector &Callees) {
  flow::Interpreter Machine(Linked, Facts, [](ProcedureId) {});
  bool IsMade = false;
  for (const LinkedUnit &Links : Linked.units()) {
    const Unit &Contents = *Links.Contents;
    if (Links.Role != UnitRole::Code || !Contents.Strings.contains(Place.Name))
      continue;
    IsMade |= any_of(Contents.Globals, [&](const Global &One) {
      return One.has(Global::Defined) && Place.offsetIn(Contents, One.Type);
    });
    for (ProcedureId Id : Links.Definitions) {
      FunctionView In = FunctionView::of(Linked, Id);
      const Function &Body = In.Body;
      bool Fails = Body.any(Body.Body, [&](NodeId Part) {
        const Node &Own = Body[Part];
        bool IsVariable = Own.Kind == NodeKind::Declare;
        NodeId Call = Body.uncast(Part);
        if (!IsVariable &&
            (Own.Kind != NodeKind::Cast || !In.typeOf(Part).isPointer() ||
             Body[Call].Kind != NodeKind::Call ||
             !In.typeOf(Call).isPointer() ||
             Contents.pointee(Body[Call].Type).Size > 1))
          return false;
        std::optional<int64_t> Offset =
            pointerOffset(Contents, Place,
                          IsVariable ? Body.Variables[Own.Ref].Type
                                     : In.typeOf(Part).Element);
        if (!Offset)
          return false;
        FunctionFacts Called =
            IsVariable ? FunctionFacts() : Facts.factsOf(In, Call);
        // Any other call only finds a struct that was made before.
        if (!IsVariable && !Called.has(FunctionFacts::Acquires))
          return false;
        IsMade = true;
        if (IsVariable && Own.ChildCount != 0)
          return false;
        Creation Made{IsVariable ? NoId : Call, IsVariable ? Own.Ref : NoId,
                      *Offset};
        Definition Watching(Machine, Made, Callees);
        // An array that grows has elements that nothing has set.
        return (Called.Released & pointeeOf(0)) != 0 ||
               !Machine.runFromEntry(Machine.lower(In), Watching,
                                     MaxWorkPerFunction) ||
               !Watching.isProved();
      });
      if (Fails)
        return false;
    }
  }
  return IsMade;
}

} // namespace heapmend::sharing
