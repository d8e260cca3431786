#include "Conventions/ErrorConvention.h"
#include "Support/Words.h"
#include "Tree/Queries.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

namespace {

enum Sign : uint8_t {
  OutOfMemoryCode = 0,
  OwnFailedAcquisition = 1,
  NullPointer = 2,
  NeighbouringAllocation = 2,
  OwnEarlyExit = 4,
  NeighbouringExit = 5,
  Caller = 7,
  Refusal = 8,
};

bool soundsLikeError(StringRef Spelling) {
  std::string Upper = Spelling.upper();
  return any_of(
             ArrayRef<StringRef>{"ERR", "FAIL", "BAD", "INVAL", "MEM"},
             [&](StringRef Word) { return StringRef(Upper).contains(Word); }) ||
         (Spelling.size() > 2 && Spelling == Upper && Spelling[0] == 'E' &&
          !Spelling.contains('_'));
}

/// As `DB_OK` does, but not `DB_NOT_OK`.
bool soundsLikeSuccess(StringRef Spelling) {
  std::string Upper = Spelling.upper();
  StringRef Last = StringRef(Upper).substr(Upper.rfind('_') + 1);
  return (Last == "OK" || Last == "SUCCESS") &&
         !StringRef(Upper).contains("NOT_");
}

/// The spelling of the first named constant that the function returns and that
/// matches; empty if there is none.
StringRef returnedName(const Unit &Contents, const Function &Body,
                       function_ref<bool(const Node &)> Matches) {
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
    if (Body[Id].Kind == NodeKind::Return && Body[Id].ChildCount == 1)
      if (const Node &Returned = Body[Body.child(Id, 0)];
          Returned.Kind == NodeKind::Constant && Returned.Name != 0 &&
          Matches(Returned))
        return Contents.string(Returned.Name);
  return {};
}

/// Of a number, or of a constant that the unit knows by that name.
std::optional<int64_t> valueSpelled(const Unit &Contents, StringRef Spelling) {
  if (int64_t Number = 0; !Spelling.getAsInteger(0, Number))
    return Number;
  if (Spelling == "NULL" || Spelling == "false" || Spelling == "true")
    return Spelling == "true";
  for (const Function &Body : Contents.Functions)
    for (const Node &Known : Body.Nodes)
      if (Known.Kind == NodeKind::Constant &&
          Contents.string(Known.Name) == Spelling)
        return Known.Value;
  int64_t Factor = Spelling.consume_front("-") ? -1 : 1;
  for (const NamedConstant &Code : Contents.OutOfMemoryCodes)
    if (Contents.string(Code.Name) == Spelling)
      return Factor * Code.Value;
  return std::nullopt;
}

/// A literal, or a global array of characters.
bool isFixedText(const FunctionView &In, NodeId Id) {
  const Type &Own = In.typeOf(Id);
  return In.Body[Id].Kind == NodeKind::String ||
         (In.Body[Id].Kind == NodeKind::Global && Own.Kind == TypeKind::Array &&
          In.Links.Contents->Types[Own.Element].Size == 1);
}

/// How the function spells the result. A code that only a macro of its returns
/// is spelled as by the like functions of its file.
StringRef nameOfResult(const FunctionView &In, int64_t Value) {
  const Unit &Contents = *In.Links.Contents;
  auto IsValue = [&](const Node &Known) { return Known.Value == Value; };
  StringRef Name = returnedName(Contents, In.Body, IsValue);
  for (const Function &Other : Contents.Functions)
    if (Name.empty() && (Value < -1 || Value > 1) &&
        Other.File == In.Body.File && Other.Result == In.Body.Result)
      Name = returnedName(Contents, Other, IsValue);
  return Name;
}

/// The calls that only a failure gets to, under a label that lies past the
/// function's last return, and that every exit to there runs.
std::vector<NodeId> callsOfFailureLabel(const Function &Body,
                                        ArrayRef<EarlyExit> Exits) {
  ArrayRef<NodeId> Top = Body.children(Body.Body);
  const auto *Closing = find_if(
      Top, [&](NodeId Id) { return Body[Id].Kind == NodeKind::Return; });
  if (Closing == Top.end())
    return {};
  std::optional<std::vector<NodeId>> Common;
  for (const EarlyExit &One : Exits) {
    std::vector<NodeId> Calls;
    copy_if(One.Statements, std::back_inserter(Calls), [&](NodeId Id) {
      return Body[Id].Range.Begin > Body[*Closing].Range.Begin &&
             Body[Id].Kind == NodeKind::Evaluate &&
             Body[Body.uncast(Body.child(Id, 0))].Kind == NodeKind::Call;
    });
    if (Calls.empty())
      continue;
    if (Common)
      erase_if(Calls, [&](NodeId Id) { return !is_contained(*Common, Id); });
    Common = std::move(Calls);
  }
  return Common.value_or(std::vector<NodeId>());
}

/// As `failed = 1;` does before a jump to `if (failed) rollback();`. The search
/// sets a variable that is returned by itself.
bool setsFlagForLabel(const Function &Body, const EarlyExit &One,
                      NodeId Statement) {
  ByteRange Branch = Body[One.Branch].Range;
  if (Body[Statement].Kind != NodeKind::Evaluate ||
      !Branch.contains(Body[Statement].Range))
    return false;
  NodeId Store = Body.child(Statement, 0);
  if (Body[Store].Kind != NodeKind::Assign ||
      Body[Body.child(Store, 0)].Kind != NodeKind::Variable ||
      Body[Body.uncast(Body.child(Store, 1))].Kind != NodeKind::Constant ||
      Body[Body.uncast(Body.child(Store, 1))].Value == 0)
    return false;
  uint32_t Flag = Body[Body.child(Store, 0)].Ref;
  return (Body[One.Statements.back()].Kind != NodeKind::Return ||
          !mentionsAny(Body, One.Statements.back(), Flag)) &&
         any_of(One.Statements, [&](NodeId Id) {
           return !Branch.contains(Body[Id].Range) &&
                  mentionsAny(Body, Id, Flag);
         });
}

} // namespace

