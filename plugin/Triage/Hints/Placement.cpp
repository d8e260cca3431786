#include "Triage/Hints/Placement.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include <map>
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// The name in the source. Optimisers add `.part.0` or `.llvm.7`, and runtimes
/// put their own prefixes before the functions of libc.
StringRef sourceName(StringRef Symbol) {
  Symbol = Symbol.take_until(
      [](char Next) { return Next == '.' || Next == '(' || Next == '@'; });
  for (StringRef Prefix : {"__interceptor_", "___interceptor_", "__wrap_",
                           "__real_", "__builtin_", "__GI_", "__libc_"})
    Symbol.consume_front(Prefix);
  return Symbol;
}

/// How many of their last components the two paths share.
size_t sharedComponents(StringRef Theirs, StringRef Ours) {
  constexpr auto Either = sys::path::Style::windows;
  size_t Shared = 0;
  for (auto A = sys::path::rbegin(Theirs, Either), B = sys::path::rbegin(Ours);
       A != sys::path::rend(Theirs) && B != sys::path::rend(Ours) && *A == *B;
       ++A, ++B)
    ++Shared;
  return Shared;
}

/// How far a function may have moved from a line that alone names it.
constexpr int64_t MaxLinesOutside = 40;

class LineTable {
public:
  explicit LineTable(StringRef Text) : Size(Text.size()) {
    for (size_t At = 0; (At = Text.find('\n', At)) != StringRef::npos;)
      Starts.push_back(++At);
  }
  int64_t lineOf(uint32_t Offset) const {
    return upper_bound(Starts, Offset) - Starts.begin();
  }
  uint32_t columnOf(uint32_t Offset) const {
    return Offset - Starts[lineOf(Offset) - 1] + 1;
  }
  /// \pre The text has that line.
  ByteRange rangeOf(int64_t Line) const {
    return {Starts[Line - 1],
            size_t(Line) < Starts.size() ? Starts[Line] - 1 : Size};
  }

private:
  std::vector<uint32_t> Starts{0};
  uint32_t Size;
};

/// A node that a frame may stand at, if its line has moved by so much.
struct Anchor {
  NodeId Node;
  int64_t Shift;
};

/// A frame whose function is known.
struct Sighting {
  ProcedureId In = NoId;
  int64_t Line = 0;
  /// Its nodes are calls if it has a frame within, else accesses.
  bool IsCaller = false;
  /// The frame within is of the program too, and not of a library.
  bool IsCalleeOwn = false;
  std::vector<Anchor> Anchors;
  std::optional<int64_t> Shift;
};

class Placer {
public:
  Placer(const Program &Linked, ArrayRef<ProcedureId> Shown,
         const Sources &Texts);

  std::vector<PlacedHint> run(ArrayRef<Hint> Hints);

private:
  /// A frame, the function that it has called, and the pointer in question.
  using FrameKey = std::tuple<StringRef, StringRef, uint32_t, uint32_t,
                              StringRef, StringRef, Hint::Source>;

  const LineTable &linesOf(ProcedureId Id);
  ProcedureId functionOf(const StackFrame &Frame, StringRef Pointer);
  std::vector<Anchor> callsOf(const Sighting &Seen, StringRef Callee,
                              uint32_t Column);
  std::vector<Anchor> accessesAt(const Sighting &Seen, uint32_t Column);
  const Sighting &sight(const Hint &Given, const CallStack &Stack,
                        size_t Index);
  void agreeOnShifts(ArrayRef<Sighting *> OfFile);
  PlacedFrame place(const Sighting &Seen);

  const Program &Linked;
  const Sources &Texts;
  StringMap<std::vector<ProcedureId>> ByName;
  StringMap<std::vector<ProcedureId>> ByFileName;
  StringMap<LineTable> Lines;
  std::map<FrameKey, Sighting> Sightings;
  std::map<StringRef, std::vector<Sighting *>> ByFile;
};

Placer::Placer(const Program &Linked, ArrayRef<ProcedureId> Shown,
               const Sources &Texts)
    : Linked(Linked), Texts(Texts) {
  for (ProcedureId Id : Shown) {
    ByName[Linked[Id].Name].push_back(Id);
    ByFileName[sys::path::filename(Linked.fileOf(Id).Path)].push_back(Id);
  }
}

