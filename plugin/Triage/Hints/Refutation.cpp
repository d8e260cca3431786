#include "Triage/Hints/Refutation.h"
#include "Tree/Queries.h"
#include "Triage/Accounts.h"
#include "Triage/Hints/Whereabouts.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MaxEvidence = 8;

class Refuter {
public:
  Refuter(const Analysis &Analysed, const Hint &Given, const PlacedFrame &Frame)
      : Analysed(Analysed), Given(Given), Frame(Frame),
        In(FunctionView::of(Analysed.program(), Frame.In)) {}

  Refutation run();

private:
  std::string nameOf(const PointerAccount &Pointer) const;
  bool isWhole() const;
  void cite(NodeId Node, std::string Words);
  /// Each returns whether the lines that it cites rule the bug out.
  bool citeFates(const LineAccount &Account);
  bool citeTests(const LineAccount &Account);
  bool citeLifetimes(const LineAccount &Account);

  const Analysis &Analysed;
  const Hint &Given;
  const PlacedFrame &Frame;
  FunctionView In;
  Refutation Made;
};

std::string Refuter::nameOf(const PointerAccount &Pointer) const {
  if (Pointer.Variable == NoId || Pointer.IsInside)
    return "it";
  return ("'" +
          In.Links.Contents->string(In.Body.Variables[Pointer.Variable].Name) +
          "'")
      .str();
}

/// Whether the run has covered all that the hint may mean.
bool Refuter::isWhole() const {
  const Program &Linked = In.Linked;
  if (Analysed[Frame.In].Approximations != 0 ||
      (!Given.Pointer.empty() &&
       !hasVariableOf(Linked, Frame.In, Given.Pointer)))
    return false;
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (Linked.isProjectCode(Id) && areOneFunction(Linked, Id, Frame.In) &&
        Linked.definition(Id)->Nodes.size() != In.Body.Nodes.size())
      return false;
  return true;
}

void Refuter::cite(NodeId Node, std::string Words) {
  if (Node != NoId && !is_contained(make_first_range(Made.Evidence), Node))
    Made.Evidence.emplace_back(Node, std::move(Words));
}

bool Refuter::citeFates(const LineAccount &Account) {
  using Form = PointerFate::Form;
  bool HasBlock = false;
  bool IsSettled = true;
  // A store for others may drop a block that was there, unless a variable is
  // meant.
  const FunctionFacts &Does = Analysed.programFacts()[Frame.In];
  bool NamesVariable =
      !Given.Pointer.empty() && all_of(Given.Pointer, [](char Next) {
        return isAlnum(Next) || Next == '_';
      });
  bool MayOwnMore = !NamesVariable && (Does.Written != 0 ||
                                       Does.has(FunctionFacts::WritesOutside));
  for (const PointerAccount &Pointer : Account.Pointers)
    for (const auto &[From, Fates] : Pointer.Sources) {
      // What the function releases on some path, it may have to on all.
      if (From.Kind != PointerSource::Form::Acquired) {
        MayOwnMore |= From.Kind == PointerSource::Form::Result ||
                      From.Kind == PointerSource::Form::Written ||
                      any_of(Fates, [](PointerFate One) {
                        return One.Kind == Form::Released;
                      });
        continue;
      }
      HasBlock = true;
      for (PointerFate Fate : Fates) {
        bool IsStored = Fate.Kind == Form::Stored || Fate.Kind == Form::Nested;
        if (Fate.Kind == Form::HeldAtExit)
          continue;
        // An analyser says that this function loses it. Others may mean that it
        // is lost later.
        IsSettled &= Fate.Kind == Form::Released ||
                     ((IsStored || Fate.Kind == Form::Returned) &&
                      Given.ShownBy == Hint::Source::Analyser);
        cite(Fate.At, nameOf(Pointer) +
                          (Fate.Kind == Form::Released   ? " is released"
                           : Fate.Kind == Form::Returned ? " is returned"
                           : IsStored                    ? " is stored"
                                                         : " may be kept") +
                          " here");
      }
    }
  Made.Reason = !HasBlock   ? "no block that the function owns is seen there"
                : IsSettled ? "every path releases the block, or hands it on"
                            : "the block leaves the function, and no place "
                              "that loses it was found";
  if (HasBlock && IsSettled && MayOwnMore)
    Made.Reason = "every path releases the blocks that the function is seen to "
                  "make, but it may own others";
  return HasBlock && IsSettled && !MayOwnMore;
}

