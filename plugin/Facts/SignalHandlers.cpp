#include "Facts/SignalHandlers.h"
#include "Facts/ProgramFacts.h"

using namespace llvm;

namespace heapmend {

/// `void (int)`, or the `void (int, siginfo_t *, void *)` of SA_SIGINFO.
static bool hasTypeOfHandler(const Program &Linked, ProcedureId Id) {
  const Function &Body = *Linked.definition(Id);
  const Unit &Contents = Linked.unitOf(Id);
  auto TypeAt = [&](size_t Index) -> const Type & {
    return Contents.Types[Body.Variables[Index].Type];
  };
  return Contents.Types[Body.Result].Kind == TypeKind::Void &&
         (Body.ParameterCount == 1 ||
          (Body.ParameterCount == 3 && TypeAt(1).isPointer() &&
           TypeAt(2).isPointer())) &&
         TypeAt(0).isInteger();
}

static std::set<ProcedureId> possibleHandlers(const Program &Linked) {
  static constexpr StringRef Installers[] = {"signal", "sigaction", "sigset",
                                             "bsd_signal", "sysv_signal"};
  std::set<ProcedureId> Found;
  bool HasInstaller = false;
  for (const LinkedUnit &Links : Linked.units()) {
    // Beside the call that installs it, a cast may give a handler any type.
    auto Consider = [&](uint32_t Callee, bool IsAtInstaller) {
      ProcedureId Id = Links.Callees[Callee];
      if (Linked.isProjectCode(Id) &&
          (IsAtInstaller || hasTypeOfHandler(Linked, Id)))
        Found.insert(Id);
    };
    for (const Global &Declared : Links.Contents->Globals)
      for (const InitialValue &One : Declared.Initialiser)
        if (One.Kind == InitialValue::Form::Function)
          Consider(One.Ref, false);
    for (auto [Body, Id] : zip(Links.Contents->Functions, Links.Definitions)) {
      if (!Linked.isProjectCode(Id))
        continue;
      FunctionView In{Linked, Id, Links, Body};
      // By callee: how often it is named other than in a call.
      SmallDenseMap<uint32_t, int, 16> Taken;
      bool Installs = false;
      for (NodeId Part = 0; Part < Body.Nodes.size(); ++Part) {
        if (Body[Part].Kind == NodeKind::Function)
          ++Taken[Body[Part].Ref];
        if (Body[Part].Kind != NodeKind::Call ||
            Body.directCallee(Part) == NoId)
          continue;
        --Taken[Body.directCallee(Part)];
        Installs =
            Installs || is_contained(Installers, libraryCalledBy(In, Part));
      }
      for (auto [Callee, Count] : Taken)
        if (Count > 0)
          Consider(Callee, Installs);
      HasInstaller |= Installs;
    }
  }
  return HasInstaller ? Found : std::set<ProcedureId>();
}

/// Whether `*place = block` may set one of the global pointers among them.
static bool takesAddressOfPointer(const Program &Linked,
                                  const std::set<MemoryLocation> &Places) {
  for (const FunctionView &In : projectFunctions(Linked)) {
    for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id) {
      if (In.Body[Id].Kind != NodeKind::AddressOf)
        continue;
      NodeId Place = In.Body.child(Id, 0);
      if (In.Body[Place].Kind == NodeKind::Global &&
          In.typeOf(Place).isPointer() &&
          Places.count(In.locationOf(Place)) != 0)
        return true;
    }
  }
  return false;
}

std::set<MemoryLocation> placesOfSignalHandlers(const Program &Linked,
                                                const ProgramFacts &Facts) {
  std::set<ProcedureId> Seen = possibleHandlers(Linked);
  std::set<MemoryLocation> Named;
  for (std::vector<ProcedureId> Left(Seen.begin(), Seen.end());
       !Left.empty();) {
    FunctionView In = FunctionView::of(Linked, Left.back());
    Left.pop_back();
    for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id) {
      if (In.Body[Id].Kind == NodeKind::Global ||
          In.Body[Id].Kind == NodeKind::Member)
        Named.insert(In.locationOf(Id));
      if (In.Body[Id].Kind == NodeKind::Member && In.typeOf(Id).isPointer())
        Named.insert(In.extentOf(Id));
      if (In.Body[Id].Kind != NodeKind::Call)
        continue;
      for (ProcedureId Callee : Facts.targetsOf(In, Id))
        if (Linked.isProjectCode(Callee) && Seen.insert(Callee).second)
          Left.push_back(Callee);
    }
  }
  if (!Named.empty() && takesAddressOfPointer(Linked, Named))
    Named.insert(AnyLocation);
  return Named;
}

} // namespace heapmend
