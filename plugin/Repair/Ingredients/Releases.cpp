// The calls that could release a tainted object: found from summaries, tried on
// the saved states, and spelled as the code spells them.

#include "Repair/Ingredients/ReleaseSearch.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// For a call that the project is not seen to pair with the allocator.
constexpr unsigned CostOfStranger = 6;
/// For a destructor that runs code whose safety the analysis cannot judge.
constexpr unsigned CostOfBlindness = 9;
constexpr size_t MaxReleasesPerPath = 3;

size_t sharedPrefix(StringRef A, StringRef B) {
  return std::mismatch(A.begin(), A.end(), B.begin(), B.end()).first -
         A.begin();
}

/// A unit lists the macros that it ends with, and the code above a definition
/// cannot use it.
bool isDefinedOnlyBelow(StringRef Text, size_t Offset, StringRef Macro) {
  if (containsWord(Text.take_front(Offset), Macro))
    return false;
  for (StringRef Line : split(Text.substr(Offset), '\n')) {
    auto Skips = [&](StringRef Word) {
      Line = Line.ltrim();
      return Line.consume_front(Word);
    };
    if (Skips("#") && Skips("define") &&
        containsWord(Line.ltrim().take_front(Macro.size() + 1), Macro))
      return true;
  }
  return false;
}

} // namespace

SmallVector<ProcedureId, 4> makersOf(const Cause &Acquired) {
  SmallVector<ProcedureId, 4> Chain{Acquired.Callee};
  for (const Trail *Inner = Acquired.Inner; Inner; Inner = Inner->Inner.get())
    Chain.push_back(Inner->Callee);
  return Chain;
}

bool leadsToRecord(const Unit &Contents, const Type &Pointer) {
  return Pointer.isPointer() && !Contents.Types[Pointer.Element].isScalar();
}

void ReleaseSearch::findReleasers() {
  auto Find = [&](StringId Name) -> Releaser * {
    ProcedureId Id =
        Linked.resolve(Linked[Of.Bug.In].Unit, Of.Contents.string(Name));
    if (Id == NoId || Id == Of.Bug.In ||
        Of.Analysed.callGraph().rank(Id) == NoId)
      return nullptr;
    if (!Of.Analysed.releases(Id) || Linked.definition(Id)->ParameterCount == 0)
      return nullptr;
    return &Releasers.insert({Id, {Id, {}}}).first->second;
  };
  for (StringId Name : ArrayRef<StringId>(Of.Contents.Unaries)
                           .take_front(Of.Body.VisibleUnaries))
    if (Releaser *Found = Find(Name))
      Found->IsDeclared = true;
  for (const CallWrapper &Wrapper : Of.Contents.Wrappers)
    if (Releaser *Found = Find(Wrapper.Function))
      if (StringRef Macro = Of.Contents.string(Wrapper.Macro);
          !isDefinedOnlyBelow(Of.Text, Of.Body.Range.End, Macro))
        Found->Macros.push_back(Macro);
}

/// Whether the callee treats its argument as an object of some type.
bool ReleaseSearch::looksInside(ProcedureId Callee, unsigned Index) const {
  const Type &Declared = parameterOf(Callee, Index);
  // A model spells out only what lies in its caller's memory, as regex_t does.
  if (Linked.isModel(Callee)) {
    const Unit &Theirs = Linked.unitOf(Callee);
    const Type &Target = Theirs.Types[Declared.Element];
    return Declared.isPointer() &&
           (Target.isPointer() ? Theirs.Types[Target.Element].Tag != 0
                               : Target.Tag != 0 && Target.Size != 0);
  }
  if (!Declared.isPointer() ||
      Linked.unitOf(Callee).Types[Declared.Element].Kind != TypeKind::Void)
    return Declared.isPointer() &&
           Linked.unitOf(Callee).Types[Declared.Element].Size != 1;
  const Summary &Footprint = *Of.Analysed[Callee].Footprint;
  return any_of(Footprint.Effects, [&](const Effect &One) {
    return any_of(One.At.Objects, [&](const Object &Known) {
      const Term &Root = Footprint.Terms[Known.Root];
      return Root.Kind == TermKind::Content &&
             Footprint.Terms[Root.Left.Base].Kind == TermKind::Parameter &&
             Root.Data >= 0;
    });
  });
}

