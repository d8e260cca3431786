// A destructor is proved if it releases and does nothing else that lasts. Only
// an allocator may count: elsewhere `alive--` looks like `sold--`, which undoes
// a sale.

#include "Proof/DestructorPairs.h"
#include "Proof/EditMonitor.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// Whether the use of a place is `count++` or `count--` as a statement.
static bool stepsByOne(const Function &Body, ArrayRef<NodeId> Parents,
                       NodeId Place) {
  NodeId User = Parents[Place];
  if (Body[User].Kind != NodeKind::Update ||
      Body[Parents[User]].Kind != NodeKind::Evaluate)
    return false;
  const Node &Step = Body[Body.uncast(Body.child(User, 1))];
  return (Body[User].Op == Operator::Add ||
          Body[User].Op == Operator::Subtract) &&
         Step.Kind == NodeKind::Constant && Step.Value == 1;
}

/// Whether it passes its parameter on to `malloc`, `free` or their like, and
/// knows no type of the block. What it counts can then only be blocks.
static bool wrapsAllocator(const FunctionView &In) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  auto IsUntyped = [&](TypeId Id) {
    return Contents.Types[Id].isPointer() &&
           Contents.pointee(Id).Kind == TypeKind::Void;
  };
  bool LooksInside = Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Dereference;
  });
  return !LooksInside && Body.any(Body.Body, [&](NodeId Id) {
    StringRef Name = libraryCalledBy(In, Id);
    if (Body[Id].ChildCount < 2 ||
        !is_contained(ArrayRef<StringRef>{"malloc", "calloc", "realloc",
                                          "strdup", "strndup", "free"},
                      Name))
      return false;
    uint32_t Passed = Body.variableRead(Body.uncast(Body.children(Id).back()));
    return Passed < Body.ParameterCount &&
           (startsWith(Name, "str") ||
            IsUntyped(Name == "free" ? Body.Variables[Passed].Type
                                     : Body.Result));
  });
}

/// Whether the file has a wrapper of `malloc` or its like that writes the
/// place. A count of copied texts alone may stand for what they say.
static bool countsAnyBlock(flow::Interpreter &Machine,
                           const ProgramFacts &Facts,
                           const FunctionView &Beside, MemoryLocation Place) {
  return any_of(Beside.Links.Definitions, [&](ProcedureId Id) {
    if (!Beside.Linked.isProjectCode(Id) || !Facts[Id].mayWrite(Place))
      return false;
    Machine.noteRead(Id);
    FunctionView In = FunctionView::of(Beside.Linked, Id);
    const Unit &Contents = *In.Links.Contents;
    return Contents.Types[In.Body.Result].isPointer() &&
           Contents.pointee(In.Body.Result).Kind == TypeKind::Void &&
           wrapsAllocator(In);
  });
}

/// Whether the function and its callees use the place only in allocators, which
/// step it.
bool EditMonitor::onlyCounts(ProcedureId Root, MemoryLocation Place) {
  auto [Entry, IsNew] = Counters.try_emplace({Root, Place}, true);
  if (!IsNew)
    return Entry->second;
  const Program &Linked = In.Whole.View.Linked;
  const Function *Body = Linked.definition(Root);
  if (!Body || Body->Body == NoId)
    return Entry->second = false;
  In.Machine.noteRead(Root);
  In.Machine.charge(Body->Nodes.size());
  FunctionView Theirs = FunctionView::of(Linked, Root);
  std::vector<NodeId> Parents = Body->parents();
  return Entry->second = !Body->any(Body->Body, [&](NodeId Id) {
    if ((*Body)[Id].Kind == NodeKind::Call)
      return any_of(In.Facts.targetsOf(Theirs, Id), [&](ProcedureId Callee) {
        return Linked.isProjectCode(Callee) &&
               In.Facts[Callee].mayWrite(Place) && !onlyCounts(Callee, Place);
      });
    return Theirs.locationOf(Id) == Place &&
           !(Theirs.typeOf(Id).isInteger() && stepsByOne(*Body, Parents, Id) &&
             wrapsAllocator(Theirs) &&
             countsAnyBlock(In.Machine, In.Facts, Theirs, Place));
  });
}

/// Whether the place is an allocator's count of its blocks.
bool EditMonitor::isBookkeeping(const State &At, MemoryLocation Place) {
  if (Destructor == NoId || Place == AnyLocation)
    return false;
  return any_of(At.Objects, [&](const Object &One) {
    ProcedureId Maker = One.IsVariable ? NoId : In.Machine.siteOf(One.Id).Maker;
    return Maker != NoId && In.Facts[Maker].mayWrite(Place) &&
           onlyCounts(Maker, Place) && onlyCounts(Destructor, Place);
  });
}

/// For a destructor, or a part of one, that is not stepped into. Its closes
/// cannot be checked, nor whether the function holds a lock that it takes.
void EditMonitor::checkUnseenDestructor(const State &At,
                                        const FunctionFacts &Does) {
  if (Does.has(FunctionFacts::Output) || Does.has(FunctionFacts::RunsUnknown) ||
      Does.has(FunctionFacts::WritesOutside) ||
      In.Facts.process().has(Destructor,
                             ProcessFacts::Closes | ProcessFacts::Locks))
    noteNewEffect(At);
}

/// For the latest call of a new destructor, if it is not stepped into. Others
/// may hold a pointer to the buffer that `localtime` or `getpwuid` refills.
void EditMonitor::checkLibraryState(const State &At) {
  if (isNewCode(At) && Destructor != NoId &&
      In.Facts.process().has(InnerCallee == NoId ? Destructor : InnerCallee,
                             ProcessFacts::Refills))
    noteNewEffect(At);
}

/// New code is about to do something that others may see.
void EditMonitor::noteNewEffect(const State &At) {
  const FunctionView &View = In.Whole.View;
  if (Destructor == NoId)
    return fail(Obligation::NoNewEffect, At.Now);
  const std::string &Name = View.Linked[Destructor].Name;
  if (In.Machine.trusted().Destructors.count(Name) != 0 ||
      !GuessedDestructors.insert(At.Now).second)
    return;
  SmallVector<ProcedureId, 2> Makers;
  for (ObjectId Id : Destroyed)
    if (const Object *One = At.find(Id); One && !One->IsVariable)
      Makers.push_back(In.Machine.siteOf(Id).Maker);
  std::vector<ProgramPoint> Evidence = pairingsOf(
      In.Machine, In.Facts, View.Linked, View.Id, Makers, Destructor);
  if (Evidence.empty())
    return fail(Obligation::NoNewEffect, At.Now);
  addGuess(Guesses,
           {GuessRule::ProjectDestructor, NoId, Name, std::move(Evidence)});
}

} // namespace heapmend
