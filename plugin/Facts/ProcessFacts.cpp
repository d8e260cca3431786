#include "Facts/ProcessFacts.h"
#include "Facts/Errno.h"
#include "Facts/ForkedChild.h"
#include "Facts/SignalHandlers.h"
#include "Facts/Streams.h"
#include "Support/Hash.h"
#include "Support/Words.h"
#include "Tree/Queries.h"
#include "llvm/ADT/StringSwitch.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

using Action = ProcessFacts::Action;

constexpr uint32_t InheritedActions = 2 * Action::Refills - 1;
/// How many calls down a caller's sign is taken to bear on an open.
constexpr unsigned MaxSignDepth = 3;

/// `open` for `__open64_2`, which glibc's headers may put in its place.
StringRef posixName(StringRef Name) {
  Name = Name.ltrim('_');
  for (StringRef Suffix : {"_chk", "_2", "64", "_unlocked"})
    Name.consume_back(Suffix);
  return Name;
}

uint32_t actionsOfLibrary(StringRef Name) {
  return StringSwitch<uint32_t>(posixName(Name))
      .Cases("errno_location", "errno", "perror", Action::ReadsErrno)
      .Cases("warn", "vwarn", "err", "verr", Action::ReadsErrno)
      .Cases("fork", "Fork", "forkpty", Action::Forks)
      .Cases("longjmp", "siglongjmp", "setcontext", "builtin_longjmp",
             Action::Jumps)
      .Cases("pthread_exit", "thrd_exit", Action::Jumps)
      .Cases("open", "openat", "creat", "fopen", "tmpfile", Action::OpensFile)
      .Cases("mkstemp", "mkstemps", "mkostemp", "mkostemps", Action::OpensFile)
      .Cases("opendir", "memfd_create", "shm_open", "setmntent", "gzopen",
             Action::OpensFile)
      .Cases("socket", "socketpair", "pipe", "pipe2", "posix_openpt",
             Action::OpensChannel)
      .Cases("eventfd", "signalfd", "timerfd_create", "inotify_init",
             "inotify_init1", "epoll_create", "epoll_create1",
             Action::OpensChannel)
      .Cases("accept", "accept4", "dup", "pidfd_open", "pidfd_getfd",
             "fmemopen", Action::OpensShared)
      .Cases("kill", "killpg", "wait", "waitpid", "waitid", Action::Signals)
      .Cases("fileno", "dirfd", "freopen", "setvbuf", "setbuf", "setbuffer",
             Action::Entangles)
      .Cases("unlink", "unlinkat", "remove", "rmdir", "rename", "renameat",
             "truncate", Action::Removes)
      .Case("popen", Action::OpensCommand)
      .Cases("close", "fclose", "closedir", "pclose", "endmntent", "gzclose",
             Action::Closes)
      .Cases("listen", "connect", Action::Connects)
      .Cases("fgets", "fread", Action::ReadsToNull)
      .Cases("getline", "getdelim", "fgetc", "getc", Action::ReadsToNegative)
      .Default(0);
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
  return isStandardStream(In, Passed);
}

/// Whether the argument, counted from 1, has a constant that \p Matches.
bool hasConstant(const Function &Body, NodeId Call, unsigned Position,
                 function_ref<bool(int64_t)> Matches) {
  return Position < Body[Call].ChildCount &&
         Body.any(Body.child(Call, Position), [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Constant &&
                  Matches(Body[Id].Value);
         });
}

/// Creates, unless the mode or the flags of an open rule that out. Where they
/// are the function's last parameter, its callers decide.
uint32_t actionsOfMode(const Function &Body, NodeId Mode) {
  // O_CREAT and O_TRUNC of Linux.
  constexpr int64_t ChangingFlags = 0100 | 01000;
  Mode = Body.uncast(Mode);
  if (Body[Mode].Kind == NodeKind::Constant)
    return Body[Mode].Value & ChangingFlags ? Action::Creates : 0U;
  if (uint32_t Given = Body.variableRead(Mode);
      Given != NoId && Given + 1 == Body.ParameterCount &&
      !setsVariable(Body, Given))
    return Action::CreatesByMode;
  if (Body[Mode].Kind == NodeKind::AddressOf)
    Mode = Body.child(Mode, 0);
  bool Reads =
      Body[Mode].Kind == NodeKind::String &&
      any_of(ArrayRef<StringRef>{"r", "rb", "re", "rt", "r+", "rb+", "r+b"},
             [&](StringRef Reading) {
               return static_cast<int64_t>(hashOfBytes(Reading)) ==
                      Body[Mode].Value;
             });
  return Reads ? 0U : Action::Creates;
}

