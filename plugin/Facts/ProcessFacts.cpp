#include "Facts/ProcessFacts.h"
#include "Facts/ProgramFacts.h"
#include "Support/Hash.h"
#include "Support/Words.h"
#include "llvm/ADT/StringSwitch.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

using Action = ProcessFacts::Action;

constexpr uint16_t InheritedActions = 2 * Action::Connects - 1;

/// `open` for `__open64_2`, which glibc's headers may put in its place.
StringRef posixName(StringRef Name) {
  Name = Name.ltrim('_');
  for (StringRef Suffix : {"_chk", "_2", "64", "_unlocked"})
    Name.consume_back(Suffix);
  return Name;
}

uint16_t actionsOfLibrary(StringRef Name) {
  return StringSwitch<uint16_t>(posixName(Name))
      .Cases("errno_location", "errno", "perror", Action::ReadsErrno)
      .Cases("warn", "vwarn", "err", "verr", Action::ReadsErrno)
      .Cases("fork", "Fork", "forkpty", Action::Forks)
      .Cases("longjmp", "siglongjmp", "setcontext", "builtin_longjmp",
             Action::Jumps)
      .Cases("open", "openat", "creat", "fopen", "tmpfile", Action::OpensFile)
      .Cases("mkstemp", "mkstemps", "mkostemp", "mkostemps", Action::OpensFile)
      .Cases("socket", "socketpair", "accept", "accept4", "pipe", "pipe2",
             "posix_openpt", Action::OpensChannel)
      .Cases("dup", "eventfd", "signalfd", "timerfd_create", "inotify_init",
             "inotify_init1", "epoll_create", "epoll_create1",
             Action::OpensChannel)
      .Case("popen", Action::OpensCommand)
      .Cases("close", "fclose", "closedir", "pclose", Action::Closes)
      .Cases("listen", "connect", Action::Connects)
      .Cases("fgets", "fread", Action::ReadsToNull)
      .Cases("getline", "getdelim", "fgetc", "getc", Action::ReadsToNegative)
      .Default(0);
}

/// Empty unless the node calls a library's function by name.
StringRef libraryCalledBy(const FunctionView &In, NodeId Id) {
  if (In.Body[Id].Kind != NodeKind::Call || In.Body.directCallee(Id) == NoId)
    return {};
  ProcedureId Callee = In.Links.Callees[In.Body.directCallee(Id)];
  return In.Linked.isProjectCode(Callee) ? StringRef()
                                         : posixName(In.Linked[Callee].Name);
}

bool hasLiteralWith(const FunctionView &In, NodeId Call, StringRef Part) {
  return any_of(In.Body.children(Call), [&](NodeId Passed) {
    Passed = In.Body.uncast(Passed);
    if (In.Body[Passed].Kind == NodeKind::AddressOf)
      Passed = In.Body.child(Passed, 0);
    return In.Body[Passed].Kind == NodeKind::String &&
           In.Links.Contents->string(In.Body[Passed].Name).contains(Part);
  });
}

/// `close(1)`, `fclose(stdout)`, or a close of a loop's counter.
bool closesStandardFile(const FunctionView &In, NodeId Call) {
  constexpr int64_t StandardError = 2;
  const Function &Body = In.Body;
  if (Body[Call].ChildCount != 2)
    return false;
  NodeId Passed = Body.uncast(Body.child(Call, 1));
  if (Body[Passed].Kind == NodeKind::Constant)
    return Body[Passed].Value >= 0 && Body[Passed].Value <= StandardError;
  if (uint32_t Counter = Body.variableRead(Passed); Counter != NoId)
    return Body.any(Body.Body, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Update &&
             Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
             Body[Body.child(Id, 0)].Ref == Counter;
    });
  return Body.any(Passed, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Global &&
           is_contained(ArrayRef<StringRef>{"stdin", "stdout", "stderr"},
                        In.Links.Contents->string(
                            In.Links.Contents->Globals[Body[Id].Ref].Name));
  });
}

/// Whether it is a call that ends the process or replaces its program.
bool endsChild(const FunctionView &In, NodeId Id) {
  StringRef Name = libraryCalledBy(In, Id);
  return Name == "exit" || Name == "Exit" || startsWith(Name, "exec");
}

/// Whether every run of the statement first sets `errno` anew.
bool startsBySettingErrno(const FunctionView &In, const ProgramFacts &Facts,
                          NodeId Id) {
  const Node &Own = In.Body[Id];
  if (setsErrno(In, Facts, Id) ||
      (Own.Kind == NodeKind::Call && assignsErrno(In, Id)))
    return true;
  ArrayRef<NodeId> Parts = In.Body.children(Id);
  bool Branches = Own.Kind == NodeKind::If || Own.Kind == NodeKind::While ||
                  Own.Kind == NodeKind::For || Own.Kind == NodeKind::Switch ||
                  (Own.Kind >= NodeKind::And && Own.Kind <= NodeKind::OrElse);
  return any_of(Branches ? Parts.take_front() : Parts, [&](NodeId Part) {
    return In.Body[Part].Kind != NodeKind::Block &&
           startsBySettingErrno(In, Facts, Part);
  });
}

} // namespace

bool takesRecordLock(const FunctionView &In, NodeId Id) {
  // F_SETLK and F_SETLKW of Linux, and their forms for 64-bit offsets.
  constexpr int64_t Commands[] = {6, 7, 13, 14};
  StringRef Name = libraryCalledBy(In, Id);
  if (Name != "fcntl" || In.Body[Id].ChildCount < 4)
    return Name == "lockf";
  const Node &Command = In.Body[In.Body.uncast(In.Body.child(Id, 2))];
  return Command.Kind == NodeKind::Constant
             ? is_contained(Commands, Command.Value)
             : In.typeOf(In.Body.child(Id, 3)).isPointer();
}

