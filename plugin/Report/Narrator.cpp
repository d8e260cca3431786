#include "Report/Narrator.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MaxQuotedLength = 60;

class Narrator {
public:
  Narrator(const Program &Linked, const Ownership &Known, const Sources &Texts,
           StringRef Root, const Bug &Found)
      : Linked(Linked), Known(Known), Texts(Texts), Root(Root), Found(Found),
        Contents(Linked.unitOf(Found.In)), Body(*Linked.definition(Found.In)),
        Text(Texts.original(Linked.fileOf(Found.In).Path)),
        Parents(Body.parents()) {}

  ReportedBug run() {
    Result.Kind = nameOf(Found.Kind);
    Result.Function = Linked[Found.In].Name;
    Result.Where = locate(Found.In, faultOffset(Body, Found.focus()));
    Result.Id = identity();
    Result.NeedsFailedAllocation = Found.NeedsFailedAllocation;
    Result.OriginLine =
        Found.Origin == NoId
            ? Result.Where.Position.Line
            : lineColumnAt(Text, Body[Found.Origin].Range.Begin).Line;
    if (Found.Aim.isInherited())
      tellInheritedLeak();
    else if (isLeak(Found.Kind))
      tellLeak();
    else if (isStale(Found.Kind))
      tellStale();
    else if (Found.IsOfGetter)
      tellGetter();
    else if (Found.Aim.Kind == Suspect::Form::Tested)
      tellContradiction();
    else
      tellNull();
    return std::move(Result);
  }

private:
  Location locate(ProcedureId In, uint32_t Offset) const {
    return heapmend::locate(Linked, Texts, Root, In, Offset);
  }

  void step(uint32_t Offset, const Twine &Message) {
    Result.Trace.push_back(
        {locate(Found.In, Offset), Result.Function, Message.str(), 0});
  }

  std::string quoted(NodeId Id) const {
    std::string Words = flattened(Text, Body[Id].Range);
    if (Words.size() > MaxQuotedLength) {
      size_t Cut = MaxQuotedLength - 3;
      while ((Words[Cut] & 0xc0) == 0x80)
        --Cut;
      Words = Words.substr(0, Cut) + "...";
    }
    return "'" + Words + "'";
  }

  std::string calleeName(NodeId Call) const {
    // What a conversion such as `%ms` does is placed at its argument.
    if (Body[Call].Kind != NodeKind::Call && !Body[Call].isStatement())
      if (NodeId Parent = Body.parents()[Call]; Parent != NoId)
        Call = Parent;
    if (Body[Call].Kind != NodeKind::Call)
      return "the clean-up function";
    NodeId Target = Body.child(Call, 0);
    return Body[Target].has(Node::Hidden) && Body[Target].Macro
               ? "'" + Contents.string(Body[Target].Macro).str() + "'"
               : quoted(Target);
  }

  /// The text and its rank among equal texts, neither of which changes when
  /// lines move.
  std::string fingerprint(NodeId Id) const {
    if (Id == NoId || Body[Id].Kind == NodeKind::Block)
      return Id == Body.Body || Id == NoId ? "" : "}" + rankOf(Id, "");
    std::string Words = flattened(Text, Body[Id].Range);
    return Words + rankOf(Id, Words);
  }
  std::string rankOf(NodeId Id, StringRef Words) const {
    size_t Rank = 0;
    for (NodeId Other = 0; Other < Id; ++Other)
      Rank += Body[Other].Kind == Body[Id].Kind &&
              (Words.empty() || flattened(Text, Body[Other].Range) == Words);
    return "#" + std::to_string(Rank);
  }
  std::string identity() const {
    std::string Key = Result.Kind + "\n" + Result.Where.File + "\n" +
                      Result.Function + "\n" + fingerprint(Found.Origin) +
                      "\n" + fingerprint(Found.focus());
    // One destructor may forget several fields.
    if (Found.Aim.Kind == Suspect::Form::Forgotten)
      Key += "\n" + Known.habitsOf(Found.Aim.Field).Name;
    return formatv("{0:x-12}", hashOfBytes(Key) >> 16);
  }