ErrorConvention::ErrorConvention(const FunctionView &In,
                                 const ProgramFacts &Facts,
                                 ArrayRef<ProcedureId> Callers,
                                 FailureCause Cause,
                                 const FailurePolicy &Policy)
    : In(In), Result(In.Links.Contents->Types[In.Body.Result]),
      Exits(In, Facts), Others(neighboursOf(In, Facts)),
      Otherwise(Policy.Otherwise),
      IsOutOfMemory(Cause == FailureCause::OutOfMemory),
      IsGivenNull(Cause == FailureCause::GivenNull) {
  for (ProcedureId Id : Callers)
    if (Result.isScalar() && In.Linked.definition(Id))
      Checks.addThoseOf(FunctionView::of(In.Linked, Id), In.Id);
  Reports = failureReportsOf(In, Exits, Others);
  if (Result.Kind == TypeKind::Void) {
    // What a neighbour may skip says nothing of whether this function may.
    if (!statusStatements(0).empty() ||
        any_of(Exits.All, [](const EarlyExit &One) {
          return One.FollowsAcquisition && !One.EndsProgram;
        }))
      Values.push_back({0, "", OwnFailedAcquisition});
    NeedsReport =
        Values.empty() && any_of(Reports, [&](const FailureReport &One) {
          return One.Kind != FailureReport::Form::Fatal &&
                 One.In->Result == In.Body.Result;
        });
    if (NeedsReport)
      Values.push_back({0, "", NeighbouringExit});
    if (Values.empty() && Otherwise.Kind == LastResort::Form::Return)
      Values.push_back({0, "", 0, true});
    if (Values.empty() && IsGivenNull &&
        Otherwise.Kind == LastResort::Form::Unstated)
      Values.push_back({0, "", Refusal});
  } else if (Result.isPointer()) {
    learnPointer();
  } else if (Result.isInteger()) {
    learnFromOwnExits();
    learnFromNeighbours();
    if (Values.empty())
      learnFromCallers();
    if (Values.empty() && IsGivenNull)
      learnFromRefusals();
    if (IsOutOfMemory)
      preferOutOfMemoryCode();
  }
  if (auto Own = Policy.Values.find(In.Linked[In.Id].Name);
      Own != Policy.Values.end() && Result.isScalar())
    takeDeclared(Own->second);
  llvm::stable_sort(Values, [](const FailureValue &A, const FailureValue &B) {
    return A.Cost < B.Cost;
  });
}

/// They replace what was inferred. A name that the unit does not use is left
/// out.
void ErrorConvention::takeDeclared(ArrayRef<std::string> Spellings) {
  std::vector<FailureValue> Inferred = std::exchange(Values, {});
  for (const std::string &Spelling : Spellings) {
    auto Same = find_if(Inferred, [&](const FailureValue &One) {
      return One.Spelling == Spelling;
    });
    std::optional<int64_t> Value =
        Same != Inferred.end() ? Same->Value
                               : valueSpelled(*In.Links.Contents, Spelling);
    if (Value)
      Values.push_back({*Value, Spelling, 0, true});
  }
}