bool ReleaseSearch::accepts(ProcedureId Callee, unsigned Index,
                            const Type &Passed) const {
  const Unit &Theirs = Linked.unitOf(Callee);
  const Type &Declared = parameterOf(Callee, Index);
  if (Declared.isPointer() != Passed.isPointer() || !looksInside(Callee, Index))
    return Declared.isPointer() == Passed.isPointer();
  auto IsAlike = [&](auto &Recurse, const Type &A, const Type &B) -> bool {
    return A.Kind == B.Kind &&
           Theirs.string(A.Tag) == Of.Contents.string(B.Tag) &&
           (!A.isPointer() || Recurse(Recurse, Theirs.Types[A.Element],
                                      Of.Contents.Types[B.Element]));
  };
  if (Theirs.Types[Declared.Element].Kind != TypeKind::Void)
    return IsAlike(IsAlike, Declared, Passed);
  // A callback takes `void *` and converts it at once.
  const Function &Body = *Linked.definition(Callee);
  return Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Cast ||
        Body[Body.uncast(Id)].Kind != NodeKind::Load)
      return false;
    const Node &Source = Body[Body.child(Body.uncast(Id), 0)];
    return Source.Kind == NodeKind::Variable && Source.Ref == Index &&
           Of.Contents.Types[Passed.Element].Tag != 0 &&
           IsAlike(IsAlike, Theirs.Types[Body[Id].Type], Passed);
  });
}

/// Empty if the code has no way to call it.
std::string ReleaseSearch::spellingOf(const Releaser &Candidate,
                                      const Cause &Acquired) const {
  const std::string &Name = Linked[Candidate.Callee].Name;

  // An allocation through a macro goes back through its sibling.
  StringRef Allocator = Acquired.Node < Of.Body.Nodes.size()
                            ? Of.Contents.string(Of.Body[Acquired.Node].Macro)
                            : "";
  std::string Best = Candidate.IsDeclared ? Name : "";
  std::pair<bool, unsigned> BestRank(
      false, Candidate.IsDeclared ? Of.usesOf(Candidate.Callee, "") : 0);
  for (StringRef Macro : Candidate.Macros) {
    // It stands for a reset too, and is written where the patch has one.
    if (is_contained(make_second_range(Of.Layout.ResettingMacros), Macro))
      continue;
    // One with a further word in its name goes with some other allocator.
    size_t Shared = sharedPrefix(Macro, Allocator);
    unsigned Uses = Of.usesOf(Candidate.Callee, Macro);
    std::pair Rank(Shared >= 2 &&
                       (Uses != 0 || !Macro.drop_front(Shared).contains('_')),
                   Uses);
    if (Rank > BestRank ||
        (Best.empty() &&
         Linked.definition(Candidate.Callee)->ParameterCount > 1))
      std::tie(Best, BestRank) = std::pair(Macro.str(), Rank);
  }
  return Best;
}

/// Whether the model only passes its argument on to a plainer release, as
/// kfree_sensitive does to kfree.
bool ReleaseSearch::isVariant(ProcedureId Model) const {
  const Function &Body = *Linked.definition(Model);
  return Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Function &&
           Releasers.count(Linked.linksOf(Model).Callees[Body[Id].Ref]) != 0;
  });
}

/// Whether it is an allocator of the project's that notes its blocks, and whose
/// own deallocator takes that back.
bool ReleaseSearch::keepsAccounts(ProcedureId Allocator) const {
  auto Notes = [&](ProcedureId Id) {
    return Id != NoId && Linked.isProjectCode(Id) &&
           (Of.Facts[Id].has(FunctionFacts::WritesOutside) ||
            any_of(Of.Facts[Id].Writes, [&](MemoryLocation Place) {
              return Of.Facts.isStatistic(Place);
            }));
  };
  if (!Notes(Allocator) ||
      Linked.unitOf(Allocator)
              .pointee(Linked.definition(Allocator)->Result)
              .Kind != TypeKind::Void)
    return false;
  return any_of(make_first_range(Releasers), [&](ProcedureId Other) {
    return Notes(Other) && Pairs.count({Allocator, Other}) != 0 &&
           Linked.fileOf(Other).Path == Linked.fileOf(Allocator).Path &&
           !looksInside(Other, 0);
  });
}