  /// What the origin's value is stored in, quoted; empty if it has no name.
  std::string holder() const {
    if (Found.Origin == NoId)
      return "";
    NodeId User = Parents[Found.Origin];
    while (User != NoId && (Body[User].Kind == NodeKind::Cast ||
                            Body[User].Kind == NodeKind::Conditional))
      User = Parents[User];
    if (User == NoId || Found.IsIndirect)
      return "";
    if (Body[User].Kind == NodeKind::Declare)
      return "'" + Contents.string(Body.Variables[Body[User].Ref].Name).str() +
             "'";
    return Body[User].Kind == NodeKind::Assign &&
                   !Body[Body.child(User, 0)].has(Node::Hidden)
               ? quoted(Body.child(User, 0))
               : "";
  }

  /// The pointer that the fault goes through, quoted; empty if it is not clear.
  std::string faultingPointer() const {
    NodeId Id = Found.Fault;
    if (Body[Id].Kind == NodeKind::Call && Body[Id].ChildCount == 2)
      Id = Body.child(Id, 1);
    else
      while (Body[Id].Kind == NodeKind::Member)
        Id = Body.child(Id, 0);
    if (Body[Id].Kind == NodeKind::Dereference ||
        Body[Id].Kind == NodeKind::Subscript)
      Id = Body.child(Id, 0);
    Id = Body.uncast(Id);
    return Body[Id].Kind == NodeKind::Load && !Body[Id].has(Node::Hidden)
               ? quoted(Id)
               : "";
  }

  /// One step per call below the first, down to the last in the project.
  void descend(const Trail &First, StringRef ByCall, StringRef Directly) {
    unsigned Depth = 0;
    for (const Trail *At = First.Inner.get();
         At && Linked.isProjectCode(At->In); At = At->Inner.get()) {
      bool IsLast = !At->Inner || !Linked.isProjectCode(At->Inner->In);
      std::string Message =
          At->Callee == NoId ? Directly.str()
          : IsLast ? "'" + Linked[At->Callee].Name + "' " + ByCall.str()
                   : "through '" + Linked[At->Callee].Name + "'";
      Result.Trace.push_back(
          {locate(At->In, At->Offset), Linked[At->In].Name, Message, ++Depth});
    }
  }

  void tellPath() {
    for (Bug::Step One : Found.Steps) {
      const Node &At = Body[One.Node];
      bool IsTrue = One.Kind == Event::Form::True;
      std::string Message;
      if (One.Kind == Event::Form::Failed)
        Message = Contents.Types[At.Type].Kind == TypeKind::Void ||
                          One.Node == Found.Origin
                      ? "something fails inside " + calleeName(One.Node)
                      : calleeName(One.Node) + " fails";
      else if (One.Kind == Event::Form::NotKept)
        Message =
            calleeName(One.Node) + " does not keep it on this path" +
            (One.Node == Found.Declined ? ", and its result is ignored" : "");
      else if (At.Kind == NodeKind::Case && IsTrue)
        Message = "this case is taken";
      else if (At.Kind != NodeKind::Case && !At.has(Node::Hidden))
        Message = quoted(One.Node) + " is " + truthOf(One.Node, IsTrue);
      if (!Message.empty() &&
          (Result.Trace.empty() || Result.Trace.back().Message != Message))
        step(At.Range.Begin, Message);
    }
  }
  const char *truthOf(NodeId Tested, bool IsTrue) const {
    if (Contents.Types[Body[Tested].Type].isPointer())
      return IsTrue ? "not null" : "null";
    return IsTrue ? "true" : "false";
  }

  const char *noun() const {
    static const char *const Nouns[] = {"memory", "stream", "descriptor",
                                        "directory", "handle"};
    return Nouns[static_cast<unsigned>(
        std::min(Found.Resource, Family::Handle))];
  }

  void tellLeak() {
    bool IsMemory = Found.Resource == Family::Memory;
    std::string Name = holder();
    std::string Source = calleeName(Found.Origin);
    Result.Message = (Twine(IsMemory ? "" : "the ") + noun() +
                      (Name.empty() ? " from " + Source : " held by " + Name) +
                      " is never " + (IsMemory ? "freed" : "closed"))
                         .str();
    if (Found.Declined != NoId)
      Result.Message +=
          " when " + calleeName(Found.Declined) + " does not keep it";
    step(Body[Found.Origin].Range.Begin,
         Source + (IsMemory ? " allocates it" : " opens it"));
    descend(*Found.OriginTrail, IsMemory ? "allocates it" : "opens it",
            "it is acquired here");
    if (Found.Aim.Kind == Suspect::Form::Returned &&
        Found.OriginTrail->Callee != NoId &&
        Linked.isProjectCode(Found.OriginTrail->Callee))
      cite(Known.usesOfResult(Found.OriginTrail->Callee).Example,
           "the result of " + Source + " is its caller's, and is freed here");
    tellPath();
    NodeKind Loss = Body[Found.Fault].Kind;
    step(faultOffset(Body, Found.Fault),
         Loss == NodeKind::Return || Found.Fault == Body.Body
             ? "it is lost when the function returns"
         : Loss == NodeKind::Block || Body[Found.Fault].isJump()
             ? "it is lost when its variable goes out of scope"
             : "the last reference to it is lost here");
  }

