#include "Triage/Hints/Presumptions.h"
#include "Support/Hash.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

/// For each thing that the project might have shown, and does not.
constexpr unsigned DoubtOfSilence = 3;

class PresumptionFinder {
public:
  PresumptionFinder(const FunctionView &In, const Analysis &Analysed)
      : In(In), Body(In.Body), Contents(*In.Links.Contents),
        Known(Analysed.ownership()), Facts(Analysed.facts()),
        Parents(Body.parents()) {}

  std::vector<Presumption> run();

private:
  using Form = Suspect::Form;
  /// The calls that release parts of one variable's struct.
  struct Dismantling {
    NodeId Last = NoId;
    bool ReleasesStruct = false;
    /// By offset, the size of each part, in bits.
    std::map<int64_t, int64_t> Parts;
  };

  uint64_t spellingOf(NodeId Root) const;
  std::optional<Suspect> holderAt(NodeId Place) const;
  void add(Suspect New, Form Kind, uint64_t Key, unsigned Doubt);
  unsigned doubtOfField(MemoryLocation Field) const;
  bool mayAcquire(NodeId Call, const Contract &Called) const;
  bool takesAnyBlock(NodeId Call) const;
  void addResult(NodeId Call, const Contract &Called);
  void noteArgument(NodeId Call, const Contract &Called, unsigned Index,
                    NodeId Given);
  void addFilled(uint32_t Variable, ArrayRef<Suspect::Site> Writers);
  void addOverwritten(NodeId Store);
  void addForgotten(uint32_t Variable, const Dismantling &Of);

  const FunctionView &In;
  const Function &Body;
  const Unit &Contents;
  const Ownership &Known;
  const StaticFacts &Facts;
  std::vector<NodeId> Parents;
  /// By local variable, the calls that may put a block into it.
  std::map<uint32_t, std::vector<Suspect::Site>> Writers;
  std::map<uint32_t, Dismantling> Dismantled;
  std::vector<Presumption> Found;
};

uint64_t PresumptionFinder::spellingOf(NodeId Root) const {
  uint64_t Hash = 0;
  Body.walk(Root, [&](NodeId Id) {
    const Node &Own = Body[Id];
    StringId Name =
        Own.Kind == NodeKind::Variable   ? Body.Variables[Own.Ref].Name
        : Own.Kind == NodeKind::Global   ? Contents.Globals[Own.Ref].Name
        : Own.Kind == NodeKind::Function ? Contents.Callees[Own.Ref].Name
                                         : Own.Name;
    Hash = mixed(Hash, hashOfBytes(Contents.string(Name)));
    return true;
  });
  return Hash;
}

/// With its Holder and Through, if fields alone lead to the place.
std::optional<Suspect> PresumptionFinder::holderAt(NodeId Place) const {
  const Node &Own = Body[Place];
  Suspect Held;
  if (Own.Kind == NodeKind::Variable || Own.Kind == NodeKind::Global) {
    if (Own.Kind == NodeKind::Variable)
      Held.Holder.Variable = Own.Ref;
    else
      Held.Holder.Global = In.Links.Globals[Own.Ref];
    return Held;
  }
  if (Own.Kind == NodeKind::Member) {
    std::optional<Suspect> Outer = holderAt(Body.child(Place, 0));
    if (Outer)
      Outer->Holder.BitOffset += Own.Value;
    return Outer;
  }
  if (Own.Kind != NodeKind::Dereference)
    return std::nullopt;
  NodeId Pointer = Body.uncast(Body.child(Place, 0));
  if (Body[Pointer].Kind != NodeKind::Load &&
      Body[Pointer].Kind != NodeKind::AddressOf)
    return std::nullopt;
  std::optional<Suspect> Outer = holderAt(Body.child(Pointer, 0));
  if (!Outer || Body[Pointer].Kind == NodeKind::AddressOf)
    return Outer;
  if (!Outer->Holder.isLocal())
    Outer->Through.push_back(std::exchange(Outer->Holder.BitOffset, 0));
  else if (Body[Body.child(Pointer, 0)].Kind != NodeKind::Variable)
    return std::nullopt;
  Outer->Holder.IsIndirect = true;
  return Outer;
}

void PresumptionFinder::add(Suspect New, Form Kind, uint64_t Key,
                            unsigned Doubt) {
  New.Kind = Kind;
  New.IsPresumed = true;
  Found.push_back({std::move(New), mixed(Key, Kind), Doubt});
}

unsigned PresumptionFinder::doubtOfField(MemoryLocation Field) const {
  const FieldHabits &Habits = Known.habitsOf(Field);
  return DoubtOfSilence * (!Habits.Filled + !Habits.Released + Habits.Borrows);
}

