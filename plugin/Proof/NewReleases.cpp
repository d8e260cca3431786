// A new release: the object is live or null, nothing else can refer to it, and
// the releaser is the one for its allocator. It is then barred, so the rest of
// the run shows any use.

#include "Proof/CallOutcomes.h"
#include "Proof/EditMonitor.h"
#include "Proof/ResumedCalls.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// The variable or the field that a call's first argument comes from.
static std::string nameOfArgument(const FunctionView &In, NodeId Call) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  StringRef Name;
  if (Body[Call].ChildCount > 1)
    Body.any(Body.child(Call, 1), [&](NodeId Id) {
      const Node &Own = Body[Id];
      if (Own.Kind == NodeKind::Member)
        Name = Contents.fieldName(Own.Name);
      else if (Own.Kind == NodeKind::Variable)
        Name = Contents.string(Body.Variables[Own.Ref].Name);
      else if (Own.Kind == NodeKind::Global)
        Name = Contents.string(Contents.Globals[Own.Ref].Name);
      return !Name.empty();
    });
  return Name.str();
}

void EditMonitor::checkNotRemembered(const State &At, ObjectId Id) {
  ProcedureId Model = In.Machine.modelHolding(At, Id);
  if (Model == NoId)
    return;
  auto [Entry, IsNew] = IsResumed.try_emplace(Model);
  if (IsNew)
    Entry->second = mayBeResumed(In.Machine, In.Facts, In.Whole.View, Model);
  if (Entry->second)
    fail(Obligation::IsNotUsedLater, NoId);
}

/// Whether the function itself calls the destructor after each result of a
/// method that comes to the hole, or even after a failure.
static bool destroysAfterSameResults(const flow::Code &Unpatched, NodeId Hole,
                                     const ProgramFacts &Facts,
                                     ProcedureId Destructor) {
  const FunctionView &View = Unpatched.View;
  std::vector<NodeId> Calls = callsIn(View.Body);
  return Destructor != NoId && all_of(Calls, [&](NodeId Method) {
           if (!Facts.factsOf(View, Method).has(FunctionFacts::RunsUnknown))
             return true;
           CallOutcomes Paths(Unpatched.Blocks, Method,
                              BitVector(View.Body.Nodes.size()));
           IntervalSet Covered;
           for (NodeId Call : Calls)
             if (namedCallee(View, Call) == Destructor)
               Covered = Covered.unite(Paths.at(Call));
           return !Paths.isBlurred() &&
                  (Covered.includes(Paths.at(Hole)) ||
                   Covered.includes(IntervalSet::point(-1)));
         });
}

/// The running destructor may release what a call out of sight has given. A
/// method keeps its struct valid if the function itself counts on that.
void EditMonitor::assumeOwnPart(const State &At, const Value &Part) {
  const FunctionView &View = In.Whole.View;
  if (!Part.has(Value::Unvouched) &&
      (!Part.has(Value::Entrusted) ||
       destroysAfterSameResults(In.Original.code(), In.Original.hole(),
                                In.Facts, Destructor)))
    return;
  if (Destructor == NoId)
    return fail(Obligation::IsOwn, At.Now);
  addGuess(Guesses, {GuessRule::SoleOwner,
                     NoId,
                     nameOfArgument(View, At.Now),
                     {{Destructor, View.Linked.definition(Destructor)->Body}}});
}

bool EditMonitor::checkOwnership(State &At, const Value &Given,
                                 Position Where) {
  // What a callee gave for the object, and the program gave to nothing else.
  bool IsPart = !Destroyed.empty() && Where.Calls != 0 &&
                Given.has(Value::Foreign) && !Given.has(Value::Inherited);
  // Only the code that finds it in its field can tell it from a block.
  bool MayBePlaceholder =
      Given.has(Value::Placeholder) &&
      (Where.Calls == 0 || is_contained(HandedNames, Given.Id));
  if (Given.has(Value::Undefined))
    fail(Obligation::NewCodeIsSafe, At.Now);
  else if (MayBePlaceholder ||
           (!IsPart && (Given.has(Value::Foreign) || Given.Targets.empty() ||
                        Given.Offset != 0)))
    fail(Obligation::IsOwn, At.Now);
  else
    assumeOwnPart(At, Given);
  for (ObjectId Id : Given.Targets) {
    checkNotRemembered(At, Id);
    const Object *One = At.find(Id);
    if (!One || One->IsVariable)
      fail(Obligation::IsOwn, At.Now);
    // What the destructor itself has handed out on the way is its own affair.
    else if (One->hasEscaped() &&
             (Where.Calls == 0 || One->EscapedAt != At.Now))
      fail(Obligation::IsNotHeldElsewhere, One->EscapedAt);
    else if (mayDangle(At, *One, Where))
      fail(Obligation::IsLive, At.Now);
    // Where realloc fails, every other pointer to the block stays good.
    else if (const AllocationSite &Origin = In.Machine.siteOf(Id);
             Origin.IsResized)
      assume(GuessRule::SoleOwner, NoId, Origin.Node,
             nameOfArgument(In.Whole.View, Origin.Node));
  }
  if (Failure)
    return false;
  touch(At);
  occupy(At, Given.Targets);
  if (IsPart)
    At.forEachCopy(Given, [](Value &Copy) { Copy.Traits |= Value::GivenAway; });
  return true;
}

