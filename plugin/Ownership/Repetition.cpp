// Which functions run again and again, and which only the program's users call.

#include "Ownership/Ownership.h"

using namespace llvm;

namespace heapmend {

/// Past this many calls from a loop or a callback, it is anyone's guess.
static constexpr unsigned MaxRepeatedDepth = 2;

void Ownership::findRepetition(const Program &Linked, const CallGraph &Calls,
                               ArrayRef<const FunctionEvents *> All) {
  BitVector IsCallback(Contracts.size());
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &Declared : Links.Contents->Globals)
      for (const InitialValue &Value : Declared.Initialiser)
        if (Value.Kind == InitialValue::Form::Function)
          IsCallback.set(Links.Callees[Value.Ref]);
  for (const FunctionEvents *Caller : All)
    for (NodeId Id : Caller->Flow.Order) {
      const ValueFlow *Flow = &Caller->Flow;
      const Function &Body = Flow->Body;
      if (Body[Id].Kind != NodeKind::Function)
        continue;
      ProcedureId Named = Flow->In.Links.Callees[Body[Id].Ref];
      NodeId Around = Flow->Parents[Id];
      while (Around != NoId && Body[Around].Kind != NodeKind::Call)
        Around = Flow->Parents[Around];
      if (Around == NoId || Body.directCallee(Around) != Body[Id].Ref) {
        IsCallback.set(Named);
        // One that is handed to a call is run for each of something.
        if (Around != NoId)
          IsRepeated.set(Named);
        continue;
      }
      while (Around != NoId && (!Body[Around].isLoop() || Body[Around].Macro))
        Around = Flow->Parents[Around];
      if (Around != NoId)
        IsRepeated.set(Named);
    }
  for (unsigned Depth = 0; Depth < MaxRepeatedDepth; ++Depth) {
    BitVector Before = IsRepeated;
    for (ProcedureId Id : Calls.order())
      if (any_of(Calls.callers(Id), [&](ProcedureId By) { return Before[By]; }))
        IsRepeated.set(Id);
  }
  for (ProcedureId Id : Calls.order())
    IsEntry[Id] = !IsCallback[Id] && Calls.callers(Id).empty() &&
                  !Linked.declaration(Id).has(Callee::Static);
}

} // namespace heapmend