bool PresumptionFinder::mayAcquire(NodeId Call, const Contract &Called) const {
  uint32_t Named = Body.directCallee(Call);
  return Called.Acquires || Called.ReturnsOwned || Named == NoId ||
         (!In.Linked.definition(In.Links.Callees[Named]) &&
          Facts.contractOf(In.Links.Callees[Named]) == NoId);
}

bool PresumptionFinder::takesAnyBlock(NodeId Call) const {
  return any_of(Body.children(Call).drop_front(), [&](NodeId Given) {
    return In.typeOf(Given).isPointer() &&
           Contents.pointee(Body[Given].Type).Kind == TypeKind::Void;
  });
}

void PresumptionFinder::addResult(NodeId Call, const Contract &Called) {
  if (!In.typeOf(Call).isPointer() || Called.PassedThrough != 0 ||
      Called.DeclaredLending || !mayAcquire(Call, Called))
    return;
  uint32_t Named = Body.directCallee(Call);
  bool IsFreedElsewhere =
      Named != NoId && Known.usesOfResult(In.Links.Callees[Named]).Released;
  Suspect New;
  New.Sites = {{Call}};
  add(std::move(New), Form::Returned, spellingOf(Body.child(Call, 0)),
      Called.ReturnsOwned
          ? 0
          : DoubtOfSilence * (1 + 2 * !IsFreedElsewhere +
                              2 * Contents.pointee(Body[Call].Type).IsConst));
}

void PresumptionFinder::noteArgument(NodeId Call, const Contract &Called,
                                     unsigned Index, NodeId Given) {
  Given = Body.uncast(Given);
  bool IsAddress = Body[Given].Kind == NodeKind::AddressOf;
  if (!IsAddress && Body[Given].Kind != NodeKind::Load)
    return;
  NodeId Place = Body.child(Given, 0);
  std::optional<Suspect> Held = holderAt(Place);
  if (!Held)
    return;
  const FieldPath &Path = Held->Holder;
  bool Empties = any_of(Called.Fields, [&](const FieldEffect &One) {
    return One.Argument == Index && One.MayRelease && !One.Fills;
  });
  if (IsAddress && Path.isLocal() && !Empties && mayAcquire(Call, Called) &&
      (Called.Written & pointeeOf(Index)) != 0)
    Writers[Path.Variable].push_back({Call, Index, Path.BitOffset});
  bool Destroys = !IsAddress && Called.destroys(Index);
  if (Destroys && !Path.isLocal()) {
    Held->Sites = {{Call}};
    Held->Field = In.locationOf(Place);
    add(*Held, Form::Dangling, spellingOf(Place), 0);
  }
  if ((!Destroys && !(IsAddress && Empties)) || Path.Variable == NoId ||
      !Held->Through.empty())
    return;
  Dismantling &Own = Dismantled[Path.Variable];
  if (!Own.ReleasesStruct)
    Own.Last = Call;
  if (Body[Place].Kind == NodeKind::Variable && !IsAddress)
    Own.ReleasesStruct = true;
  else
    Own.Parts[Path.BitOffset] = In.typeOf(Place).Size * 8;
}

/// \p Writers have the offset of the part of the variable that each is given.
void PresumptionFinder::addFilled(uint32_t Variable,
                                  ArrayRef<Suspect::Site> Writers) {
  TypeId Declared = Body.Variables[Variable].Type;
  uint64_t Name = hashOfBytes(Contents.string(Body.Variables[Variable].Name));
  auto Add = [&](int64_t BitOffset, MemoryLocation Field, unsigned Doubt) {
    Suspect New;
    New.Holder.Variable = Variable;
    bool IsSeenFilled = false;
    for (Suspect::Site One : Writers) {
      NodeId Given = Body.children(One.Node).take_back(
          Body[One.Node].ChildCount -
          1)[One.Argument - In.typeOf(One.Node).isAggregate()];
      int64_t Bits = In.typeOf(Body.child(Body.uncast(Given), 0)).Size * 8;
      One.BitOffset = BitOffset - One.BitOffset;
      if (One.BitOffset < 0 || One.BitOffset >= Bits || New.siteAt(One.Node))
        continue;
      New.Sites.push_back(One);
      IsSeenFilled |=
          any_of(Known.ofCall(In, One.Node).Fields, [&](const auto &Done) {
            return Done.Fills && Done.Argument == One.Argument &&
                   Done.BitOffset == One.BitOffset;
          });
    }
    New.Field = Field;
    if (!New.Sites.empty())
      add(std::move(New), Form::Filled, mixed(Name, BitOffset),
          Doubt + DoubtOfSilence * !IsSeenFilled);
  };
  const Type &Own = Contents.Types[Declared];
  if (Own.isPointer())
    return Add(0, AnyLocation,
               2 * DoubtOfSilence * Contents.pointee(Declared).IsConst);
  if (Own.Kind != TypeKind::Record)
    return;
  StringRef Tag = Contents.string(Own.Tag);
  // One field stands for all that the struct's destructor releases.
  bool HasCleared = false;
  forEachScalarField(Contents, Declared, [&](const Field &One, int64_t Offset) {
    MemoryLocation Place = locationOfField(Contents.string(One.Name));
    bool IsCleared = Known.destructorReleases(Tag, Offset);
    if (Contents.Types[One.Type].isPointer() &&
        !(IsCleared && std::exchange(HasCleared, true)))
      Add(Offset, Place, IsCleared ? 0 : 1 + doubtOfField(Place));
  });
}

