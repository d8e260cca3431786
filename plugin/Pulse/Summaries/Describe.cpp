// A summary as text, for --dump-summary and for telling whether it changed.

#include "Pulse/Summaries/Summary.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

class Describer {
public:
  Describer(const Program &Linked, ProcedureId Id, const Summary &Of)
      : Linked(Linked), Id(Id), Terms(Of.Terms) {}

  std::string effect(const Effect &Of) {
    Numbers.clear();
    const State &At = Of.At;
    std::string Exit = Of.Kind == Effect::Exit::Abort ? "abort"
                       : Of.Kind == Effect::Exit::Ok
                           ? "ok, returns " + value(At.Slots[0])
                           : std::string("latent ") + nameOf(Of.Error);
    std::vector<std::string> Post;
    for (const Cell &One : At.Cells)
      Post.push_back(cell(One));
    std::vector<std::string> Pre;
    for (const Object &Known : At.Objects)
      object(Known, Pre, Post);
    At.Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
      if (First.DecidedAt != 0)
        Pre.push_back(term(First.Subject) +
                      set(Values, Terms[First.Subject].Range));
      else if (!Terms[First.Subject].has(Term::Input))
        Post.push_back(term(First.Subject) +
                       set(Values, Terms[First.Subject].Range));
    });
    if (At.DidOutput)
      Post.emplace_back("output");
    llvm::sort(Pre);
    llvm::sort(Post);
    return "  [" + join(Pre, ", ") + "] " + Exit +
           (At.Assumed.empty() ? "" : " (doubtful)") + " [" + join(Post, ", ") +
           "]\n";
  }

private:
  std::string cell(const Cell &One) {
    std::string Place = place(One.Base, One.Offset);
    if (One.Kind == Cell::Form::Scalar)
      return Place + " = " + value(One.Held);
    if (One.Bits < UnboundedBits / 2)
      Place += ":" + std::to_string(One.Bits / 8);
    return Place + (One.Kind == Cell::Form::Zero
                        ? " zeroed"
                        : " from " + place(One.Held.Base,
                                           One.Offset + One.Held.Offset));
  }

  void object(const Object &Known, std::vector<std::string> &Pre,
              std::vector<std::string> &Post) {
    static constexpr std::pair<Object::Flag, const char *> Words[] = {
        {Object::Owned, "acquired"},
        {Object::Released, "released"},
        {Object::MaybeReleased, "maybe released"},
        {Object::Escaped, "escaped"},
        {Object::Excused, "excused"},
        {Object::Blurred, "maybe kept"},
        {Object::Copied, "copied"},

        {Object::Disowned, "disowned"}};
    static constexpr const char *Needs[] = {"", "maybe used", "not stale",
                                            "valid"};
    if (Known.Needed != Need::None)
      Pre.push_back(term(Known.Root) + " " +
                    Needs[static_cast<size_t>(Known.Needed)]);
    for (auto [Flag, Word] : Words)
      if (Known.has(Flag))
        Post.push_back(term(Known.Root) + " " + Word);
    if (Known.HasNewNumbers)
      Post.push_back(term(Known.Root) + " numbers changed");
    if (Known.Epoch != NoTerm)
      Post.push_back(term(Known.Root) + " changed");
  }

  static std::string set(const IntervalSet &Values, Interval Range) {
    if (Values.isPoint())
      return " == " + std::to_string(Values.hull().Low);
    if (IntervalSet Rest = Values.complement().intersect(Range); Rest.isPoint())
      return " != " + std::to_string(Rest.hull().Low);
    std::vector<std::string> Parts;
    for (Interval Part : Values)
      Parts.push_back(
          (Part.Low == Range.Low ? "" : std::to_string(Part.Low)) + ".." +
          (Part.High == Range.High ? "" : std::to_string(Part.High)));
    return " in " + join(Parts, "|");
  }

  std::string place(TermId Base, int64_t Bits) {
    return "*(" + value(Value::of(Base, Bits / 8)) +
           (Bits % 8 ? "." + std::to_string(Bits % 8) : "") + ")";
  }

  std::string value(Value Of) {
    if (Of.isConstant())
      return std::to_string(Of.Offset);
    return term(Of.Base) + (Of.Offset > 0 ? "+" : "") +
           (Of.Offset ? std::to_string(Of.Offset) : "");
  }

  std::string parameter(size_t Index) const {
    const Function &Body = *Linked.definition(Id);
    const Unit &Contents = Linked.unitOf(Id);
    if (Contents.Types[Body.Result].isAggregate() && Index-- == 0)
      return "result";
    return Contents.string(Body.Variables[Index].Name).str();
  }

  std::string numbered(const char *Prefix, TermId Of) {
    return Prefix +
           std::to_string(
               Numbers.try_emplace(Of, Numbers.size() + 1).first->second);
  }

  std::string term(TermId Of) {
    const Term &Known = Terms[Of];
    auto Infix = [&](const std::string &Between) {
      std::string Left = value(Known.Left);
      return "(" + Left + " " + Between + " " + value(Known.Right) + ")";
    };
    switch (Known.Kind) {
    case TermKind::Parameter:
      return parameter(Known.Data);
    case TermKind::Global:
      return "&" + Linked.units()[Linked.globals()[Known.Data].Unit]
                       .Contents->string(Linked.global(Known.Data).Name)
                       .str();
    case TermKind::Function:
      return "&" + Linked[Known.Data].Name;
    case TermKind::String:
      return "string";
    case TermKind::Uninitialised:
      return "undefined";
    case TermKind::Resource:
      return numbered("new", Of);
    case TermKind::Fresh:
      return numbered("any", Of);
    case TermKind::Count:
      return numbered("count", Of);
    case TermKind::Version:
      return value(Known.Left) + "'";
    case TermKind::Content:
      return place(Known.Left.Base, Known.Data);
    case TermKind::Index:
      return Infix("+");
    case TermKind::Operation:
      return Infix(spelling(Known.Op));
    case TermKind::Difference:
      return Infix("-");
    case TermKind::Test:
      return Infix((Known.Op == Operator::Equal ? "in " : "not in ") +
                   std::to_string(Known.Data) + " ..");
    case TermKind::Convert:
      return "as" + std::to_string(Known.Type.Bits) + "(" + value(Known.Left) +
             ")";
    case TermKind::Pure:
      return Linked[Known.Data].Name + Infix(",");
    default:
      return numbered("forgotten", Of);
    }
  }

  const Program &Linked;
  ProcedureId Id;
  const TermTable &Terms;
  DenseMap<TermId, unsigned> Numbers;
};

} // namespace

std::string describe(const Program &Linked, ProcedureId Id, const Summary &Of) {
  Describer Words(Linked, Id, Of);
  std::vector<std::string> Lines;
  for (const Effect &One : Of.Effects)
    Lines.push_back(Words.effect(One));
  llvm::sort(Lines);
  return join(Lines, "");
}

} // namespace heapmend