const FailureValue *ErrorConvention::failureValue(int64_t Value) const {
  auto Same = find_if(
      Values, [&](const FailureValue &One) { return One.Value == Value; });
  return Same == Values.end() ? nullptr : &*Same;
}

std::array<const EarlyExit *, 2>
ErrorConvention::exitsAround(uint32_t Offset) const {
  const EarlyExit *Before = nullptr;
  for (const EarlyExit &One : Exits.All) {
    if (One.EndsProgram)
      continue;
    if (In.Body[One.Branch].Range.End > Offset)
      return {Before, &One};
    Before = &One;
  }
  return {Before, nullptr};
}

std::optional<int64_t> ErrorConvention::closingValue() const {
  return Exits.Closing == NoId ? std::nullopt
                               : std::optional(In.Body[Exits.Closing].Value);
}

std::string ErrorConvention::spellingOf(NodeId Constant) const {
  const Node &Own = In.Body[Constant];
  return Own.Name != 0 ? In.Links.Contents->string(Own.Name).str()
                       : std::to_string(Own.Value);
}

void ErrorConvention::offer(int64_t Value, std::string Spelling,
                            unsigned Cost) {
  if (Spelling == std::to_string(Value))
    if (StringRef Name = nameOfResult(In, Value); !Name.empty())
      Spelling = Name.str();
  if (soundsLikeSuccess(Spelling) ||
      (Cost >= NeighbouringExit &&
       (readsAsSuccess(Value) || (Value < 0 && isTruthValued()))))
    return;
  auto Same = find_if(
      Values, [&](const FailureValue &Old) { return Old.Value == Value; });
  if (Same == Values.end())
    Values.push_back({Value, std::move(Spelling), Cost});
  else if (Cost < Same->Cost)
    *Same = {Value, std::move(Spelling), Cost};
}

/// Null, unless the function shows that it fails with something else: a
/// message, an encoded error, or the list that it was given.
void ErrorConvention::learnPointer() {
  const Function &Body = In.Body;
  bool FailsOtherwise = false;
  bool FailsWithNull = false;
  for (const EarlyExit &One : Exits.All) {
    if (One.EndsProgram)
      continue;
    bool IsNull = One.Returned != NoId && Body[One.Returned].Value == 0;
    FailsWithNull |= IsNull && One.FollowsAcquisition;
    if (One.FollowsAcquisition && One.Returned != NoId && !IsNull &&
        Body[One.Returned].Name != 0)
      offer(Body[One.Returned].Value, spellingOf(One.Returned),
            OwnFailedAcquisition);
    NodeId Last = One.Statements.back();
    if (IsNull || Body[Last].Kind != NodeKind::Return ||
        Body[Last].ChildCount == 0)
      continue;
    NodeId Given = Body.uncast(Body.child(Last, 0));
    FailsOtherwise |=
        (One.FollowsAcquisition &&
         Body.variableRead(Given) < Body.ParameterCount) ||
        Body.any(Given, [&](NodeId Id) {
          return Body[Id].Kind == NodeKind::Constant
                     ? Body[Id].Value < 0 && Body[Given].ChildCount <= 2
                     : isFixedText(In, Id) &&
                           (One.FollowsAcquisition || closingValue() == 0);
        });
  }
  bool IsAlwaysNull =
      closingValue() == 0 && all_of(Exits.All, [&](const EarlyExit &One) {
        return One.EndsProgram ||
               (One.Returned != NoId && Body[One.Returned].Value == 0);
      });
  if (FailsWithNull || (!FailsOtherwise && !IsAlwaysNull))
    offer(0, In.Links.Contents->DefinesNull ? "NULL" : "0",
          FailsWithNull ? OwnFailedAcquisition : NullPointer);
}