/// How unlike the project it is to release the object with this function, which
/// takes any pointer; nothing if that would bypass the project's allocator.
std::optional<unsigned> ReleaseSearch::strangeness(ProcedureId Callee,
                                                   const Cause &Acquired,
                                                   const Type &Passed) const {
  // That the project itself mixes them up here and there is no licence.
  if (Linked.isModel(Callee) &&
      any_of(makersOf(Acquired),
             [&](ProcedureId Maker) { return keepsAccounts(Maker); }))
    return std::nullopt;
  for (ProcedureId Allocator : makersOf(Acquired)) {
    if (Allocator == NoId || !Linked.definition(Allocator))
      continue;
    unsigned Own = 0;
    unsigned Most = 0;
    for (auto Pair = Pairs.lower_bound({Allocator, 0});
         Pair != Pairs.end() && Pair->first.first == Allocator; ++Pair)
      if (auto Rival = Releasers.find(Pair->first.second);
          Rival != Releasers.end() && !looksInside(Rival->first, 0)) {
        Most = std::max(Most, Pair->second);
        Own = Rival->first == Callee ? Pair->second : Own;
      }
    if (Linked.isModel(Allocator) && !Linked.isModel(Callee))
      return Own != 0 ? 2 : CostOfStranger;
    if (Linked.isModel(Allocator)) {
      UnitId Library = libraryOf(Linked, Allocator);
      if (Own != 0)
        return Own == Most ? 0 : 1;
      if (Library != libraryOf(Linked, Callee))
        return std::nullopt;
      // kmalloc goes with kfree.
      size_t Shared = sharedPrefix(Linked[Allocator].Name, Linked[Callee].Name);
      return (Most == 0 ? 0 : CostOfStranger) + isVariant(Callee) +
             (Library == StandardLibrary ? 0 : 2 - std::min<size_t>(Shared, 2));
    }
    if (Most != 0)
      return Own == 0 ? std::nullopt
                      : std::optional<unsigned>(Own == Most ? 0 : 2);
    // With no pair in sight, an allocator's own file is where its partner is.
    const Unit &Theirs = Linked.unitOf(Allocator);
    auto IsPartner = [&](ProcedureId Other) {
      return Linked.fileOf(Other).Path == Linked.fileOf(Allocator).Path &&
             Of.Analysed[Other].Footprint->ReleasedParameters != 0 &&
             !looksInside(Other, 0);
    };
    if (Theirs.pointee(Linked.definition(Allocator)->Result).Size <= 1 &&
        any_of(make_first_range(Releasers), IsPartner))
      return IsPartner(Callee) ? std::optional<unsigned>(0) : std::nullopt;
  }
  // With no allocator in sight, it goes the way of the unit's other such
  // values.
  if (Of.isPassedTo(Callee, Passed))
    return Linked.isModel(Callee) ? isVariant(Callee) : 2;
  if (!Linked.isModel(Callee))
    return CostOfStranger;
  return Linked[Callee].Name == "free" ? std::optional(3U) : std::nullopt;
}

/// What a constructor made goes to its destructor, which knows of parts that
/// the analysis may have lost sight of; unless the project does otherwise.
bool ReleaseSearch::bypassesDestructor(ProcedureId Callee,
                                       const Cause &Acquired,
                                       const Type &Passed) const {
  ProcedureId Maker = Acquired.Callee;
  bool IsConstructed =
      Maker != NoId && Linked.definition(Maker) && !Linked.isModel(Maker) &&
      (Acquired.IsIndirect ||
       Linked.unitOf(Maker).pointee(Linked.definition(Maker)->Result).Tag != 0);
  if (Pairs.count({Maker, Callee}) || !Passed.isPointer() ||
      Of.Contents.Types[Passed.Element].Tag == 0)
    return false;
  // Nothing is known of how a presumed struct was made, so it goes the way of
  // the unit's others.
  if (!IsConstructed)
    return Of.Bug.Aim.IsPresumed && !Of.isPassedTo(Callee, Passed);
  const Ownership &Known = Of.Analysed.ownership();
  const Type &Record = Of.Contents.Types[Passed.Element];
  StringRef Tag = Of.Contents.string(Record.Tag);
  if (Known[Known.destructorOf(Tag)].Destroyed != 0 &&
      any_of(Record.Fields, [&](const Field &One) {
        return Known.destructorReleases(Tag, One.BitOffset);
      }))
    return true;
  return any_of(make_first_range(Releasers), [&](ProcedureId Other) {
    return Of.Analysed[Other].Footprint->ReleasedParameters == 1 &&
           looksInside(Other, 0) &&
           (accepts(Other, 0, Passed) || Pairs.count({Maker, Other}));
  });
}

