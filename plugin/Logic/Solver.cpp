#include "Logic/Solver.h"
#include "Logic/BitVectors.h"
#include "Logic/IndependentParts.h"
#include "Logic/LocalSearch.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/Support/MathExtras.h"
#include <cvc5/cvc5.h>
#include <map>
#include <mutex>
#include <z3++.h>

#if LLVM_ADDRESS_SANITIZER_BUILD
/// cvc5's library of numbers leaks a block as it is loaded.
extern "C" const char *__lsan_default_suppressions() {
  return "leak:libcln.so";
}
extern "C" const char *__lsan_default_options() {
  return "print_suppressions=0";
}
#endif

namespace heapmend {
namespace {

/// In cvc5's resource units, which count little but the building of circuits.
const char *const Cvc5WorkPerQuestion = "1000000";
/// In Z3's, which count the search too: about half a second.
constexpr unsigned Z3WorkPerQuestion = 2000000;
/// A question for cvc5 has to be easy by its looks.
constexpr size_t MaxEasyTerms = 128;
/// Each of these circuits takes some 8 MB, which no limit of Z3's counts.
constexpr size_t MaxProducts = 12;
constexpr size_t MaxTerms = 4096;

/// In answered questions.
constexpr size_t BudgetPerFunction = 256;
constexpr size_t CostOfGivingUp = 64;

struct CircuitSize {
  size_t Terms = 0;
  size_t Products = 0;    ///< Quotients and remainders too.
  bool MixesBits = false; ///< As the rounds of a hash do.

  CircuitSize(const TermTable &Table, const Formula &Path) {
    llvm::DenseSet<TermId> Seen{NoTerm};
    std::vector<TermId> Pending;
    for (const Fact &Known : Path.facts())
      Pending.push_back(Known.Subject);
    while (!Pending.empty()) {
      TermId Id = Pending.back();
      Pending.pop_back();
      const Term &Own = Table[Id];
      if (!Seen.insert(Id).second || !Own.isIntegerArithmetic())
        continue;
      ++Terms;
      Pending.insert(Pending.end(), {Own.Left.Base, Own.Right.Base});
      if (Own.Kind != TermKind::Operation)
        continue;
      bool IsShift = Own.Right.isConstant() && Own.Right.Offset > 0 &&
                     llvm::isPowerOf2_64(Own.Right.Offset);
      Products += Own.Op >= Operator::Multiply &&
                  Own.Op <= Operator::Remainder && !IsShift;
      MixesBits |= Own.Op == Operator::BitXor && !Own.Left.isConstant() &&
                   !Own.Right.isConstant();
    }
  }

  bool isEasy() const {
    return Products == 0 && !MixesBits && Terms <= MaxEasyTerms;
  }
};

/// Z3 takes twenty times as long to start as cvc5, but stops at its limit.
Answer askZ3(const cvc5::Term &Question) {
  std::set<cvc5::Term> Seen;
  std::string Script;
  for (std::vector<cvc5::Term> Pending{Question}; !Pending.empty();) {
    cvc5::Term Next = Pending.back();
    Pending.pop_back();
    if (!Seen.insert(Next).second)
      continue;
    if (Next.getKind() == cvc5::CONSTANT)
      Script += "(declare-const " + Next.toString() + " " +
                Next.getSort().toString() + ")";
    for (size_t Index = 0; Index < Next.getNumChildren(); ++Index)
      Pending.push_back(Next[Index]);
  }
  z3::context Context;
  z3::solver Z3 =
      (z3::tactic(Context, "simplify") & z3::tactic(Context, "bit-blast") &
       z3::tactic(Context, "sat"))
          .mk_solver();
  Z3.set("rlimit", Z3WorkPerQuestion);
  Z3.from_string((Script + "(assert " + Question.toString() + ")").c_str());
  z3::check_result Found = Z3.check();
  return Found == z3::sat     ? Answer::Yes
         : Found == z3::unsat ? Answer::No
                              : Answer::Unknown;
}

Answer askCvc5(cvc5::Solver &Cvc5, const cvc5::Term &Question) {
  {
    // This makes the SAT solver, whose options all threads share.
    static std::mutex Lock;
    std::lock_guard<std::mutex> Guard(Lock);
    Cvc5.assertFormula(Question);
  }
  cvc5::Result Found = Cvc5.checkSat();
  return Found.isSat()     ? Answer::Yes
         : Found.isUnsat() ? Answer::No
                           : Answer::Unknown;
}

/// Parts of one shape are one question, so neither the answer nor the charge
/// depends on which thread asked first.
Answer recallOrSolve(const TermTable &Terms, const IndependentPart &Part,
                     SolverBudget &Budget) {
  struct Outcome {
    bool NeedsSolver = true;
    Answer Found = Answer::Unknown;
  };
  static std::mutex Lock;
  static std::map<uint64_t, Outcome> Known;
  std::unique_lock<std::mutex> Guard(Lock);
  auto Earlier = Known.find(Part.Shape);
  bool IsNew = Earlier == Known.end();
  Outcome Own = IsNew ? Outcome() : Earlier->second;
  Guard.unlock();

  if (IsNew && findsModel(Terms, Part.Facts))
    Own = {false, Answer::Yes};
  bool IsCharged = Own.NeedsSolver && Budget.Charged.count(Part.Shape) == 0;
  if (IsCharged && Budget.Spent >= BudgetPerFunction)
    return Answer::Unknown;
  if (IsNew && Own.NeedsSolver)
    Own.Found = askSolver(Terms, Part.Facts);
  if (IsCharged) {
    Budget.Charged.insert(Part.Shape);
    Budget.Spent += Own.Found == Answer::Unknown ? CostOfGivingUp : 1;
  }
  Guard.lock();
  Known[Part.Shape] = Own;
  return Own.Found;
}

} // namespace

Answer askSolver(const TermTable &Terms, const Formula &Path) {
  CircuitSize Size(Terms, Path);
  if (Size.Products > MaxProducts || Size.Terms > MaxTerms)
    return Answer::Unknown;
  try {
    // An incremental solver would keep the circuits of every earlier question.
    cvc5::Solver Cvc5;
    Cvc5.setOption("incremental", "false");
    Cvc5.setOption("rlimit-per", Cvc5WorkPerQuestion);
    Cvc5.setLogic("QF_BV");
    cvc5::Term Question = encodeAsBitVectors(Cvc5, Terms, Path);
    return Size.isEasy() ? askCvc5(Cvc5, Question) : askZ3(Question);
  } catch (const cvc5::CVC5ApiException &) {
    return Answer::Unknown;
  } catch (const z3::exception &) {
    return Answer::Unknown;
  }
}

Answer isSatisfiable(const TermTable &Terms, const Formula &Path,
                     SolverBudget &Budget) {
  Answer Whole = Answer::Yes;
  for (const IndependentPart &Part : independentParts(Terms, Path)) {
    Answer Own = recallOrSolve(Terms, Part, Budget);
    if (Own == Answer::No)
      return Own;
    if (Own == Answer::Unknown)
      Whole = Own;
  }
  return Whole;
}

} // namespace heapmend