bool ErrorConvention::isFailure(const EarlyExit &One) const {
  if (One.Returned == NoId || One.FollowsFork)
    return false;
  int64_t Value = In.Body[One.Returned].Value;
  std::optional<int64_t> Closing = closingValue();
  auto Elsewhere = [&](auto Matches) {
    return any_of(Exits.All, [&](const EarlyExit &Other) {
      return Other.Returned != NoId &&
             Matches(Other, In.Body[Other.Returned].Value);
    });
  };
  if (Value < 0)
    return true;
  if (Result.Kind == TypeKind::Bool && Value == 0)
    return (Closing != 0 || Elsewhere([](const EarlyExit &, int64_t Other) {
              return Other != 0;
            })) &&
           !Elsewhere([](const EarlyExit &Other, int64_t Theirs) {
             return Theirs != 0 && Other.FollowsAcquisition;
           });
  if (Value == Closing)
    return false;
  // Where there are negative codes, the rest are answers.
  bool HasNegative =
      Closing.value_or(0) < 0 ||
      Elsewhere([](const EarlyExit &, int64_t Other) { return Other < 0; });
  if (One.FollowsAcquisition)
    return Value != 0 || !HasNegative || Closing.value_or(0) > 0;
  if (Value == 0)
    return !HasNegative && In.Linked[In.Id].Name != "main" &&
           (Closing ? !readsAsSuccess(0) : isCheckedFor(0));
  return Closing == 0 && !readsAsSuccess(Value) &&
         (soundsLikeError(spellingOf(One.Returned)) ||
          In.Linked[In.Id].Name == "main");
}

void ErrorConvention::learnFromOwnExits() {
  for (const EarlyExit &One : Exits.All)
    if (isFailure(One)) {
      int64_t Value = In.Body[One.Returned].Value;
      offer(Value, spellingOf(One.Returned),
            (IsOutOfMemory ? One.FollowsAllocation : One.FollowsAcquisition)
                ? OwnFailedAcquisition + (Value != -1)
                : OwnEarlyExit - 1 + (Value != -1 && !One.FollowsAcquisition));
    }
  // As in `default: return -1;`, or `status = -1; break;`.
  const Function &Body = In.Body;
  Body.walk(Body.Body, [&](NodeId Return) {
    if (Body[Return].Kind != NodeKind::Return || Body[Return].ChildCount == 0)
      return true;
    auto OfferNegative = [&](NodeId Value) {
      if (const Node &Own = Body[Body.uncast(Value)];
          Own.Kind == NodeKind::Constant && Own.Value < 0)
        offer(Own.Value, spellingOf(Body.uncast(Value)),
              OwnEarlyExit + (Own.Value != -1));
    };
    NodeId Given = Body.child(Return, 0);
    OfferNegative(Given);
    if (Body[Given].Kind == NodeKind::Conditional)
      for_each(Body.children(Given).drop_front(), OfferNegative);
    if (uint32_t Variable = Body.variableRead(Given); Variable != NoId)
      for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
        if (Body[Id].Kind == NodeKind::Assign
                ? Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
                      Body[Body.child(Id, 0)].Ref == Variable
                : Body[Id].Kind == NodeKind::Declare &&
                      Body[Id].ChildCount != 0 && Body[Id].Ref == Variable)
          OfferNegative(Body.children(Id).back());
    return false;
  });
}

/// What like functions of the file return when an acquisition fails.
void ErrorConvention::learnFromNeighbours() {
  const Unit &Contents = *In.Links.Contents;
  // A file may have several sets of codes, each with a prefix of its own.
  StringRef Own = returnedName(Contents, In.Body, [&](const Node &Known) {
    return Known.Value != 0 && any_of(Contents.string(Known.Name), isAlpha);
  });
  bool ReturnsZeroEarly = any_of(Exits.All, [&](const EarlyExit &One) {
    return One.Returned != NoId && In.Body[One.Returned].Value == 0;
  });
  bool Forks =
      any_of(Exits.All, [](const EarlyExit &One) { return One.FollowsFork; });
  std::optional<int64_t> Closing = closingValue();
  for (const auto &[Body, Ways] : Others) {
    const Function &Other = *Body;
    if (Contents.Types[Other.Result].Spelling != Result.Spelling)
      continue;
    bool SucceedsAlike =
        Ways.Closing != NoId && Other[Ways.Closing].Value == Closing;
    for (const EarlyExit &One : Ways.All) {
      if (!One.FollowsAcquisition || One.Returned == NoId)
        continue;
      int64_t Value = Other[One.Returned].Value;
      StringRef Name = Contents.string(Other[One.Returned].Name);
      // Where zero may mean failure, a negative number may mean success.
      bool Fits =
          SucceedsAlike
              ? Value != Closing && (Value != 0 || (!Forks && Values.empty()))
              : Value < 0 && (Closing ? *Closing == 0 : !ReturnsZeroEarly);
      // Any other bare number is one of that function's own codes.
      bool IsShared =
          any_of(Name, isAlpha) || (!Name.empty() && Value >= -1 && Value <= 1);
      if (Fits && IsShared &&
          (Own.empty() ||
           Own.ltrim("-(").take_front() == Name.ltrim("-(").take_front()))
        // Among codes that the function has, theirs for no memory is the one.
        offer(Value, Name.str(),
              IsOutOfMemory && One.FollowsAllocation &&
                      !readsAsSuccess(Value) && !Own.empty()
                  ? NeighbouringAllocation
                  : NeighbouringExit);
    }
  }
}

