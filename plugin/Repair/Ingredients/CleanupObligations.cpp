// What a new exit owes: the clean-up that the function's other exits do.

#include "Repair/Ingredients/ErrorConvention.h"

using namespace llvm;

namespace heapmend {

bool ErrorConvention::undoes(NodeId Later, NodeId Earlier) const {
  static constexpr std::pair<StringLiteral, StringLiteral> Opposites[] = {
      {"unlock", "lock"},    {"unlock", "rdlock"},
      {"unlock", "wrlock"},  {"release", "acquire"},
      {"leave", "enter"},    {"exit", "enter"},
      {"end", "begin"},      {"stop", "start"},
      {"pop", "push"},       {"put", "get"},
      {"unref", "ref"},      {"up", "down"},
      {"enable", "disable"}, {"post", "wait"},
      {"give", "take"},      {"restore", "save"},
      {"dec", "inc"},        {"--", "++"},
      {"-=", "+="}};
  std::string Closing = StringRef(Of.spelling(Later)).lower();
  std::string Opening = StringRef(Of.spelling(Earlier)).lower();
  return any_of(Opposites, [&](const auto &Pair) {
    std::string Swapped = Closing;
    // Once, as in mutex_unlock(&m), or throughout, as in unlock(&unlock_me).
    for (size_t At = 0;
         (At = Swapped.find(Pair.first.data(), At)) != std::string::npos;
         At += Pair.second.size())
      if (Swapped.replace(At, Pair.first.size(), Pair.second.data()) == Opening)
        return true;
    return false;
  });
}

/// A function without a result may tell of a failure by a constant that several
/// of its failure branches store for the caller, as in `state->failed = 1`.
bool ErrorConvention::raisesFlag(NodeId Statement) const {
  const Function &Body = Of.Body;
  if (Result.Kind != TypeKind::Void ||
      Body[Statement].Kind != NodeKind::Evaluate)
    return false;
  NodeId Store = Body.child(Statement, 0);
  if (Body[Store].Kind != NodeKind::Assign)
    return false;
  const Node &Stored = Body[Body.uncast(Body.child(Store, 1))];
  return Body[Body.child(Store, 0)].Kind != NodeKind::Variable &&
         Stored.Kind == NodeKind::Constant &&
         count_if(OnFailure, [&](NodeId Other) {
           return Of.spelling(Other) == Of.spelling(Statement);
         }) > 1;
}

std::vector<NodeId> ErrorConvention::duties(uint32_t Offset) const {
  const Function &Body = Of.Body;
  auto IsSimple = [&](NodeId Id) {
    return Of.visibleStatement(Id) == Id &&
           (Body[Id].Kind == NodeKind::Evaluate || Body[Id].Macro != 0) &&
           !Body.any(Id, [&](NodeId Part) { return Body[Part].isJump(); });
  };
  auto Distance = [&](NodeId Id) {
    return std::abs(int64_t(Body[Id].Range.Begin) - Offset);
  };
  auto Nearest = std::min_element(
      Branches.begin(), Branches.end(),
      [&](NodeId A, NodeId B) { return Distance(A) < Distance(B); });
  size_t Split =
      find_if(Success,
              [&](NodeId Id) { return Body[Id].Range.Begin >= Offset; }) -
      Success.begin();

  std::vector<NodeId> Owed;
  for (size_t At = Split; At < Success.size(); ++At) {
    NodeId Later = Success[At];
    auto IsSame = [&](NodeId Other) {
      return Of.spelling(Other) == Of.spelling(Later);
    };
    if (!IsSimple(Later) || any_of(Owed, IsSame))
      continue;
    // The last statement before it that it undoes, or that is the same.
    size_t Pair = At;
    while (Pair-- > 0 &&
           !(IsSimple(Success[Pair]) &&
             (undoes(Later, Success[Pair]) || IsSame(Success[Pair])))) {
    }
    bool IsOwed =
        Pair < At
            ? Pair < Split && !IsSame(Success[Pair])
            : Nearest != Branches.end() && any_of(OnFailure, [&](NodeId Other) {
                return Of.isWithin(Other, *Nearest) && IsSame(Other);
              });
    if (IsOwed)
      Owed.push_back(Later);
  }
  // The path that succeeds may bypass a lock. The nearest failure branch shows
  // one that is held here, if it was not undone before the site.
  for (NodeId Undo : OnFailure) {
    auto IsSame = [&](NodeId Other) {
      return Of.spelling(Other) == Of.spelling(Undo);
    };
    if (!Of.isWithin(Undo, *Nearest) || !IsSimple(Undo) || any_of(Owed, IsSame))
      continue;
    bool IsHeld = false;
    Body.walk(Body.Body, [&](NodeId Id) {
      if (!Body[Id].isStatement() || Body[Id].Range.Begin >= Offset ||
          is_contained(OnFailure, Id))
        return false;
      if (IsSimple(Id) && (IsSame(Id) || undoes(Undo, Id)))
        IsHeld = !IsSame(Id);
      return true;
    });
    if (IsHeld || raisesFlag(Undo))
      Owed.push_back(Undo);
  }
  return Owed;
}

} // namespace heapmend