void EditMonitor::checkNewRelease(State &At, const Value &Given, Allocator Kind,
                                  Position Where) {
  if (!checkOwnership(At, Given, Where))
    return;
  noteLostParts(At, Given, Where);
  // Of a file that was opened out of sight, nothing says that it may be closed.
  if (Kind.Family != Allocator::Memory && Given.has(Value::Foreign))
    noteNewEffect(At);
  for (ObjectId Id : Given.Targets) {
    const AllocationSite &Origin = In.Machine.siteOf(Id);
    // A container's destructor is told how to release the elements.
    bool IsCallback = Where.Calls != 0 && Kind.Library == ReplaceableLibrary &&
                      Origin.Kind.Library == StandardLibrary;
    if (Origin.Kind.Family != Kind.Family ||
        (Origin.Kind.Library != Kind.Library && !IsCallback &&
         !In.Original.releasesWith(Id, Kind.Library)))
      fail(Obligation::HasRightReleaser, Origin.Node);
    if (Kind.Family == Allocator::Stream ||
        (Kind.Family != Allocator::Memory && Kind.Library == StandardLibrary))
      checkNewClose(At, Given, Id);
    else if (Kind.Family == Allocator::Descriptor)
      checkNewDescriptorClose(At, Given, Id);
  }
}

/// A destructor that is too large or too recursive to step into. Returns
/// whether the call is one.
bool EditMonitor::checkOpaqueRelease(State &At, const FunctionFacts &Does,
                                     ArrayRef<Value> Arguments,
                                     Position Where) {
  bool Releases = false;
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    const Value &Given = Arguments[Index];
    if ((Does.Released & pointeeOf(Index)) == 0 || Given.isNull())
      continue;
    Releases = true;
    if (!checkOwnership(At, Given, Where) ||
        (Does.Released & contentsOf(Index)) == 0)
      continue;
    for (ObjectId Id : At.reachable(Given)) {
      // What it holds of others' might go with it.
      Object &Part = *At.find(Id);
      auto IsBorrowed = [&](const Value &Held) {
        return Held.has(Value::Inherited) && Held.Function == NoId;
      };
      if (IsBorrowed(Part.Rest) || any_of(Part.Cells, [&](const Cell &One) {
            return One.Bits >= At.PointerType.Bits && IsBorrowed(One.Held);
          }))
        fail(Obligation::IsOwn, At.Now);
      Value Contents = Part.contents(At.PointerType);
      assumeOwnPart(At, Contents);
      for (ObjectId Held : Contents.Targets) {
        const Object *Inner = At.find(Held);
        if (!Inner || (Inner->Life & Object::Busy) != 0)
          continue;
        if (Inner->IsVariable)
          fail(Obligation::IsOwn, At.Now);
        else if (Inner->hasEscaped() && Inner->EscapedAt != At.Now)
          fail(Obligation::IsNotHeldElsewhere, Inner->EscapedAt);
        else if (mayDangle(At, *Inner, Where))
          fail(Obligation::IsLive, At.Now);
      }
      // The call will let it escape, which would pass for its own affair.
      for (const Observation &One : At.Seen)
        if (One.isStore() && One.StoredAt != At.Now &&
            is_contained(One.Held.Targets, Id) && !is_contained(Handed, Id))
          fail(Obligation::IsNotHeldElsewhere, One.StoredAt);
      checkNotRemembered(At, Id);
      Part.Life |= Object::Busy;
    }
  }
  return Releases;
}

} // namespace heapmend