  /// A step elsewhere in the project, which shows who owns the block.
  void cite(ProgramPoint Shown, const Twine &Message) {
    if (Shown)
      Result.Trace.push_back(
          {locate(Shown.In,
                  (*Linked.definition(Shown.In))[Shown.Node].Range.Begin),
           Linked[Shown.In].Name, Message.str(), 1});
  }

  /// The field in focus, quoted.
  std::string fieldName() const {
    StringRef Whole = Known.habitsOf(Found.Aim.Field).Name;
    // A field that only a hint speaks for may have no habits.
    for (const Type &Record : Contents.Types)
      for (const Field &One : Record.Fields)
        if (Whole.empty() && Found.Aim.Field != AnyLocation &&
            locationOfField(Contents.string(One.Name)) == Found.Aim.Field)
          Whole = Contents.string(One.Name);
    return Whole.empty()
               ? "its place"
               : ("'" + Whole.substr(Whole.rfind('.') + 1) + "'").str();
  }

  void tellInheritedLeak() {
    const FieldHabits &Habits = Known.habitsOf(Found.Aim.Field);
    std::string Field = fieldName();
    Suspect::Form Kind = Found.Aim.Kind;
    bool IsUnlinked = Kind == Suspect::Form::Unlinked;
    bool IsForgotten = Kind == Suspect::Form::Forgotten;
    std::string Place = IsForgotten || Body[Found.Origin].has(Node::Hidden)
                            ? Field
                            : quoted(Found.Origin);
    Result.Message =
        IsUnlinked
            ? "the node that is unlinked from " + Place + " is never freed"
        : IsForgotten
            ? "memory held by the field " + Place + " is never freed"
            : "memory held by " + Place + " is lost when it is overwritten";
    step(Linked.definition(Found.In)->Range.Begin,
         IsUnlinked ? "the list owns its nodes"
         : Habits.IsDeclaredOwner
             ? "the configuration says that " + Field + " owns its memory"
         : Found.Aim.IsPresumed ? Place + " is taken to own its memory"
                                : Place + " owns its memory");
    if (!IsUnlinked)
      cite(Habits.Filled, Field + " is given new memory here");
    cite(Habits.Released, IsUnlinked ? "they are freed here"
                          : IsForgotten && !Found.Aim.NeedsWitness
                              ? Field + " is freed only to be replaced"
                              : Field + " is freed here");
    tellPath();
    step(Body[Found.Origin].Range.Begin,
         IsUnlinked    ? "the list skips the node from here on"
         : IsForgotten ? "the struct is taken apart, all but " + Field
                       : "the last reference to the old memory is lost here");
  }

  void tellGetter() {
    ResultHabits Callers = Known.usesOfResult(Found.In);
    Result.Message = formatv("the result is null if it cannot be made on first "
                             "use, and {0} calls use it with no test",
                             Callers.Trusted);
    step(Body[Found.Origin].Range.Begin, "the null comes from here");
    cite(Callers.Trust, "it is used with no test, as here");
  }

  void tellNull() {
    std::string Name = faultingPointer();
    bool IsCall = Body[Found.Fault].Kind == NodeKind::Call;
    if (Name.empty() || IsCall)
      Name = holder().empty() ? Name : holder();
    Result.Message =
        (Name.empty() ? "a pointer" : Name) +
        (IsCall ? " can be null when it is passed to " + calleeName(Found.Fault)
                : " can be null when it is dereferenced");
    if (Found.Aim.Kind == Suspect::Form::Unset) {
      const FieldHabits &Habits = Known.habitsOf(Found.Aim.Field);
      step(Body[Found.Origin].Range.Begin,
           quoted(Found.Origin) + " may not have been set yet");
      cite(Habits.LeftNull, "it starts as null here");
      cite(Habits.Tested, "other functions test it first, as here");
    } else if (Found.OriginTrail) {
      bool IsResult = Body[Found.Origin].Kind == NodeKind::Call;
      step(Body[Found.Origin].Range.Begin,
           !IsResult ? "the null comes from here"
                     : calleeName(Found.Origin) +
                           (Found.IsFailure ? " fails, which gives null"
                                            : " gives null"));
      descend(*Found.OriginTrail, Found.IsFailure ? "fails" : "gives null",
              "the null comes from here");
      if (ProcedureId LookUp = Found.OriginTrail->Callee;
          !Found.IsFailure && !Found.IsIndirect && Known[LookUp].IsTested)
        cite(Known.usesOfResult(LookUp).Test,
             "other callers test for that, as here");
    }
    tellPath();
    tellUse("dereferences it", "it is dereferenced here");
  }

