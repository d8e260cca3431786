// The leak that a hint tells of by where the block is made.

#include "Triage/Hints/Matcher.h"
#include "Triage/Hints/Whereabouts.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Past this, a finding in the frames is too doubtful to spare the search of
/// the fields.
constexpr unsigned MisfitOfPlainLoss = 4;
/// Of the functions that name a field, those that are searched.
constexpr size_t MaxUsersOfField = 24;

} // namespace

/// Whether the variable in question is a struct with one of the block's fields.
bool HintMatcher::holdsOneOf(ProcedureId In, const Suspect &Question,
                             const Whereabouts &Block) const {
  if (Question.Kind != Suspect::Form::Filled)
    return false;
  TypeId Declared =
      Linked.definition(In)->Variables[Question.Holder.Variable].Type;
  return any_of(Block.Fields, [&](MemoryLocation Field) {
    return hasScalarField(Linked.unitOf(In), Declared, Field);
  });
}

/// The block may be lost when its field is overwritten, or its struct is taken
/// apart, in any function.
void HintMatcher::followIntoFields(const Whereabouts &Block) {
  auto Rank = [&](MemoryLocation Field) -> Misfit {
    const auto *Own = find(Block.Fields.getArrayRef(), Field);
    if (Own == Block.Fields.getArrayRef().end())
      return std::nullopt;
    return Own - Block.Fields.getArrayRef().begin();
  };
  auto Fit = [&](const Bug &Found) -> Misfit {
    Misfit Own = Found.Aim.isInherited() ? Rank(Found.Aim.Field) : std::nullopt;
    if (!Own)
      return std::nullopt;
    // A field that nothing releases is the destructor's fault. Else the store
    // that has made this block is likeliest to have lost an earlier one.
    bool IsForgotten = Found.Aim.Kind == Suspect::Form::Forgotten;
    bool IsOnStack = any_of(Placed.Allocation, [&](const PlacedFrame &Frame) {
      return areOneFunction(Linked, Frame.In, Found.In);
    });
    bool IsReleased = Known.habitsOf(Found.Aim.Field).IsEmptied;
    return *Own + (IsForgotten ? 2 * IsReleased
                               : 1 + 3 * !IsOnStack + 4 * !IsReleased);
  };
  size_t Searched = 0;
  for (ProcedureId Id : Shown) {
    const Function &Body = *Linked.definition(Id);
    const Unit &Contents = Linked.unitOf(Id);
    auto HasField = [&](const Variable &One) {
      const Type &Declared = Contents.Types[One.Type];
      TypeId Record = Declared.isPointer() ? Declared.Element : One.Type;
      return Contents.Types[Record].Kind == TypeKind::Record &&
             any_of(Block.Fields, [&](MemoryLocation Field) {
               return hasScalarField(Contents, Record, Field);
             });
    };
    auto StoresToField = [&](NodeId Node) {
      return Body[Node].Kind == NodeKind::Assign &&
             Rank(FunctionView::of(Linked, Id).locationOf(Body.child(Node, 0)));
    };
    if (Body.Body == NoId || (none_of(Body.Variables, HasField) &&
                              !Body.any(Body.Body, StoresToField)))
      continue;
    bool IsUser = false;
    Candidates Found = Pool.presumedIn(Id, [&](const Presumption &One) {
      bool IsWanted = One.Question.isInherited() && Rank(One.Question.Field);
      IsUser |= IsWanted;
      return IsWanted;
    });
    consider(Found, Fit);
    if (IsUser && ++Searched == MaxUsersOfField)
      return;
  }
}

