// The effects before a new exit that leave nothing for others to see.

#include "Proof/ExitCheck.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static bool getsOnlyNewBlocks(const Function &Body, uint32_t Variable) {
  return Variable >= Body.ParameterCount &&
         !Body.any(Body.Body, [&](NodeId Id) {
           if (shapeOfPlaceSetBy(Body, Id) != Body.shapeOfVariable(Variable) ||
               Body[Id].Kind == NodeKind::AddressOf)
             return false;
           NodeKind Given = Body[Body.uncast(Body.children(Id).back())].Kind;
           return Given != NodeKind::Constant && Given != NodeKind::Call;
         });
}

/// Whether the file puts nothing there but null and what a call has made. Such
/// a place has no default, and no block on loan.
static bool holdsOnlyNewBlocks(const FunctionView &In, NodeId Place) {
  const Node &Own = In.Body[Place];
  const Unit &Contents = *In.Links.Contents;
  if (Own.Kind == NodeKind::Global &&
      any_of(In.Linked.global(In.Links.Globals[Own.Ref]).Initialiser,
             [](const InitialValue &One) {
               return One.Kind != InitialValue::Form::Integer;
             }))
    return false;
  auto IsSame = [&](const Node &Other) {
    return Own.Kind == NodeKind::Global
               ? Other.Kind == Own.Kind && Other.Ref == Own.Ref
               : (Other.Kind == Own.Kind || Other.Kind == NodeKind::Element) &&
                     Other.Name == Own.Name;
  };
  return none_of(Contents.Functions, [&](const Function &Body) {
    return Body.Body != NoId && Body.any(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Assign
              ? !IsSame(Body[Body.child(Id, 0)])
              : Body[Id].Kind != NodeKind::Element || !IsSame(Body[Id]))
        return false;
      NodeId Stored = Body.uncast(Body.children(Id).back());
      uint32_t Variable = Body.variableRead(Stored);
      return Body[Stored].Kind != NodeKind::Constant &&
             Body[Stored].Kind != NodeKind::Call &&
             (Variable == NoId || !getsOnlyNewBlocks(Body, Variable));
    });
  });
}

/// Whether a function of the file that neither sets nor releases the place
/// tests it for null, so that a null there has a meaning.
static bool isOptional(const FunctionView &In, const ProgramFacts &Facts,
                       NodeId Place) {
  const Unit &Contents = *In.Links.Contents;
  return any_of(In.Links.Definitions, [&](ProcedureId Other) {
    if (Other == NoId || Other == In.Id || !In.Linked.isProjectCode(Other))
      return false;
    FunctionView Reader = FunctionView::of(In.Linked, Other);
    const Function &Body = Reader.Body;
    if (Body.Body == NoId || Reader.Links.Contents.get() != &Contents)
      return false;
    auto IsSame = [&](NodeId Id) {
      return Body[Id].Kind == In.Body[Place].Kind &&
             Reader.locationOf(Id) == In.locationOf(Place);
    };
    auto Tests = [&](NodeId Id) {
      NodeKind Kind = Body[Id].Kind;
      return (Kind == NodeKind::If || Kind == NodeKind::Conditional ||
              Kind == NodeKind::And || Kind == NodeKind::Or) &&
             any_of(placesTestedForNull(Contents, Body, Body.child(Id, 0)),
                    IsSame);
    };
    auto Manages = [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Assign)
        return IsSame(Body.child(Id, 0));
      return Body[Id].Kind == NodeKind::Call && Body.any(Id, IsSame) &&
             Facts.factsOf(Reader, Id).Released != 0;
    };
    return Body.any(Body.Body, Tests) && !Body.any(Body.Body, Manages);
  });
}