/// Whether some caller that tells success from failure would take it for
/// success.
bool ErrorConvention::readsAsSuccess(int64_t Value) const {
  std::optional<int64_t> Closing = closingValue();
  return any_of(Checks.All, [&](const ResultCheck &One) {
    if (One.Op == Operator::Equal && One.Bound != 0 && One.Bound != -1 &&
        One.Bound != Closing)
      return false;
    return Closing.value_or(-1) >= 0 ? One.holds(Value) == One.holds(*Closing)
                                     : One.Leaves && !One.holds(Value);
  });
}

bool ErrorConvention::isSignTested() const {
  return any_of(Checks.All, [](const ResultCheck &One) {
    return One.holds(-1) && !One.holds(0) && !One.holds(1);
  });
}

/// Whether any result but 0 may mean yes: the function returns 1 somewhere,
/// never a negative constant, and no caller asks for the sign.
bool ErrorConvention::isTruthValued() const {
  auto Returns = [&](auto Matches) {
    return In.Body.any(In.Body.Body, [&](NodeId Id) {
      if (In.Body[Id].Kind != NodeKind::Return || In.Body[Id].ChildCount == 0)
        return false;
      const Node &Given = In.Body[In.Body.uncast(In.Body.child(Id, 0))];
      return Given.Kind == NodeKind::Constant && Matches(Given.Value);
    });
  };
  return Returns([](int64_t Value) { return Value == 1; }) &&
         !Returns([](int64_t Value) { return Value < 0; }) && !isSignTested();
}

bool ErrorConvention::isCheckedFor(int64_t Value) const {
  return !readsAsSuccess(Value) &&
         any_of(Checks.All, [&](const ResultCheck &One) {
           return One.Leaves && One.holds(Value);
         });
}

void ErrorConvention::learnFromCallers() {
  std::optional<int64_t> Closing = closingValue();
  if (Result.IsSigned && (Closing == 0 || isSignTested()) && isCheckedFor(-1))
    offer(-1, "-1", Caller);
  else if (Closing.value_or(0) > 0 && isCheckedFor(0))
    offer(0,
          Result.Kind == TypeKind::Bool &&
                  In.Links.Contents->Strings.contains("true")
              ? "false"
              : "0",
          Caller);
}

/// What the function returns for a null argument, or else its neighbours do.
void ErrorConvention::learnFromRefusals() {
  const Unit &Contents = *In.Links.Contents;
  auto Learn = [&](const Function &Body, const EarlyExits &Ways) {
    for (const EarlyExit &One : Ways.All)
      if (Values.empty() && One.Returned != NoId &&
          Contents.Types[Body.Result].Spelling == Result.Spelling &&
          any_of(placesNullWhen(Contents, Body, Body.child(One.If, 0), true),
                 [&](NodeId Place) {
                   return Body[Place].Kind == NodeKind::Variable &&
                          Body[Place].Ref < Body.ParameterCount;
                 })) {
        const Node &Given = Body[One.Returned];
        offer(Given.Value,
              Given.Name != 0 ? Contents.string(Given.Name).str()
                              : std::to_string(Given.Value),
              Refusal);
      }
  };
  Learn(In.Body, Exits);
  for (const auto &[Body, Ways] : Others)
    Learn(*Body, Ways);
}