/// For a library's function that opens a file. One without a mode only reads,
/// or makes a file that has no name.
uint32_t actionsOfOpen(const FunctionView &In, NodeId Call) {
  StringRef Name = libraryCalledBy(In, Call);
  size_t Position = Name == "openat" ? 3 : 2;
  if (Name == "creat" || startsWith(Name, "mk"))
    return Action::Creates;
  return Name == "memfd_create" || In.Body[Call].ChildCount <= Position
             ? 0
             : actionsOfMode(In.Body, In.Body.child(Call, Position));
}

/// `setbuf(file, NULL)` and `fstat(fileno(file), &facts)` leave nothing behind.
bool leavesStreamAlone(const FunctionView &In, NodeId Call) {
  const Function &Body = In.Body;
  StringRef Name = libraryCalledBy(In, Call);
  if (startsWith(Name, "set"))
    return Body[Call].ChildCount > 2 &&
           Body[Body.uncast(Body.child(Call, 2))].Kind == NodeKind::Constant;
  static constexpr StringRef Queries[] = {
      "fstat",  "fstatat", "isatty",    "fchmod",        "fchown",
      "openat", "fsync",   "fdatasync", "posix_fadvise", "unlinkat"};
  return (Name == "fileno" || Name == "dirfd") &&
         Body.any(Body.Body, [&](NodeId User) {
           return is_contained(Queries, libraryCalledBy(In, User)) &&
                  Body[User].ChildCount > 1 &&
                  Body.uncast(Body.child(User, 1)) == Call;
         });
}

/// Of a literal that is no format only the hash is kept, so the commonest
/// devices that mind a close are listed.
bool namesDevice(const FunctionView &In, NodeId Id) {
  static constexpr StringLiteral Devices[] = {
      "/dev/tty",       "/dev/tty0",    "/dev/console",        "/dev/ptmx",
      "/dev/ttyS0",     "/dev/ttyUSB0", "/dev/ttyACM0",        "/dev/watchdog",
      "/dev/watchdog0", "/dev/net/tun", "/dev/uinput",         "/dev/fuse",
      "/dev/rfkill",    "/dev/initctl", "/dev/cpu_dma_latency"};
  const Node &Own = In.Body[Id];
  return Own.Kind == NodeKind::String &&
         (startsWith(In.Links.Contents->string(Own.Name), "/dev/") ||
          any_of(Devices, [&](StringRef Path) {
            return Path.size() == Own.Ref &&
                   hashOfBytes(Path) == static_cast<uint64_t>(Own.Value);
          }));
}

/// Whether the node does what makes sense only for a device or a FIFO.
bool handlesDevice(const FunctionView &In, NodeId Id) {
  // As Linux numbers them.
  constexpr int64_t Create = 0100;
  constexpr int64_t Exclusive = 0200;
  constexpr int64_t NoTerminalOrNoWait = 0400 | 04000;
  StringRef Name = libraryCalledBy(In, Id);
  auto HasFlag = [&](int64_t Any) {
    return hasConstant(In.Body, Id, Name == "open" ? 2 : 3,
                       [&](int64_t Flags) { return (Flags & Any) != 0; });
  };
  if (Name == "open" || Name == "openat" || Name == "fcntl")
    return HasFlag(NoTerminalOrNoWait) ||
           (HasFlag(Exclusive) && !HasFlag(Create));
  return Name == "ioctl" || startsWith(Name, "tc") ||
         In.Links.Contents->string(In.Body[Id].Macro) == "S_ISFIFO";
}

bool makesSpecialFile(const FunctionView &In, NodeId Id) {
  StringRef Name = libraryCalledBy(In, Id);
  return startsWith(Name, "mkfifo") || startsWith(Name, "mknod");
}

} // namespace

bool showsDevice(const FunctionView &In, NodeId Id) {
  return namesDevice(In, Id) || makesSpecialFile(In, Id) ||
         handlesDevice(In, Id);
}

StringRef libraryCalledBy(const FunctionView &In, NodeId Id) {
  if (In.Body[Id].Kind != NodeKind::Call || In.Body.directCallee(Id) == NoId)
    return {};
  ProcedureId Callee = In.Links.Callees[In.Body.directCallee(Id)];
  return In.Linked.isProjectCode(Callee) ? StringRef()
                                         : posixName(In.Linked[Callee].Name);
}

bool takesRecordLock(const FunctionView &In, NodeId Id) {
  // F_SETLK and F_SETLKW of Linux, and their forms for 64-bit offsets.
  constexpr int64_t Commands[] = {6, 7, 13, 14};
  StringRef Name = libraryCalledBy(In, Id);
  if (Name != "fcntl" || In.Body[Id].ChildCount < 4)
    return Name == "lockf" || startsWith(Name, "sqlite3_open");
  const Node &Command = In.Body[In.Body.uncast(In.Body.child(Id, 2))];
  return Command.Kind == NodeKind::Constant
             ? is_contained(Commands, Command.Value)
             : In.typeOf(In.Body.child(Id, 3)).isPointer();
}