bool setsErrno(const FunctionView &In, const ProgramFacts &Facts, NodeId Id) {
  if (libraryCalledBy(In, Id).empty() || In.Body[Id].has(Node::Ignored))
    return false;
  const FunctionFacts &Does = Facts[Facts.targetsOf(In, Id).front()];
  return Does.has(FunctionFacts::Output) || Does.has(FunctionFacts::Acquires);
}

bool assignsErrno(const FunctionView &In, NodeId Call) {
  const Function &Body = In.Body;
  return startsWith(libraryCalledBy(In, Call), "errno") &&
         Body.any(Body.Body, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Assign &&
                  Body[Body.child(Id, 0)].Kind == NodeKind::Dereference &&
                  Body.uncast(Body.child(Body.child(Id, 0), 0)) == Call;
         });
}

uint16_t ProcessFacts::ofCall(const FunctionView &In, const ProgramFacts &Facts,
                              NodeId Call) const {
  uint16_t Found = 0;
  if (uint32_t Named = In.Body.directCallee(Call); Named != NoId) {
    if (ProcedureId Id = In.Links.Callees[Named]; Id < Actions.size())
      Found = Actions[Id];
  } else {
    for (ProcedureId Id : Facts.targetsOf(In, Call))
      Found |= Id < Actions.size() ? Actions[Id] : 0;
  }
  if ((Found & Closes) && !libraryCalledBy(In, Call).empty() &&
      closesStandardFile(In, Call))
    Found |= Vacates;
  if (hasLiteralWith(In, Call, "%m"))
    Found |= ReadsErrno;
  if ((Found & ReadsErrno) && assignsErrno(In, Call))
    Found &= ~ReadsErrno;
  return Found;
}

uint16_t ProcessFacts::inherited(const FunctionView &In,
                                 const ProgramFacts &Facts) const {
  const Function &Body = In.Body;
  uint16_t Found = 0;
  uint16_t Wanted = InheritedActions;
  for (NodeId Statement : Body.children(Body.Body)) {
    if (startsBySettingErrno(In, Facts, Statement))
      Wanted &= ~ReadsErrno;
    Body.walk(Statement, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call)
        Found |= ofCall(In, Facts, Id) & Wanted;
      return true;
    });
  }
  if ((Found & Forks) &&
      Body.any(Body.Body, [&](NodeId Id) { return endsChild(In, Id); }))
    Found &= ~Forks;
  return Found;
}

void ProcessFacts::findInText(const Program &Linked) {
  for (ProcedureId Own = 0; Own < Linked.procedures().size(); ++Own) {
    if (!Linked.isProjectCode(Own))
      continue;
    FunctionView In = FunctionView::of(Linked, Own);
    for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id) {
      if (RecordLocker == NoId && takesRecordLock(In, Id)) {
        RecordLocker = Own;
        NameOfLocker = hashOfBytes(Linked[Own].Name);
      }
      ScansAddresses |= endsWith(libraryCalledBy(In, Id), "scanf") &&
                        hasLiteralWith(In, Id, "%p");
    }
  }
}

void ProcessFacts::findVacancies(const FunctionView &In,
                                 const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  if (!has(In.Id, Vacates))
    return;
  // The call that follows the close is the one that may be meant to fill in.
  bool IsVacant = false;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call)
      return true;
    uint16_t Does = ofCall(In, Facts, Id);
    if (IsVacant && (Does & (OpensFile | OpensChannel)) != 0) {
      for (ProcedureId Callee : Facts.targetsOf(In, Id))
        Actions[Callee] |= FillsVacancy;
    }
    IsVacant |= (Does & Vacates) != 0 && !libraryCalledBy(In, Id).empty();
    return true;
  });
}

void ProcessFacts::findActions(const Program &Linked,
                               const ProgramFacts &Facts) {
  Actions.resize(Linked.procedures().size());
  std::vector<ProcedureId> Defined;
  for (ProcedureId Id = 0; Id < Actions.size(); ++Id) {
    if (!Linked.isProjectCode(Id))
      Actions[Id] = actionsOfLibrary(Linked[Id].Name);
    else if (Linked.definition(Id)->Body != NoId)
      Defined.push_back(Id);
    // Unseen code that does not return may be a library's way to fail.
    if (const Callee &Declared = Linked.declaration(Id);
        !Linked.definition(Id) && Declared.has(Callee::NoReturn) &&
        !Declared.has(Callee::System))
      Actions[Id] |= Jumps;
  }
  // A function's bits only grow, so each is met a bounded number of times.
  for (std::set<ProcedureId> Pending(Defined.begin(), Defined.end());
       !Pending.empty();) {
    ProcedureId Id = Pending.extract(Pending.begin()).value();
    uint16_t More = inherited(FunctionView::of(Linked, Id), Facts);
    if ((More & ~Actions[Id]) == 0)
      continue;
    Actions[Id] |= More;
    for (ProcedureId Caller : Facts.callersOf(Id))
      if (Linked.isProjectCode(Caller))
        Pending.insert(Caller);
  }
  for (ProcedureId Id : Defined)
    findVacancies(FunctionView::of(Linked, Id), Facts);
}

uint64_t ProcessFacts::digest(ProcedureId Id) const {
  return mixed(NameOfLocker, ScansAddresses,
               Id < Actions.size() ? Actions[Id] : 0);
}

} // namespace heapmend