void HintMatcher::matchAllocation() {
  const PlacedStack &Stack = Placed.Allocation;
  Whereabouts Block = whereaboutsOf(Linked, Stack);
  auto DepthOf = [&](ProcedureId In, const Suspect &Question) -> Misfit {
    for (const Suspect::Site &One : Question.Sites) {
      if (Misfit Depth = depthIn(Stack, In, One.Node))
        return Depth;
      if (Block.Carriers.count({In, One.Node}))
        return Block.Receivers;
    }
    return std::nullopt;
  };
  auto InFrames = [&](const Bug &Found) -> Misfit {
    if (Misfit Depth = depthIn(Stack, Found.In, Found.Origin))
      return Depth;
    return Found.Aim.isInherited() ? std::nullopt
                                   : DepthOf(Found.In, Found.Aim);
  };
  auto InFields = [&](const Bug &Found) -> Misfit {
    if (Found.Aim.isInherited() && Found.Aim.Kind != Suspect::Form::Unlinked &&
        Block.Fields.count(Found.Aim.Field))
      return 0;
    return std::nullopt;
  };
  // It has gone into a container, and is lost by code that takes it out.
  auto IsTakenOut = [&](const Bug &Found) -> Misfit {
    const Unit &Contents = Linked.unitOf(Found.In);
    if (Block.Fields.empty() && Block.Links.empty())
      return std::nullopt;
    if (Found.Aim.Kind == Suspect::Form::Unlinked)
      return Block.Links.count(Found.Aim.Field) ? Misfit(0) : std::nullopt;
    if (Block.Carriers.count({Found.In, Found.Origin}))
      return 0;
    const Node &Origin = bodyOf(Found)[Found.Origin];
    bool IsTaken =
        Found.Aim.isInherited() || !Known[Found.OriginTrail->Callee].Acquires;
    if (IsTaken && Contents.Types[Origin.Type].isPointer() &&
        Block.Records.count(Contents.string(Contents.pointee(Origin.Type).Tag)))
      return 0;
    return std::nullopt;
  };
  // A call on the stack makes other blocks too.
  auto IsOfThisBlock = [&](const Bug &Found) -> Misfit {
    for (const Trail *At = Found.OriginTrail->Inner.get();
         At && Linked.isProjectCode(At->In); At = At->Inner.get())
      if (InFrames(Found) >= Block.Receivers &&
          !depthIn(Stack, At->In, At->Node))
        return std::nullopt;
    return InFrames(Found);
  };
  bool IsInFrames = takeShown(IsOfThisBlock);
  if (takeShown(InFields) || IsInFrames || takeShown(IsTakenOut))
    return;
  consider(Pool.shown(), [&](const Bug &Found) {
    Misfit Depth = InFrames(Found);
    return Depth ? Misfit(MisfitOfPlainLoss + *Depth) : std::nullopt;
  });
  for (const auto &One :
       enumerate(ArrayRef<PlacedFrame>(Stack).take_front(MaxFramesSearched))) {
    ProcedureId In = One.value().In;
    bool Receives = One.index() < Block.Receivers;
    // Further up, the block can only be a part of what the frame has.
    unsigned Distance = Receives ? 0 : One.index() - Block.Receivers + 1;
    auto Fit = [&](const Bug &Found) -> Misfit {
      if (!InFrames(Found))
        return std::nullopt;
      return holdsOneOf(In, Found.Aim, Block) ? 0 : Distance;
    };
    consider(Pool.heldBackIn(In), Fit);
    consider(Pool.presumedIn(In,
                             [&](const Presumption &Asked) {
                               const Suspect &Question = Asked.Question;
                               bool IsOtherField =
                                   Question.Field != AnyLocation &&
                                   !Block.Fields.count(Question.Field) &&
                                   Asked.Doubt > MisfitOfPlainLoss;
                               return Question.Kind <= Suspect::Form::Filled &&
                                      !IsOtherField && DepthOf(In, Question);
                             }),
             Fit);
  }
  if (!Block.Fields.empty() && leastMisfit() > MisfitOfPlainLoss)
    followIntoFields(Block);
  takeBest();
}

/// A stack often ends inside a library, which has no frame pointers. Its last
/// function is named after the one that the program has called, as
/// `__vasprintf_internal` is.
void HintMatcher::matchLibraryAllocation() {
  auto Last = find_if(reverse(Given.Allocation), [](const StackFrame &One) {
    return !One.Function.empty();
  });
  // The first is the allocator, which any block may come from.
  if (Given.Allocation.rend() - Last < 2)
    return;
  takeShown([&](const Bug &Found) -> Misfit {
    const Trail *At = Found.OriginTrail.get();
    while (At->Inner && Linked.isProjectCode(At->Inner->In))
      At = At->Inner.get();
    if (At->Callee != NoId && Linked.isModel(At->Callee) &&
        !StringRef(Given.Allocation[0].Function)
             .contains(Linked[At->Callee].Name) &&
        StringRef(Last->Function).contains(Linked[At->Callee].Name))
      return 0;
    return std::nullopt;
  });
}

} // namespace heapmend
