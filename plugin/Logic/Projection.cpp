#include "Logic/Projection.h"
#include "Logic/Encoding.h"
#include "llvm/ADT/DenseSet.h"
#include <z3++.h>

using namespace llvm;

namespace heapmend {
namespace {

/// Full elimination is exponential, and Z3's only limit on it is a clock. So it
/// is done model by model, each giving one disjunct, under a limit on steps.
constexpr unsigned MaxDisjuncts = 3;
constexpr unsigned MaxSolverSteps = 200000;
constexpr unsigned MaxBoundVariables = 40;

struct Z3Backend {
  using Expression = z3::expr;

  explicit Z3Backend(z3::context &Context) : Context(Context), Bound(Context) {}

  Expression integer(int64_t Known) { return Context.int_val(Known); }
  Expression truth(bool Known) { return Context.bool_val(Known); }
  Expression variable() {
    Bound.push_back(
        Context.int_const(("t" + std::to_string(Bound.size())).c_str()));
    return Bound.back();
  }
  static Expression apply(Connective With, const Expression &A,
                          const Expression &B) {
    switch (With) {
    case Connective::Add:
      return A + B;
    case Connective::Subtract:
      return A - B;
    case Connective::AtMost:
      return A <= B;
    case Connective::And:
      return A && B;
    default:
      return A || B;
    }
  }
  static Expression choose(const Expression &If, const Expression &Then,
                           const Expression &Else) {
    return z3::ite(If, Then, Else);
  }

  z3::context &Context;
  z3::expr_vector Bound;
};

/// A sum of multiples of the named values, and a constant.
struct LinearSum {
  std::map<uint32_t, int64_t> Factors;
  int64_t Constant = 0;

  bool add(const z3::expr &Part, int64_t Factor) {
    int64_t Known = 0;
    if (Part.is_numeral())
      return Part.is_numeral_i64(Known) && !MulOverflow(Known, Factor, Known) &&
             !AddOverflow(Constant, Known, Constant);
    if (!Part.is_app())
      return false;
    if (Part.is_const() && Part.decl().name().kind() == Z3_INT_SYMBOL) {
      Factors[Part.decl().name().to_int()] += Factor;
      return true;
    }
    Z3_decl_kind Kind = Part.decl().decl_kind();
    if (Kind == Z3_OP_MUL && Part.num_args() == 2)
      return Part.arg(0).is_numeral() && Part.arg(0).is_numeral_i64(Known) &&
             isInt<16>(Known) && add(Part.arg(1), Factor * Known);
    bool IsLinear = Kind == Z3_OP_ADD;
    for (unsigned I = 0; IsLinear && I < Part.num_args(); ++I)
      IsLinear = add(Part.arg(I), Factor);
    return IsLinear;
  }
};

void collectAtoms(const z3::expr &Part, std::vector<ProjectedAtom> &Atoms) {
  if (!Part.is_app() || Part.num_args() == 0)
    return;
  if (Part.arg(0).is_bool()) {
    for (unsigned I = 0; I < Part.num_args(); ++I)
      collectAtoms(Part.arg(I), Atoms);
    return;
  }
  Z3_decl_kind Kind = Part.decl().decl_kind();
  LinearSum Sum;
  if ((Kind != Z3_OP_EQ && Kind != Z3_OP_LE && Kind != Z3_OP_GE) ||
      !Sum.add(Part.arg(0), 1) || !Sum.add(Part.arg(1), -1) ||
      Sum.Factors.empty() || Sum.Factors.size() > 2 || Sum.Constant == MinValue)
    return;
  auto [First, Sign] = *Sum.Factors.begin();
  auto [Second, OtherSign] = *Sum.Factors.rbegin();
  if ((Sign != 1 && Sign != -1) || (First != Second && OtherSign != -Sign))
    return;
  ProjectedAtom Atom;
  Atom.Left = First;
  Atom.Right = First == Second ? NoId : Second;
  Atom.Constant = -Sum.Constant * Sign;
  if (Kind != Z3_OP_EQ)
    Atom.Op = (Kind == Z3_OP_LE) == (Sign == 1) ? Operator::LessEqual
                                                : Operator::GreaterEqual;
  if (!is_contained(Atoms, Atom))
    Atoms.push_back(Atom);
}

void addLeaves(const TermTable &Terms, Value Of, DenseSet<TermId> &Leaves) {
  if (Of.isConstant() || !Leaves.insert(Of.Base).second ||
      !Terms[Of.Base].isArithmetic())
    return;
  addLeaves(Terms, Terms[Of.Base].Left, Leaves);
  addLeaves(Terms, Terms[Of.Base].Right, Leaves);
}

/// The facts that share a term with one of the values.
Formula relevantPart(const TermTable &Terms, const Formula &Path,
                     ArrayRef<Value> Values) {
  DenseSet<TermId> Named;
  for (Value One : Values)
    addLeaves(Terms, One, Named);
  Formula Part;
  Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
    DenseSet<TermId> Used;
    addLeaves(Terms, Value::of(First.Subject), Used);
    if (any_of(Used, [&](TermId Id) { return Named.count(Id) != 0; }))
      Part.replace(First.Subject, Set, First.DecidedAt);
  });
  return Part;
}

} // namespace

struct Projector::Engine {
  z3::context Context;
};

Projector::Projector() = default;
Projector::~Projector() = default;

std::vector<ProjectedAtom> Projector::project(const TermTable &Terms,
                                              const Formula &Path,
                                              ArrayRef<Value> Values) {
  std::vector<ProjectedAtom> Atoms;
  try {
    if (!Lazy)
      Lazy = std::make_unique<Engine>();
    z3::context &Context = Lazy->Context;
    Z3Backend Make(Context);
    Encoding<Z3Backend> Encode(Make, Terms);
    Formula Relevant = relevantPart(Terms, Path, Values);
    z3::expr Holds = Encode.formula(Relevant);
    for (int Index = 0; Index < static_cast<int>(Values.size()); ++Index)
      Holds = Holds &&
              Context.constant(Context.int_symbol(Index), Context.int_sort()) ==
                  Encode.value(Values[Index]);
    if (Make.Bound.size() > MaxBoundVariables)
      return {};
    Holds = (Holds && Encode.definitions()).simplify();
    std::vector<Z3_app> Bound;
    for (const z3::expr &Variable : Make.Bound)
      Bound.push_back(Variable);
    z3::solver Models(Context, z3::solver::simple());
    Models.set("rlimit", MaxSolverSteps);
    Models.add(Holds);
    for (unsigned Count = 0; Count < MaxDisjuncts && Models.check() == z3::sat;
         ++Count) {
      z3::model Found = Models.get_model();
      // Projection needs a value for each variable, even one that is free.
      for (const z3::expr &Variable : Make.Bound)
        Found.eval(Variable, /*model_completion=*/true);
      Z3_ast Raw = Z3_qe_model_project(Context, Found, Bound.size(),
                                       Bound.data(), Holds);
      Context.check_error();
      z3::expr Disjunct = z3::expr(Context, Raw).simplify();
      collectAtoms(Disjunct, Atoms);
      Models.add(!Disjunct);
    }
  } catch (const z3::exception &) {
    return {};
  }
  // Z3's order follows its own numbering, which earlier questions affect.
  llvm::sort(Atoms, [](const ProjectedAtom &A, const ProjectedAtom &B) {
    return std::tie(A.Left, A.Right, A.Constant, A.Op) <
           std::tie(B.Left, B.Right, B.Constant, B.Op);
  });
  return Atoms;
}

} // namespace heapmend