/// Likewise, a block that a callee put in a struct goes with the function that
/// clears such structs.
bool ReleaseSearch::bypassesClearing(const AccessPath &Held,
                                     const Cause &Acquired) const {
  const Function &Body = Open.body();
  if ((!Acquired.IsIndirect && !Of.Bug.Aim.isInherited()) ||
      Body[Held.Place].Kind != NodeKind::Member)
    return false;
  Type ByAddress;
  ByAddress.Kind = TypeKind::Pointer;
  ByAddress.Element = Body[Body.child(Held.Place, 0)].Type;
  // Its function may take more arguments, or be declared elsewhere.
  if (!Of.Bug.Aim.isInherited() && isLocalPlace(Body, Held.Place) &&
      Of.Analysed.ownership().isCleared(
          Of.Contents.string(Of.Contents.Types[ByAddress.Element].Tag)))
    return true;
  return any_of(make_first_range(Releasers), [&](ProcedureId Other) {
    const Contract &Terms = Of.Analysed.ownership()[Other];
    return Terms.Destroyed == 0 && looksInside(Other, 0) &&
           accepts(Other, 0, ByAddress) &&
           any_of(Terms.Fields, [&](const FieldEffect &One) {
             return One.Argument == 0 && One.MayRelease && !One.Fills &&
                    One.BitOffset == Body[Held.Place].Value;
           });
  });
}

/// Whether the function itself releases by this name; with any function, if
/// \p Callee is NoId.
bool ReleaseSearch::isReleasedBy(const AccessPath &Name,
                                 ProcedureId Callee) const {
  const Function &Body = Of.Body;
  if (Name.Place == NoId || Open.body()[Name.Place].Kind != NodeKind::Variable)
    return false;
  return Body.any(Body.Body, [&](NodeId Call) {
    if (!Of.isRelease(Call) || Body[Call].ChildCount != 2 ||
        (Callee != NoId &&
         (Body.directCallee(Call) == NoId ||
          Of.Links.Callees[Body.directCallee(Call)] != Callee)))
      return false;
    NodeId Passed = Body.uncast(Body.child(Call, 1));
    return Body[Passed].Kind == NodeKind::Load &&
           Body[Body.child(Passed, 0)].Kind == NodeKind::Variable &&
           Body[Body.child(Passed, 0)].Ref == Open.body()[Name.Place].Ref;
  });
}

/// Whether the function's own releases go by another name for the same value.
bool ReleaseSearch::isSecondName(const AccessPath &Held) const {
  return any_of(Into.AccessPaths,
                [&](const AccessPath &Other) {
                  return &Other != &Held && Other.Values == Held.Values &&
                         isReleasedBy(Other, NoId);
                }) &&
         !isReleasedBy(Held, NoId);
}

/// After `tail = &node->next` the variable may have the node's address, but it
/// is no name for the node.
bool ReleaseSearch::pointsToField(const AccessPath &Held) const {
  const Function &Body = Of.Body;
  uint32_t Variable = Open.body().variableRead(Held.Read);
  return Variable != NoId && Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Assign)
      return false;
    const Node &Set = Body[Body.child(Id, 0)];
    NodeId Value = Body.child(Id, 1);
    return Set.Kind == NodeKind::Variable && Set.Ref == Variable &&
           Body[Value].Kind == NodeKind::AddressOf &&
           Body[Body.child(Value, 0)].Kind == NodeKind::Member;
  });
}

/// One type may have several destructors: list_new goes with list_free.
unsigned ReleaseSearch::distanceFromMaker(ProcedureId Destructor,
                                          const Cause &Acquired) const {
  return none_of(makersOf(Acquired), [&](ProcedureId Maker) {
    return Maker != NoId &&
           ((Maker == Acquired.Callee && Pairs.count({Maker, Destructor})) ||
            sharedPrefix(Linked[Maker].Name, Linked[Destructor].Name) >= 4);
  });
}