const LineTable &Placer::linesOf(ProcedureId Id) {
  const std::string &Path = Linked.fileOf(Id).Path;
  return Lines.try_emplace(Path, Texts.original(Path)).first->second;
}

/// A name outlasts a line, so it decides where there is one.
ProcedureId Placer::functionOf(const StackFrame &Frame, StringRef Pointer) {
  StringRef Name = sourceName(Frame.Function);
  auto &Index = Name.empty() ? ByFileName : ByName;
  auto Found = Index.find(
      Name.empty() ? sys::path::filename(Frame.File, sys::path::Style::windows)
                   : Name);
  if (Found == Index.end())
    return NoId;
  // Every program has a `main`, so that name alone shows nothing.
  if (Frame.File.empty())
    return Name == "main" ? NoId : Found->second.front();
  auto Likeness = [&](ProcedureId Id) -> size_t {
    const std::string &Path = Linked.fileOf(Id).Path;
    size_t Shared = sharedComponents(Frame.File, Path);
    // A generated file goes by the name of its source.
    return Shared != 0 ? Shared + 1
                       : Texts.original(Path).contains(
                             sys::path::filename(Frame.File).str() + "\"\n");
  };
  size_t Most = 1;
  for (ProcedureId Id : Found->second)
    Most = std::max(Most, Likeness(Id));
  // With no name, the pointer's tells the function if the line has moved.
  StringRef Named = Name.empty() ? Pointer : "";
  ProcedureId Best = NoId;
  std::tuple<bool, int64_t, bool> Least;
  for (ProcedureId Id : Found->second) {
    if (Likeness(Id) != Most)
      continue;
    const Function &Body = *Linked.definition(Id);
    const LineTable &Table = linesOf(Id);
    int64_t Away =
        std::max<int64_t>({Table.lineOf(Body.Range.Begin) - Frame.Line,
                           Frame.Line - Table.lineOf(Body.Range.End - 1), 0});
    bool HasVariable = hasVariableOf(Linked, Id, Named);
    if (Name.empty() && Away > (HasVariable ? MaxLinesOutside : 0))
      continue;
    // Of a function's compilations, one may leave the line out.
    bool HasCode = any_of(Body.Nodes, [&](const Node &One) {
      return Table.lineOf(One.Range.Begin) == Frame.Line;
    });
    if (std::tuple Own(!HasVariable, Away, !HasCode);
        Best == NoId || Own < Least)
      std::tie(Best, Least) = std::pair(Id, Own);
  }
  return Best;
}

std::vector<Anchor> Placer::callsOf(const Sighting &Seen, StringRef Callee,
                                    uint32_t Column) {
  const Function &Body = *Linked.definition(Seen.In);
  const Unit &Contents = Linked.unitOf(Seen.In);
  const LineTable &Table = linesOf(Seen.In);
  std::vector<Anchor> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call || Body.directCallee(Id) == NoId ||
        sourceName(
            Contents.string(Contents.Callees[Body.directCallee(Id)].Name))
                .ltrim('_') != Callee.ltrim('_'))
      return true;
    int64_t First = Table.lineOf(Body[Id].Range.Begin);
    bool IsOnLine =
        First <= Seen.Line && Seen.Line <= Table.lineOf(Body[Id].Range.End);
    Found.push_back({Id, IsOnLine || Seen.Line == 0 ? 0 : First - Seen.Line});
    return true;
  });
  auto IsOffColumn = [&](Anchor One) {
    return Table.columnOf(Body[One.Node].Range.Begin) != Column;
  };
  // A macro's argument has the column of the macro.
  if (!all_of(Found, IsOffColumn))
    erase_if(Found, [&](Anchor One) {
      return IsOffColumn(One) && !Body[One.Node].has(Node::InMacroArgument);
    });
  return Found;
}