uint32_t ProcessFacts::ofCall(const FunctionView &In, const ProgramFacts &Facts,
                              NodeId Call) const {
  uint32_t Found = 0;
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
  if (StringRef Name = libraryCalledBy(In, Call);
      (Name == "closefrom" || Name == "close_range") &&
      hasConstant(In.Body, Call, 1,
                  [](int64_t Low) { return Low <= StandardError; }))
    Found |= Vacates;
  // F_DUPFD and F_DUPFD_CLOEXEC of Linux.
  if (libraryCalledBy(In, Call) == "fcntl" &&
      hasConstant(In.Body, Call, 2, [](int64_t Command) {
        return Command == 0 || Command == 1030;
      }))
    Found |= OpensShared;
  if (Found & CreatesByMode)
    Found = (Found & ~CreatesByMode) |
            actionsOfMode(In.Body, In.Body.children(Call).back());
  if ((Found & OpensFile) && !libraryCalledBy(In, Call).empty())
    Found |= actionsOfOpen(In, Call);
  if ((Found & Entangles) && leavesStreamAlone(In, Call))
    Found &= ~Entangles;
  if (mayBufferOutput(In, Call))
    Found |= Buffers;
  if (hasLiteralWith(In, Call, "%m"))
    Found |= ReadsErrno;
  if ((Found & ReadsErrno) && assignsErrno(In, Call))
    Found &= ~ReadsErrno;
  return Found;
}

uint32_t ProcessFacts::inherited(const FunctionView &In,
                                 const ProgramFacts &Facts) const {
  const Function &Body = In.Body;
  uint32_t Found = 0;
  Body.walk(Body.Body, [&](NodeId Id) {
    uint32_t Does = Body[Id].Kind == NodeKind::Call ? ofCall(In, Facts, Id) : 0;
    if ((Does & ~Found & ReadsErrno) && errnoSourceAt(In, Facts, Id) != NoId)
      Does &= ~ReadsErrno;
    if ((Does & ~Found & Forks) && !childMayReturn(In, Id))
      Does &= ~Forks;
    Found |= Does & (InheritedActions | MeetsDevice);
    if (showsDevice(In, Id))
      Found |= MeetsDevice;
    return true;
  });
  if ((Found & OpensFile) == 0)
    Found &= ~MeetsDevice;
  return Found;
}

void ProcessFacts::findInText(const Program &Linked) {
  for (const FunctionView &In : projectFunctions(Linked)) {
    ProcedureId Own = In.Id;
    for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id) {
      if (RecordLocker == NoId && takesRecordLock(In, Id)) {
        RecordLocker = Own;
        NameOfLocker = hashOfBytes(Linked[Own].Name);
      }
      StringRef Name = libraryCalledBy(In, Id);
      ScansAddresses |= endsWith(Name, "scanf") && hasLiteralWith(In, Id, "%p");
      HasCustomStreams |= Name == "fopencookie" || Name == "funopen";
      if (makesSpecialFile(In, Id))
        for (ProcedureId Neighbour : In.Links.Definitions)
          Signs.try_emplace({Hint::Device, Neighbour},
                            Sign{Own, Id, hashOfBytes(Linked[Own].Name)});
    }
  }
}

ProcessFacts::Sign ProcessFacts::signOf(Hint Kind, ProcedureId Opener) const {
  auto Found = Signs.find({Kind, Opener});
  return Found == Signs.end() ? Sign() : Found->second;
}

/// Marks the program's functions that open something on behalf of the call.
void ProcessFacts::markOpeners(const FunctionView &In,
                               const ProgramFacts &Facts, NodeId Call,
                               Hint Kind, Sign Shown, unsigned Depth) {
  for (ProcedureId Id : Facts.targetsOf(In, Call)) {
    if (!has(Id, OpensFile | OpensShared) || !In.Linked.isProjectCode(Id))
      continue;
    Signs.try_emplace({Kind, Id}, Shown);
    FunctionView Theirs = FunctionView::of(In.Linked, Id);
    const Function &Body = Theirs.Body;
    auto IsParameter = [&](NodeId Part) {
      return Body.variableRead(Part) < Body.ParameterCount;
    };
    // A path gets further down only as an argument.
    for (NodeId Inner = 0; Depth > 1 && Inner < Body.Nodes.size(); ++Inner)
      if (Body[Inner].Kind == NodeKind::Call &&
          Body.directCallee(Inner) != NoId &&
          (Kind != Hint::Device || Body.any(Inner, IsParameter)))
        markOpeners(Theirs, Facts, Inner, Kind, Shown, Depth - 1);
  }
}

