#include "Triage/Hints/Readers/Analysers.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Lines.h"
#include "llvm/ADT/ArrayRef.h"
#include <utility>

using namespace llvm;

namespace heapmend {
namespace {

using Phrases = std::initializer_list<StringRef>;

bool mentions(StringRef Message, Phrases Any) {
  return any_of(Any, [&](StringRef One) { return Message.contains(One); });
}

std::vector<BugKind> kindsOfClangMessage(StringRef Message) {
  if (mentions(Message, {"otential leak of memory", "Potential memory leak"}))
    return {BugKind::MemoryLeak};
  if (mentions(Message,
               {"Potential resource leak", "Opened file is never closed"}))
    return {BugKind::ResourceLeak};
  if (mentions(Message,
               {"Attempt to free released", "Attempt to release already",
                "Closing a previously closed"}))
    return {BugKind::DoubleFree};
  if (mentions(Message, {"Use of memory after it is"}))
    return {BugKind::UseAfterFree};
  if (mentions(Message, {"might be already closed", "already closed stream"}))
    return {BugKind::UseAfterFree, BugKind::DoubleFree};
  if (mentions(Message,
               {"Dereference of null pointer", "dereference of a null pointer",
                "results in a null pointer dereference", "Null pointer passed",
                "Null pointer argument in call",
                "pointer is null (null dereference)",
                "Stream pointer might be NULL"}))
    return {BugKind::NullDereference};
  return {};
}

std::vector<BugKind> kindsOfCoverityChecker(StringRef Checker,
                                            StringRef Message) {
  // To Coverity a stream is storage too.
  if (Checker == "RESOURCE_LEAK")
    return mentions(Message, {"the handle", "handle opened"})
               ? std::vector{BugKind::ResourceLeak}
               : std::vector{BugKind::MemoryLeak, BugKind::ResourceLeak};
  if (Checker == "FORWARD_NULL" || Checker == "NULL_RETURNS" ||
      Checker == "REVERSE_INULL" || Checker == "NULL_FIELD")
    return {BugKind::NullDereference};
  if (Checker != "USE_AFTER_FREE")
    return {};
  if (Message.contains("already been"))
    return {BugKind::DoubleFree};
  if (Message.contains("freed pointer"))
    return {BugKind::UseAfterFree};
  return {BugKind::UseAfterFree, BugKind::DoubleFree};
}

std::vector<BugKind> kindsOfWeaknesses(ArrayRef<unsigned> Weaknesses) {
  std::vector<BugKind> Kinds;
  auto Add = [&](BugKind Kind, std::initializer_list<unsigned> Numbers) {
    if (any_of(Numbers,
               [&](unsigned One) { return is_contained(Weaknesses, One); }))
      Kinds.push_back(Kind);
  };
  Add(BugKind::MemoryLeak, {401, 772});
  Add(BugKind::ResourceLeak, {772, 773, 775});
  Add(BugKind::NullDereference, {476, 690});
  Add(BugKind::DoubleFree, {415, 1341});
  Add(BugKind::UseAfterFree, {416});
  return Kinds;
}

/// The name at the start of \p Text, in any tool's quotes.
StringRef quotedName(StringRef Text) {
  if (Text.consume_front("\xe2\x80\x98"))
    return Text.split("\xe2\x80\x99").first;
  if (Text.consume_front("["))
    return Text.split("](").first;
  if (Text.empty() || !StringRef("'\"`").contains(Text.front()))
    return {};
  return Text.drop_front().split(Text.front()).first;
}

StringRef pointerIn(StringRef Message) {
  // Coverity's web view and cppcheck use no quotes.
  for (StringRef Lead :
       {"Variable ", "Handle variable ", "Overwriting handle ", "Overwriting ",
        "freed pointer ", "frees pointer ", "Dereferencing null pointer ",
        "Passing null pointer ", "Null-checking ",
        "Memory leak: ", "Resource leak: ", "pointer dereference: "})
    if (StringRef Rest = Message; skipPast(Rest, Lead))
      return quotedName(Rest).empty() ? Rest.split(' ').first.rtrim(".,")
                                      : quotedName(Rest);
  for (StringRef Lead :
       {"pointed to by ", "from variable ", "be \"NULL\" ", "leak of FILE ",
        "of file descriptor ", " of ", "NULL ", "ointer ", "handle ",
        "Dereferencing ", "mistake: "})
    if (StringRef Rest = Message;
        skipPast(Rest, Lead) && !quotedName(Rest).empty())
      return quotedName(Rest) == "<unknown>" ? "" : quotedName(Rest);
  return startsWith(Message, "`") ? quotedName(Message) : "";
}

bool isSameLine(const StackFrame &A, const StackFrame &B) {
  return A.Line == B.Line && A.File == B.File;
}

/// The function that a step of Clang, GCC or Infer goes into.
StringRef calleeIn(StringRef Message) {
  for (StringRef Lead :
       {"Calling ", "calling ", "when calling ", "in call to "})
    // Coverity starts other messages so, with double quotes.
    if (Message.consume_front(Lead))
      return startsWith(Message, "\"") ? ""
                                       : quotedName(Message).split('[').first;
  return {};
}

/// The step with the calls that the path is in when it gets there.
CallStack stackAt(ArrayRef<AnalyserEvent> Path, const AnalyserEvent &Step) {
  std::vector<const AnalyserEvent *> Calls;
  for (const AnalyserEvent &One : Path) {
    StringRef Message = One.Message;
    // Infer's trace has parts, each of which starts in the outermost function.
    if (mentions(Message, {"starts here", "becomes unreachable"}))
      Calls.clear();
    else if (!Calls.empty() &&
             Message.take_front(6).equals_insensitive("return") &&
             (isSameLine(One.Place, Calls.back()->Place) ||
              startsWith(Message, "return from call")))
      Calls.pop_back();
    if (&One == &Step)
      break;
    if (!calleeIn(Message).empty())
      Calls.push_back(&One);
  }
  CallStack Stack{Step.Place};
  for (const AnalyserEvent *Call : reverse(Calls)) {
    if (Stack.back().Function.empty())
      Stack.back().Function = calleeIn(Call->Message).str();
    Stack.push_back(Call->Place);
  }
  return Stack;
}

/// The first step or related place whose message has one of the phrases.
CallStack stackOfFirst(const AnalyserFinding &Finding, Phrases Any) {
  for (const AnalyserEvent &One : Finding.Path)
    if (One.Place.Line != 0 && One.Message != Finding.Message &&
        mentions(One.Message, Any))
      return stackAt(Finding.Path, One);
  for (const AnalyserEvent &One : Finding.Related)
    if (mentions(One.Message, Any))
      return {One.Place};
  return {};
}

CallStack allocationIn(const AnalyserFinding &Finding) {
  for (const AnalyserEvent &One : Finding.Path)
    if (startsWith(One.Message, "allocated "))
      return stackAt(Finding.Path, One);
  return stackOfFirst(Finding,
                      {"Memory is allocated", "opened here", "created here",
                       "from allocation function", "Returning handle opened",
                       "that is stored into", "opens handle"});
}

CallStack releaseIn(const AnalyserFinding &Finding) {
  CallStack Stack = stackOfFirst(
      Finding, {"Memory is released", "freed here", "deallocated here",
                "deleted here", "closed here", "' here", "\xe2\x80\x99 here",
                " frees ", " closes ", "freed by", "was invalidated by"});
  // cppcheck repeats its message at the first release.
  if (Stack.empty() && Finding.Path.size() == 2 &&
      Finding.Path.front().Message == Finding.Message)
    return {Finding.Path.front().Place};
  return Stack;
}

CallStack nullSourceIn(const AnalyserFinding &Finding, StringRef Pointer) {
  CallStack Stack = stackOfFirst(
      Finding, {"initialized to a null", "Null pointer value stored",
                "Returning null pointer", "Passing null pointer value",
                "could return NULL", "using NULL here", "= \"NULL\"", "= NULL.",
                "to null implies", "returns null", "returns \"NULL\"",
                "returns NULL", "assigned value is 0", "is not redundant"});
  if (!Stack.empty())
    return Stack;
  // The path says such things of other pointers too.
  for (const AnalyserEvent &One : reverse(Finding.Path))
    if (One.Message != Finding.Message &&
        (mentions(One.Message, {"the null pointer", "pointer value is null"}) ||
         (mentions(One.Message,
                   {" is null", " is NULL", " is equal to NULL"}) &&
          mentions(One.Message, {Pointer}))))
      return stackAt(Finding.Path, One);
  return {};
}

CallStack faultIn(const AnalyserFinding &Finding) {
  if (Finding.Place.File.empty() && Finding.Place.Line == 0)
    return {};
  if (!Finding.Path.empty()) {
    // Infer's place is the outermost call, and the others' is the last step.
    CallStack Stack = stackAt(Finding.Path, Finding.Path.back());
    for (StackFrame *End : {&Stack.front(), &Stack.back()})
      if (isSameLine(*End, Finding.Place)) {
        std::string Function = End->Function;
        *End = Finding.Place;
        if (!Function.empty())
          End->Function = Function;
        return Stack;
      }
    // The caller that brings about a latent bug.
    if (Finding.Path.back().Message == "invalid access occurs here") {
      Stack.push_back(Finding.Place);
      return Stack;
    }
  }
  return {Finding.Place};
}

} // namespace

std::vector<BugKind> kindsOfInferType(StringRef Type) {
  Type.consume_back("_LATENT");
  if (!Type.consume_front("PULSE_"))
    Type.consume_front("BIABDUCTION_");
  if (Type == "MEMORY_LEAK_C" || Type == "MEMORY_LEAK" ||
      Type == "RESOURCE_LEAK")
    return {BugKind::MemoryLeak, BugKind::ResourceLeak};
  if (Type == "NULLPTR_DEREFERENCE" || Type == "NULL_DEREFERENCE" ||
      Type == "COMPARED_TO_NULL_AND_DEREFERENCED")
    return {BugKind::NullDereference};
  if (Type == "USE_AFTER_FREE")
    return {BugKind::UseAfterFree, BugKind::DoubleFree};
  return {};
}

bool isPlainWarning(StringRef Rule) {
  return startsWith(Rule, "-W") && !Rule.contains("analyzer-");
}

std::vector<BugKind> kindsOfRule(StringRef Rule, StringRef Message) {
  if (!Rule.consume_front("-Werror=") && !Rule.consume_front("-W"))
    Rule.consume_front("clang-analyzer-");
  auto IsAny = [&](Phrases Rules) {
    return is_contained(Rules, Rule.rtrim('='));
  };
  if (IsAny({"analyzer-malloc-leak", "memleak", "memleakOnRealloc",
             "leakReturnValNotUsed", "leakNoVarFunctionCall",
             "cpp/memory-never-freed", "cpp/memory-may-not-be-freed"}))
    return {BugKind::MemoryLeak};
  if (IsAny({"analyzer-file-leak", "analyzer-fd-leak", "resourceLeak",
             "cpp/file-never-closed", "cpp/file-may-not-be-closed",
             "cpp/descriptor-never-closed",
             "cpp/descriptor-may-not-be-closed"}))
    return {BugKind::ResourceLeak};
  if (IsAny({"analyzer-double-free", "analyzer-double-fclose",
             "analyzer-fd-double-close", "doubleFree", "cpp/double-free"}))
    return {BugKind::DoubleFree};
  if (IsAny({"analyzer-use-after-free", "analyzer-fd-use-after-close",
             "deallocret", "useClosedFile", "cpp/use-after-free"}))
    return {BugKind::UseAfterFree};
  if (IsAny({"use-after-free", "deallocuse"}))
    return {BugKind::UseAfterFree, BugKind::DoubleFree};
  if (IsAny({"analyzer-null-dereference", "analyzer-possible-null-dereference",
             "analyzer-null-argument", "analyzer-possible-null-argument",
             "analyzer-deref-before-check", "null-dereference", "nonnull",
             "nullPointer", "nullPointerRedundantCheck",
             "nullPointerOutOfMemory", "nullPointerOutOfResources",
             "ctunullpointer", "cpp/missing-null-test"}))
    return {BugKind::NullDereference};
  // One checker of Clang's has several kinds, and older versions name none.
  if (Rule.empty() || (Rule.contains('.') && Rule != Rule.upper()))
    return kindsOfClangMessage(Message);
  return kindsOfCoverityChecker(Rule, Message);
}

Hint hintOf(const AnalyserFinding &Finding) {
  Hint New;
  New.ShownBy = Hint::Source::Analyser;
  New.Tool = Finding.Tool;
  New.Title = Finding.Rule.empty() ? Finding.Message : Finding.Rule;
  New.LogLine = Finding.LogLine;
  New.Kinds = Finding.Tool == "Infer"
                  ? kindsOfInferType(Finding.Rule)
                  : kindsOfRule(Finding.Rule, Finding.Message);
  if (New.Kinds.empty())
    New.Kinds = kindsOfWeaknesses(Finding.Weaknesses);
  New.Fault = faultIn(Finding);
  for (const AnalyserEvent &One : Finding.Path)
    if (One.Place.Line != 0)
      New.Path.push_back(One.Place);
  if (New.Kinds.empty())
    return New;

  New.Pointer = pointerIn(Finding.Message).str();
  if (New.Kinds.front() == BugKind::NullDereference) {
    New.Allocation = nullSourceIn(Finding, New.Pointer);
    // Coverity's place is the test that comes too late.
    if (Finding.Rule == "REVERSE_INULL")
      if (CallStack Use = stackOfFirst(Finding, {"ereferencing pointer"});
          !Use.empty())
        New.Allocation = std::exchange(New.Fault, Use);
    return New;
  }
  New.Allocation = allocationIn(Finding);
  if (isStale(New.Kinds.front()))
    New.Release = releaseIn(Finding);
  // CodeQL's place is the allocation, and its message may link to an exit.
  else if (startsWith(Finding.Rule, "cpp/") &&
           mentions(Finding.Rule, {"-never-", "-may-not-be-"}))
    New.Allocation =
        std::exchange(New.Fault, stackOfFirst(Finding, {"may not be"}));
  return New;
}

} // namespace heapmend