/// Clang gives a read the column of its field's name, or of the start of `*p`
/// and `p[i]`, and a store that of its operator.
std::vector<Anchor> Placer::accessesAt(const Sighting &Seen, uint32_t Column) {
  const Function &Body = *Linked.definition(Seen.In);
  StringRef Text = Texts.original(Linked.fileOf(Seen.In).Path);
  const LineTable &Table = linesOf(Seen.In);
  std::vector<Anchor> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    bool IsStore = Kind == NodeKind::Assign || Kind == NodeKind::Update;
    NodeId Place = IsStore ? Body.child(Id, 0) : Id;
    const Node &Own = Body[Place];
    if (Own.Kind < NodeKind::Member || Own.Kind > NodeKind::Subscript)
      return true;
    size_t Offset = Own.Range.Begin;
    if (!Own.has(Node::Hidden) && IsStore)
      Offset = Text.find_first_not_of(" \t", Own.Range.End);
    else if (!Own.has(Node::Hidden) && Own.Kind == NodeKind::Member)
      Offset = Text.find_last_of(">.", Own.Range.End) + 1;
    if (Offset < Text.size() && Table.columnOf(Offset) == Column)
      Found.push_back({Place, Table.lineOf(Offset) - Seen.Line});
    return true;
  });
  return Found;
}

const Sighting &Placer::sight(const Hint &Given, const CallStack &Stack,
                              size_t Index) {
  const StackFrame &Frame = Stack[Index];
  bool WasRun = Given.ShownBy == Hint::Source::Run;
  StringRef Callee = Index == 0 ? "" : sourceName(Stack[Index - 1].Function);
  auto [Entry, IsNew] = Sightings.try_emplace({Frame.Function, Frame.File,
                                               Frame.Line, Frame.Column, Callee,
                                               Given.Pointer, Given.ShownBy});
  Sighting &Seen = Entry->second;
  if (!IsNew || (Seen.In = functionOf(Frame, Given.Pointer)) == NoId)
    return Seen;
  Seen.Line = Frame.Line;
  Seen.IsCaller = Index != 0;
  Seen.IsCalleeOwn =
      Index != 0 && is_contained(programFrames(Stack), &Stack[Index - 1]);
  if (Given.ShownBy == Hint::Source::Person)
    Seen.Shift = 0;
  if (Linked.definition(Seen.In)->Body == NoId)
    return Seen;
  if (!Callee.empty())
    Seen.Anchors = callsOf(Seen, Callee, Frame.Column);
  else if (WasRun && !Seen.IsCaller)
    Seen.Anchors = accessesAt(Seen, Frame.Column);
  if (Seen.Line != 0 && !Seen.Shift)
    ByFile[Linked.fileOf(Seen.In).Path].push_back(&Seen);
  return Seen;
}

/// Lines move in blocks, so a frame takes the shift that suits most of the
/// others, above all those of its own function.
void Placer::agreeOnShifts(ArrayRef<Sighting *> OfFile) {
  std::map<std::pair<ProcedureId, int64_t>, unsigned> Votes;
  for (const Sighting *Seen : OfFile) {
    std::set<int64_t> Shifts;
    for (Anchor One : Seen->Anchors)
      Shifts.insert(One.Shift);
    for (int64_t Shift : Shifts) {
      ++Votes[{Seen->In, Shift}];
      ++Votes[{NoId, Shift}];
    }
  }
  for (Sighting *Seen : OfFile) {
    auto Support = [&](Anchor One) {
      return std::tuple(Votes[{Seen->In, One.Shift}], Votes[{NoId, One.Shift}],
                        -std::abs(One.Shift));
    };
    auto Best = std::max_element(
        Seen->Anchors.begin(), Seen->Anchors.end(),
        [&](Anchor A, Anchor B) { return Support(A) < Support(B); });
    // A column alone may well match by chance, where the calls have not moved.
    if (Best != Seen->Anchors.end() &&
        (Seen->IsCaller || Votes[{NoId, Best->Shift}] >= Votes[{NoId, 0}]))
      Seen->Shift = Best->Shift;
  }
}