/// Where failures are named codes, the code for a lack of memory from the same
/// family says the most.
void ErrorConvention::preferOutOfMemoryCode() {
  const Unit &Contents = *In.Links.Contents;
  if (any_of(Values,
             [](const FailureValue &One) { return One.Cost < OwnEarlyExit; }))
    return;
  // A name that merely ends in "MEMORY" may be a flag or a category.
  auto IsReturned = [&](StringRef Name) {
    return any_of(Contents.Functions, [&](const Function &Other) {
      return returnedName(Contents, Other, [&](const Node &Known) {
               return Contents.string(Known.Name) == Name;
             }) == Name;
    });
  };
  // One that the function has for another cause is about other memory.
  auto CostOf = [&](int64_t Value) {
    bool IsTaken = any_of(Exits.All, [&](const EarlyExit &One) {
      return One.Returned != NoId && In.Body[One.Returned].Value == Value;
    });
    return IsTaken ? OwnFailedAcquisition : OutOfMemoryCode;
  };
  for (const FailureValue &Known : std::vector<FailureValue>(Values)) {
    StringRef Name = Known.Spelling;
    bool IsNegated = Name.consume_front("-");
    size_t Prefix = Name.contains('_') ? Name.find('_') + 1 : 1;
    for (const NamedConstant &Code : Contents.OutOfMemoryCodes) {
      StringRef Other = Contents.string(Code.Name);
      if (!Name.empty() &&
          Name.take_front(Prefix) == Other.take_front(Prefix) &&
          Name.contains('_') == Other.contains('_') && Code.Value != 0 &&
          ((Code.Value < 0) != IsNegated) == (Known.Value < 0) &&
          (!endsWith(Other, "_MEMORY") || Other.contains("ERR") ||
           Other.contains("_NO_") || Other.contains("OUT_OF") ||
           IsReturned(Other)))
        offer(IsNegated ? -Code.Value : Code.Value,
              (IsNegated ? "-" : "") + Other.str(),
              CostOf(IsNegated ? -Code.Value : Code.Value));
    }
  }
}

const FailureReport *ErrorConvention::reportLike(const Node &Statement) const {
  auto Same = find_if(Reports, [&](const FailureReport &One) {
    const Node &Model = (*One.In)[One.Statement];
    return !Statement.has(Node::Synthetic) && Model.Kind == Statement.Kind &&
           Model.Range == Statement.Range;
  });
  return Same == Reports.end() ? nullptr : &*Same;
}

bool ErrorConvention::maySkipUses(const Function &Version, NodeId Test) const {
  return skipsAnything() &&
         (IsGivenNull || Exits.SurvivesFailure ||
          any_of(Exits.Optional, [&](NodeId Read) {
            return Version.any(Test, [&](NodeId Id) {
              return Version.shapeOf(Id) == In.Body.shapeOf(Read);
            });
          }));
}

std::vector<NodeId> ErrorConvention::statusStatements(uint32_t Offset) const {
  const Function &Body = In.Body;
  bool HasValue = Result.Kind != TypeKind::Void;
  std::vector<const EarlyExit *> Failures;
  for (const EarlyExit &One : Exits.All)
    if (!One.EndsProgram && (!HasValue || One.FollowsAcquisition ||
                             (One.Returned != NoId &&
                              any_of(Values, [&](const FailureValue &Known) {
                                return Known.Value == Body[One.Returned].Value;
                              }))))
      Failures.push_back(&One);
  auto Distance = [&](const EarlyExit *One) {
    return std::pair(!One->FollowsAcquisition,
                     std::abs(int64_t(Body[One->If].Range.Begin) - Offset));
  };
  llvm::stable_sort(Failures, [&](const EarlyExit *A, const EarlyExit *B) {
    return Distance(A) < Distance(B);
  });
  // Without a result, these are all that tells of the failure.
  std::vector<NodeId> Found =
      HasValue ? std::vector<NodeId>() : callsOfFailureLabel(Body, Exits.All);
  if (!Failures.empty() && Failures[0]->FollowsAllocation)
    copy_if(Failures[0]->Statements, std::back_inserter(Found), [&](NodeId Id) {
      return setsFlagForLabel(Body, *Failures[0], Id);
    });
  std::vector<uint64_t> Places;
  for (const EarlyExit *Model : Failures)
    for (NodeId Statement : Model->Statements) {
      NodeId Place = flaggedPlace(Body, Statement);
      if (Place == NoId || is_contained(Places, Body.shapeOf(Place)))
        continue;
      Places.push_back(Body.shapeOf(Place));
      size_t Count = count_if(Failures, [&](const EarlyExit *One) {
        return any_of(One->Statements, [&](NodeId Other) {
          NodeId Theirs = flaggedPlace(Body, Other);
          return Theirs != NoId && Body.shapeOf(Theirs) == Places.back();
        });
      });
      // Without a result, any exit may also be for having nothing to do.
      if (HasValue ? Count == Failures.size() &&
                         (Count > 1 || Model->FollowsAcquisition)
                   : Count > 1 || Model->FollowsAcquisition)
        Found.push_back(Statement);
    }
  return Found;
}

} // namespace heapmend