/// Whether the place was null or not yet set. If it had a block of its own, the
/// original would lose it, unless it has had a look at the place.
bool ExitCheck::replacesNothing(NodeId Store) const {
  const Function &Body = Original.Body;
  const FunctionView &View = Original.View;
  const std::optional<flow::Value> &Old = Original.Does[Store].Overwritten;
  if (Old && Old->isNull())
    return true;
  bool IsNamed = Body[Store].Kind == NodeKind::Member ||
                 Body[Store].Kind == NodeKind::Global;
  bool IsResult = Body[Store].Kind == NodeKind::Dereference &&
                  Body.variableRead(Body.child(Store, 0)) < Body.ParameterCount;
  if (IsNamed
          ? !holdsOnlyNewBlocks(View, Store) || isOptional(View, Facts, Store)
          : !IsResult)
    return false;
  std::vector<uint32_t> Bases = variablesIn(Body, Store);
  BitVector IsEarlier = Original.before(Store);
  return !Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].isStatement() || !IsEarlier[Original.statementOf(Id)])
      return false;
    if (Body[Id].Kind == NodeKind::Call)
      return !Original.isWithin(Id, Original.operationOf(Store)) &&
             !Original.Does[Id].has(NodeEffects::Locks) &&
             any_of(Body.children(Id), [&](NodeId Passed) {
               return is_contained(Bases, Body.variableRead(Passed));
             });
    if (Body[Id].Kind != NodeKind::Load && Body[Id].Kind != NodeKind::AddressOf)
      return false;
    NodeId Place = Body.child(Id, 0);
    return Body.shapeOf(Place) == Body.shapeOf(Store) ||
           (IsNamed && View.locationOf(Place) == View.locationOf(Store)) ||
           (Body[Id].Kind == NodeKind::Load && View.typeOf(Id).isAggregate());
  });
}

/// The call whose null the exit is taken for has failed, and what that leaves
/// is its own affair.
bool ExitCheck::isOfFailedCall(NodeId Effect, const KnownExit &With) const {
  const Function &Body = Original.Body;
  NodeId Statement = Original.statementOf(Effect);
  auto Failed = find_if(Ghost.NullPlaces, [&](uint64_t Place) {
    return Body.any(Statement, [&](NodeId Id) {
      if (shapeOfPlaceSetBy(Body, Id) != Place)
        return false;
      if (Body[Id].Kind == NodeKind::AddressOf)
        return Body[Effect].Kind == NodeKind::Call &&
               Original.isWithin(Id, Effect);
      return Id == Original.operationOf(Effect) ||
             Body.uncast(Body.children(Id).back()) == Effect;
    });
  });
  if (Failed == Ghost.NullPlaces.end() ||
      Original.repeats(Effect, With.test()) ||
      !Original.before(Hole, Original.definitionsOf(*Failed))[Statement])
    return false;
  return Body[Effect].Kind == NodeKind::Call || replacesNothing(Effect);
}

/// Whether it only makes or uses an object that the exit has to release, or
/// keeps books that the object's destructor keeps too.
bool ExitCheck::goesWithOwnObject(NodeId Effect) const {
  const NodeEffects &Does = Original.Does[Effect];
  auto IsWrittenBack = [&](MemoryLocation Place) {
    return Does.Acquires && Place != AnyLocation &&
           any_of(Patched.Effects, [&](NodeId Release) {
             return Ghost.Roles[Release] == Role::Leaving &&
                    Patched.Body[Release].Kind == NodeKind::Call &&
                    Patched.Does[Release].Stored.count(Place) != 0;
           });
  };
  return (Does.Acquires || Does.UsesOwnHandle) &&
         Does.isOnly(NodeEffects::Outputs | NodeEffects::Stores |
                     (Does.Acquires ? NodeEffects::Keeps : 0)) &&
         all_of(Does.Stored, IsWrittenBack);
}

/// What was written to a file outlasts its close, and so does a read from a
/// file that is not the function's own.
bool ExitCheck::endsWithOwnObject(NodeId Effect) const {
  static const StringRef Readers[] = {
      "close",   "closedir", "fclose",    "feof",    "ferror", "fgetc", "fgets",
      "fileno",  "fread",    "fscanf",    "fseek",   "fseeko", "fstat", "ftell",
      "ftello",  "getc",     "getdelim",  "getline", "lseek",  "pread", "read",
      "readdir", "rewind",   "rewinddir", "setvbuf"};
  const NodeEffects &Does = Original.Does[Effect];
  if (!goesWithOwnObject(Effect))
    return false;
  if (!Does.has(NodeEffects::Outputs))
    return true;
  const FunctionView &View = Original.View;
  uint32_t Named = View.Body.directCallee(Effect);
  if (Named == NoId || View.Linked.isProjectCode(View.Links.Callees[Named]))
    return false;
  // What is read from a `dup` or an `accept` is gone for the others too.
  bool MayBeShared = View.Body.any(View.Body.Body, [&](NodeId Id) {
    return View.Body[Id].Kind == NodeKind::Call &&
           (Facts.process().ofCall(View, Facts, Id) &
            ProcessFacts::OpensShared) != 0;
  });
  StringRef Name = View.Linked[View.Links.Callees[Named]].Name;
  return Does.UsesOwnHandle && is_contained(Readers, Name) &&
         (!MayBeShared || Name.contains("close"));
}

} // namespace heapmend