void PresumptionFinder::addOverwritten(NodeId Store) {
  NodeId Place = Body.child(Store, 0);
  std::optional<Suspect> New = holderAt(Place);
  if (!New || New->Holder.isLocal() || !In.typeOf(Place).isPointer() ||
      Contents.pointee(Body[Place].Type).Kind == TypeKind::Function)
    return;
  // What a list's head or link leads to is mostly still in the list.
  const Type &Pointee = Contents.pointee(Body[Place].Type);
  if (Pointee.Tag != 0 && any_of(Pointee.Fields, [&](const Field &One) {
        return Contents.Types[One.Type].isPointer() &&
               Contents.pointee(One.Type).Tag == Pointee.Tag;
      }))
    return;
  New->Sites = {{Place}};
  New->Field = In.locationOf(Place);
  // A null for a field that has not been looked at is its first value.
  bool MayInitialise =
      Body[Body.uncast(Body.child(Store, 1))].Kind == NodeKind::Constant &&
      !Body.any(Body.Body, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::Load &&
               Body[Id].Range.Begin < Body[Store].Range.Begin &&
               Body.shapeOf(Body.child(Id, 0)) == Body.shapeOf(Place);
      });
  if (MayInitialise)
    return;
  unsigned Doubt = doubtOfField(New->Field);
  add(std::move(*New), Form::Overwritten, spellingOf(Place), Doubt);
}

void PresumptionFinder::addForgotten(uint32_t Variable, const Dismantling &Of) {
  TypeId Declared = Body.Variables[Variable].Type;
  bool IsIndirect = Contents.Types[Declared].isPointer();
  TypeId Record = IsIndirect ? Contents.Types[Declared].Element : Declared;
  // A struct that goes to its destructor forgets nothing here.
  if (Contents.Types[Record].Kind != TypeKind::Record ||
      (Of.ReleasesStruct && !takesAnyBlock(Of.Last)) ||
      (!Of.ReleasesStruct && Of.Parts.size() < 2))
    return;
  uint64_t Name = hashOfBytes(Contents.string(Body.Variables[Variable].Name));
  forEachScalarField(Contents, Record, [&](const Field &One, int64_t Offset) {
    auto Next = Of.Parts.upper_bound(Offset);
    bool IsReleased = Next != Of.Parts.begin() &&
                      Offset < std::prev(Next)->first + std::prev(Next)->second;
    if (IsReleased || !Contents.Types[One.Type].isPointer() ||
        Contents.pointee(One.Type).Kind == TypeKind::Function)
      return;
    Suspect New;
    New.Sites = {{Of.Last}};
    New.Holder = {Variable, NoId, IsIndirect, Offset};
    New.Field = locationOfField(Contents.string(One.Name));
    unsigned Doubt = doubtOfField(New.Field);
    add(std::move(New), Form::Forgotten, mixed(Name, Offset), Doubt);
  });
}

std::vector<Presumption> PresumptionFinder::run() {
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Assign)
      addOverwritten(Id);
    if (Body[Id].Kind != NodeKind::Call)
      return true;
    Contract Called = Known.ofCall(In, Id);
    addResult(Id, Called);
    // The address for a struct that is returned comes first.
    unsigned Index = In.typeOf(Id).isAggregate();
    for (NodeId Given : Body.children(Id).drop_front())
      noteArgument(Id, Called, Index++, Given);
    return true;
  });
  for (const auto &[Variable, Calls] : Writers)
    addFilled(Variable, Calls);
  for (const auto &[Variable, Of] : Dismantled)
    addForgotten(Variable, Of);
  return std::move(Found);
}

} // namespace

std::vector<Presumption> presumptionsOf(const Analysis &Analysed,
                                        ProcedureId Id) {
  FunctionView In = FunctionView::of(Analysed.program(), Id);
  if (In.Body.Body == NoId)
    return {};
  return PresumptionFinder(In, Analysed).run();
}

} // namespace heapmend