  void tellContradiction() {
    const NullTest &Test = Found.Aim.Test;
    std::string Name =
        "'" + Contents.string(Body.Variables[Test.Variable].Name).str() + "'";
    std::string Use = Body[Found.Fault].Kind == NodeKind::Call
                          ? "passed to " + calleeName(Found.Fault)
                          : "dereferenced";
    uint32_t Tested = Body[Test.Condition].Range.Begin;
    bool HasPassed = Found.Origin == Test.Condition;
    bool IsAbove = !HasPassed && Body[Found.Fault].Range.Begin <= Tested;
    Result.Message = IsAbove ? Name + " is " + Use + " before its test for null"
                             : Name + " can be null when it is " + Use;
    if (HasPassed) {
      step(Tested, Name + " is tested, and found to be null");
      tellPath();
    } else if (!IsAbove) {
      step(Tested, Name + " is tested for null on another path");
    }
    tellUse("dereferences it", "it is dereferenced here");
    if (IsAbove)
      step(Tested, Name + " is tested for null only here");
  }

  void tellStale() {
    bool IsMemory = Found.Resource == Family::Memory;
    std::string Past = IsMemory ? "freed" : "closed";
    std::string Present = IsMemory ? "frees it" : "closes it";
    bool IsTwice = Found.Kind == BugKind::DoubleFree;
    std::string Name = faultingPointer();
    Result.Message =
        (Name.empty() ? std::string(IsMemory ? "" : "a ") + noun() : Name) +
        (IsTwice ? " is " + Past + " twice" : " is used after it was " + Past);
    bool IsLeftInList =
        Body[Found.Fault].Kind == NodeKind::Return || Found.Fault == Body.Body;
    bool IsLeftInField = Found.Aim.Kind == Suspect::Form::Dangling;
    if (IsLeftInList)
      Result.Message = IsLeftInField
                           ? "a block is freed, but stays in " + fieldName()
                           : "a node is freed, but stays in its list";
    if (const Trail *Acquired = Found.AcquisitionTrail.get())
      step(Acquired->Offset,
           IsMemory ? "it is allocated here" : "it is opened here");
    step(Body[Found.Origin].Range.Begin,
         calleeName(Found.Origin) + " " + Present);
    descend(*Found.OriginTrail, Present, "it is " + Past + " here");
    tellPath();
    if (IsLeftInList)
      return step(faultOffset(Body, Found.Fault),
                  "the function returns, and " +
                      (IsLeftInField ? fieldName() : "the list") +
                      " still leads to it");
    tellUse(IsTwice ? Present + " again" : "uses it",
            IsTwice ? "it is " + Past + " again here" : "it is used here");
  }

  void tellUse(const std::string &ByCall, const std::string &Directly) {
    step(Body[Found.Fault].Range.Begin,
         Found.FaultTrail->Callee == NoId
             ? Directly
             : calleeName(Found.Fault) + " " + ByCall);
    descend(*Found.FaultTrail, ByCall, Directly);
  }

  const Program &Linked;
  const Ownership &Known;
  const Sources &Texts;
  StringRef Root;
  const Bug &Found;
  const Unit &Contents;
  const Function &Body;
  StringRef Text;
  std::vector<NodeId> Parents;
  ReportedBug Result;
};

} // namespace

Location locate(const Program &Linked, const Sources &Texts, StringRef Root,
                ProcedureId In, uint32_t Offset) {
  const std::string &Path = Linked.fileOf(In).Path;
  StringRef Whole = Texts.original(Path);
  return {relativePath(Path, Root), Path, Offset, lineColumnAt(Whole, Offset),
          lineAt(Whole, Offset).str()};
}

ReportedBug narrate(const Program &Linked, const Ownership &Known,
                    const Sources &Texts, StringRef Root, const Bug &Found) {
  return Narrator(Linked, Known, Texts, Root, Found).run();
}

} // namespace heapmend