NodeId ReleaseSearch::argument(const AccessPath &Held) {
  TypeId Passed = Open.body()[Held.Read].Type;
  if (!Of.Contents.Types[Passed].isPointer() ||
      !Of.Contents.pointee(Passed).IsConst)
    return Held.Read;
  NodeId Cast = Open.add(NodeKind::Cast, VoidPointerType, Held.Read);
  Open.spell(Cast, "void *");
  return Cast;
}

/// Keeps a step that releases something tainted, in some suspect state, without
/// an error.
bool ReleaseSearch::tryStep(Step &New) {
  Graph Fragment = At.fragment(New.Node);
  size_t Most = 0;
  bool IsBlind = false;
  for (size_t Index = 0; Index < At.saved().size(); ++Index) {
    const SavedState &Before = At.saved()[Index];
    if (!Before.isSuspect())
      continue;
    Run Tried = At.tryOn(Fragment, Index);
    if (!Tried.Findings.empty())
      continue;
    for (const Outcome &End : Tried.Outcomes) {
      // A destructor's complaint may be one that the proof can rule out.
      if (End.At.DidOutput && New.Kind != Step::Role::Destructor)
        continue;
      // What gives up its object when an allocation fails is no destructor.
      if (End.At.Failures > Before.At.Failures)
        continue;
      IsBlind |=
          End.At.CalledUnknown || End.At.CalledLibrary || End.At.DidOutput;
      size_t Count = 0;
      for (const Object &Known : End.At.Objects) {
        const Object *Old = Before.At.find(Known.Root);
        if (!Known.has(Object::Released) ||
            !is_contained(Before.Tainted, Known.Root) || !Old ||
            !Old->isHeld() || Old->Kind != Known.ReleasedAs)
          continue;
        ++Count;
        New.ReleasesCulprit |= is_contained(Before.Culprits, Known.Root);
      }
      Most = std::max(Most, Count);
    }
  }
  if (IsBlind && New.Kind == Step::Role::Destructor)
    New.Cost += CostOfBlindness;
  New.Prior = 40.0 * static_cast<double>(Most) / (New.Cost * New.Cost);
  return Most != 0;
}

void ReleaseSearch::offerCalls(uint32_t Index, const Cause &Acquired,
                               std::vector<Step> &Steps) {
  const AccessPath &Held = Into.AccessPaths[Index];
  const Type &Passed = Of.Contents.Types[Open.body()[Held.Read].Type];
  bool IsSecondName = isSecondName(Held);
  for (const auto &[Callee, Candidate] : Releasers) {
    uint32_t Released = Of.Analysed[Callee].Footprint->ReleasedParameters;
    unsigned Position = Released == 0 ? 0 : __builtin_ctz(Released);
    std::string Spelling = spellingOf(Candidate, Acquired);
    if (Spelling.empty() ||
        Position >= Linked.definition(Callee)->ParameterCount)
      continue;
    Step New;
    New.Argument = Index;
    bool IsTyped = looksInside(Callee, Position);
    New.Kind = IsTyped ? Step::Role::Destructor : Step::Role::Release;
    std::optional<unsigned> Strangeness =
        !IsTyped ? strangeness(Callee, Acquired, Passed)
        // One that leaves the object itself may be for another purpose.
        : Released == 0 ? 3
                        : distanceFromMaker(Callee, Acquired);
    NodeId Argument = argument(Held);
    if (!accepts(Callee, Position, Passed)) {
      // `destroy(&p)`, which also resets the pointer.
      const Node &Place =
          Open.body()[Held.Place == NoId ? Held.Read : Held.Place];
      Type ByAddress;
      ByAddress.Kind = TypeKind::Pointer;
      ByAddress.Element = Place.Type;
      if (Held.Place == NoId || !IsTyped ||
          !accepts(Callee, Position, ByAddress) ||
          (Place.Kind == NodeKind::Variable && !At.isInMemory(Place.Ref)))
        continue;
      Argument = Open.add(NodeKind::AddressOf, VoidPointerType, Held.Place);
      Strangeness = 1;
    }
    bool IsPaired = Acquired.Callee != NoId &&
                    !Linked.isModel(Acquired.Callee) &&
                    Pairs.count({Acquired.Callee, Callee});
    // A `char **` may or may not own its strings, so its type is no evidence.
    if (IsTyped && !leadsToRecord(Of.Contents, Passed) && !IsPaired &&
        !isReleasedBy(Held, Callee))
      continue;
    if (!Strangeness ||
        (!IsTyped && (Held.Place == NoId || bypassesClearing(Held, Acquired) ||
                      (bypassesDestructor(Callee, Acquired, Passed) &&
                       !isReleasedBy(Held, Callee)))))
      continue;
    std::vector<NodeId> Parts{At.functionNode(Callee, std::move(Spelling))};
    for (unsigned Skipped = 0; Skipped < Position; ++Skipped)
      Parts.push_back(Open.constant(IntType, 1 << 16, ""));
    Parts.push_back(Argument);
    New.Node = Open.add(NodeKind::Evaluate, VoidType,
                        Open.add(NodeKind::Call, VoidType, Parts));
    New.Cost = (IsTyped ? CostOfDestructor : CostOfRelease) + *Strangeness +
               Held.Depth + IsSecondName;
    if (tryStep(New))
      Steps.push_back(New);
  }
}