bool Refuter::citeTests(const LineAccount &Account) {
  const Function &Body = In.Body;
  std::vector<uint64_t> Used;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Load && In.typeOf(Id).isPointer() &&
        Frame.isAt(In.Linked, Body, Id))
      Used.push_back(Body.shapeOf(Body.child(Id, 0)));
    return true;
  });
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind != NodeKind::If && Kind != NodeKind::Conditional &&
        Kind != NodeKind::While && Kind != NodeKind::For)
      return true;
    NodeId Test = Body.child(Id, Kind == NodeKind::For);
    for (NodeId Place : placesTestedForNull(*In.Links.Contents, Body, Test))
      if (Body[Place].Range.Begin <= Frame.Line.End &&
          is_contained(Used, Body.shapeOf(Place)))
        cite(Test, "it is tested for null here");
    return true;
  });
  bool IsDereferenced = false;
  bool IsInMemory = false;
  for (const PointerAccount &Pointer : Account.Pointers) {
    IsDereferenced |= Pointer.IsDereferenced;
    // An alias or a callee may change a pointer that lies in memory.
    IsInMemory |= Pointer.IsDereferenced &&
                  (Pointer.Variable == NoId || Pointer.IsInside);
    for (PointerSource From : make_first_range(Pointer.Sources))
      if (Pointer.IsDereferenced && From.Kind == PointerSource::Form::Acquired)
        cite(From.At, nameOf(Pointer) + " gets its block here");
  }
  // No run tells what a pointer's target, or unseen code, does with a null.
  bool CallsUnseen = Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call && Frame.isAt(In.Linked, Body, Id) &&
           (Body.directCallee(Id) == NoId ||
            !In.Linked.definition(In.Links.Callees[Body.directCallee(Id)]));
  });
  Made.Reason =
      !IsDereferenced || CallsUnseen
          ? "no pointer that may be null is seen to be dereferenced there"
      : IsInMemory || Made.Evidence.empty()
          ? "no path that was followed brings a null there"
          : "the pointer is not null on any path that comes there";
  return IsDereferenced && !CallsUnseen && !IsInMemory &&
         !Made.Evidence.empty();
}

bool Refuter::citeLifetimes(const LineAccount &Account) {
  bool IsOwn = !Account.Pointers.empty();
  for (const PointerAccount &Pointer : Account.Pointers)
    for (const auto &[From, Fates] : Pointer.Sources) {
      if (From.Kind == PointerSource::Form::Null ||
          From.Kind == PointerSource::Form::NotOnHeap)
        continue;
      bool IsAcquired = From.Kind == PointerSource::Form::Acquired;
      IsOwn &= IsAcquired;
      if (IsAcquired)
        cite(From.At, nameOf(Pointer) + " gets its block here");
      for (PointerFate Fate : Fates) {
        IsOwn &= Fate.Kind != PointerFate::Form::Excused &&
                 Fate.Kind != PointerFate::Form::Stored;
        if (Fate.Kind == PointerFate::Form::Released)
          cite(Fate.At, nameOf(Pointer) + " is released here");
      }
    }
  Made.Reason = IsOwn ? "no path uses the block after its release"
                      : "no path from a release to that use was found; it may "
                        "take state that an earlier call has left";
  return IsOwn && !Made.Evidence.empty();
}

Refutation Refuter::run() {
  Made.In = Frame.In;
  const ProcedureResult &Own = Analysed[Frame.In];
  if (In.Body.Body == NoId || !Own.Crash.empty() ||
      (Own.Approximations & OutOfWork) != 0) {
    Made.Reason = "'" + In.Linked[Frame.In].Name + "' was not analysed in full";
    return std::move(Made);
  }
  LineAccount Account = accountFor(Analysed, Frame.In, Frame.Line);
  bool IsRuledOut = true;
  std::vector<std::string> Reasons;
  auto Ask = [&](bool IsOfKind, bool (Refuter::*Cite)(const LineAccount &)) {
    if (!IsOfKind)
      return;
    IsRuledOut &= (this->*Cite)(Account);
    Reasons.push_back(Made.Reason);
  };
  Ask(is_contained(Given.Kinds, BugKind::NullDereference), &Refuter::citeTests);
  Ask(any_of(Given.Kinds, isStale), &Refuter::citeLifetimes);
  // A block that is released above the line is no longer seen on it.
  if (Given.Allocation.empty() && any_of(Given.Kinds, isLeak))
    Account = accountFor(Analysed, Frame.In, In.Body.Range);
  Ask(any_of(Given.Kinds, isLeak), &Refuter::citeFates);
  if (Reasons.size() > 1)
    Made.Reason = "no path to a bug of any kind was found there";
  Made.IsConclusive =
      IsRuledOut && Given.ShownBy != Hint::Source::Run && isWhole();
  if (IsRuledOut && !Made.IsConclusive && Given.ShownBy != Hint::Source::Run)
    Made.Reason += ", as far as its paths and compilations were followed";
  if (IsRuledOut && Given.ShownBy == Hint::Source::Run)
    Made.Reason = "in today's sources " + Made.Reason +
                  "; it may have been fixed since the log was made";
  llvm::stable_sort(Made.Evidence, [&](const auto &A, const auto &B) {
    return faultOffset(In.Body, A.first) < faultOffset(In.Body, B.first);
  });
  Made.Evidence.resize(std::min(Made.Evidence.size(), MaxEvidence));
  return std::move(Made);
}

} // namespace

Refutation refute(const Analysis &Analysed, const Hint &Given,
                  const PlacedHint &Placed) {
  // An allocator's wrapper only returns the block.
  const PlacedStack &Made = Placed.Allocation;
  if (all_of(Given.Kinds, isLeak) && !Made.empty()) {
    size_t Receivers = whereaboutsOf(Analysed.program(), Made).Receivers;
    return Refuter(Analysed, Given, Made[Receivers - 1]).run();
  }
  return Refuter(Analysed, Given, *Placed.first()).run();
}

} // namespace heapmend