PlacedFrame Placer::place(const Sighting &Seen) {
  const Function &Body = *Linked.definition(Seen.In);
  const LineTable &Table = linesOf(Seen.In);
  PlacedFrame Placed{Seen.In, Body.Range, {}, NoId, Seen.Shift.has_value()};
  const Sighting *Guide = Seen.Shift ? &Seen : nullptr;
  auto Distance = [&](const Sighting *Other) {
    return std::pair(Other->In != Seen.In, std::abs(Other->Line - Seen.Line));
  };
  for (const Sighting *Other : ByFile[Linked.fileOf(Seen.In).Path])
    if (Other->Shift && !Seen.Shift &&
        (!Guide || Distance(Other) < Distance(Guide)))
      Guide = Other;
  int64_t Shift = Guide ? *Guide->Shift : 0;
  int64_t Line = Seen.Line + Shift;
  bool IsInside = Seen.Line != 0 && Table.lineOf(Body.Range.Begin) <= Line &&
                  Line <= Table.lineOf(Body.Range.End - 1);
  if (IsInside)
    Placed.Line = Table.rangeOf(Line);
  Placed.IsExact |= IsInside && Guide && Guide->In == Seen.In;
  for (Anchor One : Seen.Anchors)
    if (One.Shift == Shift || Seen.Line == 0) {
      Placed.Pointed = One.Node;
      if (Seen.IsCaller)
        Placed.Calls.push_back(One.Node);
    }
  Placed.HasOtherCallee = Seen.IsCalleeOwn && Seen.Anchors.empty();
  // The callee was reached through a pointer, or its frame is missing.
  if (Placed.Calls.empty() && Seen.IsCaller && Body.Body != NoId) {
    std::vector<NodeId> OnLine;
    Body.walk(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call && Placed.isAt(Linked, Body, Id))
        OnLine.push_back(Id);
      return true;
    });
    Placed.Calls = std::move(OnLine);
  }
  return Placed;
}

std::vector<PlacedHint> Placer::run(ArrayRef<Hint> Hints) {
  for (const Hint &Given : Hints)
    for (const CallStack *Stack :
         {&Given.Fault, &Given.Release, &Given.Allocation})
      for (size_t Index = 0; Index < Stack->size(); ++Index)
        sight(Given, *Stack, Index);
  for (const auto &[Path, OfFile] : ByFile)
    agreeOnShifts(OfFile);
  std::map<const Sighting *, PlacedFrame> Known;
  std::vector<PlacedHint> All;
  for (const Hint &Given : Hints) {
    auto Place = [&](const CallStack &Stack) {
      PlacedStack Placed;
      for (size_t Index = 0; Index < Stack.size(); ++Index) {
        const Sighting &Seen = sight(Given, Stack, Index);
        if (Seen.In == NoId)
          continue;
        auto [Entry, IsNew] = Known.try_emplace(&Seen);
        if (IsNew)
          Entry->second = place(Seen);
        Placed.push_back(Entry->second);
      }
      return Placed;
    };
    PlacedHint Own{Place(Given.Fault), Place(Given.Release),
                   Place(Given.Allocation)};
    // Another project's `main` may well be in a file of the same name.
    auto IsStrangers = [&](const PlacedFrame &One) {
      return Given.ShownBy == Hint::Source::Run &&
             Linked[One.In].Name == "main" && One.HasOtherCallee;
    };
    All.push_back(
        all_of(concat<PlacedFrame>(Own.Fault, Own.Release, Own.Allocation),
               IsStrangers)
            ? PlacedHint()
            : std::move(Own));
  }
  return All;
}

} // namespace

bool PlacedFrame::isAt(const Program &Linked, const Function &Body,
                       NodeId Id) const {
  ByteRange Own = Body[Id].Range;
  if (Calls.empty())
    return Own.Begin <= Line.End && Line.Begin < Own.End;
  return any_of(Calls, [&](NodeId Call) {
    ByteRange Called = (*Linked.definition(In))[Call].Range;
    // What a call does to an argument may be placed at that argument.
    return Body[Id].Kind == NodeKind::Call ? Called == Own
                                           : Called.contains(Own);
  });
}

std::vector<PlacedHint> placeHints(const Program &Linked,
                                   ArrayRef<ProcedureId> Shown,
                                   const Sources &Texts, ArrayRef<Hint> Hints) {
  return Placer(Linked, Shown, Texts).run(Hints);
}

bool hasVariableOf(const Program &Linked, ProcedureId Id, StringRef Pointer) {
  auto IsInName = [](char Next) { return isAlnum(Next) || Next == '_'; };
  StringRef Name = Pointer.drop_until(IsInName).take_while(IsInName);
  return !Name.empty() &&
         any_of(Linked.definition(Id)->Variables, [&](const Variable &One) {
           return Linked.unitOf(Id).string(One.Name) == Name;
         });
}

bool areOneFunction(const Program &Linked, ProcedureId A, ProcedureId B) {
  return A == B || (Linked[A].Name == Linked[B].Name &&
                    Linked.fileOf(A).Path == Linked.fileOf(B).Path);
}

} // namespace heapmend