void ReleaseSearch::run() {
  findReleasers();
  std::vector<const Function *> HookCallers = callersOfHooks();
  std::vector<std::pair<std::pair<unsigned, uint32_t>, Step>> Ordered;
  for (uint32_t Index = 0; Index < Into.AccessPaths.size(); ++Index) {
    const AccessPath &Held = Into.AccessPaths[Index];
    if (!Held.IsTainted || pointsToField(Held))
      continue;
    Cause Acquired;
    for (size_t Saved = 0; Saved < Held.Values.size(); ++Saved)
      if (Held.Values[Saved] && At.saved()[Saved].isSuspect())
        if (const Object *Known = At.saved()[Saved].At.find(
                At.Log.Terms.root(*Held.Values[Saved])))
          if (Known->isHeld())
            Acquired = At.Log.cause(Known->Acquisition);
    // Their pairings are about to be read.
    for (ProcedureId Maker : makersOf(Acquired))
      Of.Analysed.noteRead(Maker);
    std::vector<Step> Steps;
    std::set<uint64_t> Tried;
    offerRepeats(Of.Body, Index, Acquired, Tried, Steps);
    offerCalls(Index, Acquired, Steps);
    for (const Function &Other : Of.Contents.Functions)
      if (none_of(Steps,
                  [](const Step &One) {
                    return One.Kind == Step::Role::Destructor;
                  }) &&
          &Other != &Of.Body && Other.File == Of.Body.File &&
          Other.Body != NoId &&
          leadsToRecord(Of.Contents,
                        Of.Contents.Types[Open.body()[Held.Read].Type]))
        offerRepeats(Other, Index, Acquired, Tried, Steps);
    for (const Function *Other : HookCallers)
      offerRepeats(*Other, Index, Acquired, Tried, Steps);
    llvm::stable_sort(
        Steps, [](const Step &A, const Step &B) { return A.Cost < B.Cost; });
    Steps.resize(std::min(Steps.size(), MaxReleasesPerPath));
    offerWalk(Held, Steps);
    for (const Step &One : Steps)
      Ordered.push_back({{Held.Depth, Acquired.Time}, One});
  }
  std::vector<Step> Own;
  offerOwnStatements(Own);
  for (const Step &One : Own)
    Ordered.push_back(
        {{One.Kind == Step::Role::Destructor ? NoId : 0, 0}, One});
  // Parts before the whole, and the last acquired first.
  llvm::stable_sort(
      Ordered, [](const auto &A, const auto &B) { return A.first > B.first; });
  // Every patch of a leak has one of these, however many parts there are.
  double OfCulprit = 0;
  double OfParts = 0;
  for (const Step &One : make_second_range(Ordered))
    (One.ReleasesCulprit ? OfCulprit : OfParts) += One.Prior;
  for (Step &One : make_second_range(Ordered))
    if (One.ReleasesCulprit && isLeak(Of.Bug.Kind))
      One.Prior *= std::max(1.0, OfParts / OfCulprit);
  append_range(Into.Steps, make_second_range(Ordered));
}

void findReleases(FixSiteContext &At, const Pairings &Pairs,
                  Ingredients &Into) {
  ReleaseSearch(At, Pairs, Into).run();
}

} // namespace heapmend