/// Passes down what only a caller shows of the files that its callees open.
void ProcessFacts::tellOpeners(const FunctionView &In,
                               const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  if (!has(In.Id, Opens))
    return;
  uint64_t Name = hashOfBytes(In.Linked[In.Id].Name);
  NodeId Device = NoId;
  NodeId Vacancy = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (namesDevice(In, Id) || makesSpecialFile(In, Id))
      Device = Id;
    return true;
  });
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call)
      return true;
    if (Device != NoId)
      markOpeners(In, Facts, Id, Hint::Device, {In.Id, Device, Name},
                  MaxSignDepth);
    if (Vacancy != NoId)
      markOpeners(In, Facts, Id, Hint::Vacancy, {In.Id, Vacancy, Name},
                  MaxSignDepth);
    bool ClosesParameter =
        libraryCalledBy(In, Id) == "close" && Body[Id].ChildCount == 2 &&
        Body.variableRead(Body.uncast(Body.child(Id, 1))) < Body.ParameterCount;
    // A callee that opens something as well has filled the place itself.
    if (ClosesParameter ||
        (ofCall(In, Facts, Id) & (Vacates | Opens)) == Vacates)
      Vacancy = Id;
    return true;
  });
}

/// Marks the libraries' functions that it calls and that may have a state. A
/// pointer that is neither new nor from an argument may be to their buffer, and
/// a borrower's contract speaks only of its arguments.
void ProcessFacts::findRefills(const FunctionView &In,
                               const ProgramFacts &Facts) {
  for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id) {
    if (libraryCalledBy(In, Id).empty())
      continue;
    uint32_t Named = In.Body.directCallee(Id);
    ProcedureId Runs = Facts.contractOr(In.Links.Callees[Named]);
    const FunctionFacts &Does = Facts[Runs];
    bool MayGiveOwn = In.typeOf(Id).isPointer() &&
                      (Does.Returned & Outside) != 0 &&
                      !Does.has(FunctionFacts::Acquires);
    if ((MayGiveOwn || Facts.onlyBorrows(Runs)) &&
        !In.Links.Contents->Callees[Named].has(Callee::Pure))
      Actions[In.Links.Callees[Named]] |= Refills;
  }
}

void ProcessFacts::findActions(const Program &Linked,
                               const ProgramFacts &Facts) {
  Actions.resize(Linked.procedures().size());
  std::vector<ProcedureId> Defined;
  for (ProcedureId Id = 0; Id < Actions.size(); ++Id) {
    if (!Linked.isProjectCode(Id)) {
      Actions[Id] = actionsOfLibrary(Linked[Id].Name);
      if (!Facts[Facts.contractOr(Id)].Unbalanced.empty())
        Actions[Id] |= Locks;
    } else if (Linked.definition(Id)->Body != NoId) {
      Defined.push_back(Id);
    }
    // Unseen code that does not return may be a library's way to fail.
    if (const Callee &Declared = Linked.declaration(Id);
        !Linked.definition(Id) && Declared.has(Callee::NoReturn) &&
        !Declared.has(Callee::System))
      Actions[Id] |= Jumps;
  }
  for (ProcedureId Id : Defined)
    findRefills(FunctionView::of(Linked, Id), Facts);
  // A function's bits only grow, so each is met a bounded number of times.
  for (std::set<ProcedureId> Pending(Defined.begin(), Defined.end());
       !Pending.empty();) {
    ProcedureId Id = Pending.extract(Pending.begin()).value();
    uint32_t More = inherited(FunctionView::of(Linked, Id), Facts);
    if ((More & ~Actions[Id]) == 0)
      continue;
    Actions[Id] |= More;
    for (ProcedureId Caller : Facts.callersOf(Id))
      if (Linked.isProjectCode(Caller))
        Pending.insert(Caller);
  }
  for (ProcedureId Id : Defined)
    tellOpeners(FunctionView::of(Linked, Id), Facts);
  PlacesOfHandlers = placesOfSignalHandlers(Linked, Facts);
  for (MemoryLocation Place : PlacesOfHandlers)
    DigestOfHandlers = mixed(DigestOfHandlers, Place);
}

uint64_t ProcessFacts::digest(ProcedureId Id) const {
  return mixed(NameOfLocker, DigestOfHandlers, ScansAddresses, HasCustomStreams,
               signOf(Hint::Device, Id).NameOfIn,
               signOf(Hint::Vacancy, Id).NameOfIn,
               Id < Actions.size() ? Actions[Id] : 0);
}

} // namespace heapmend
