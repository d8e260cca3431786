#include "Report/Markup.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;

namespace heapmend {

// The edges of the plotted area, in a view of 480 by 240.
static constexpr double Left = 48;
static constexpr double Right = 464;
static constexpr double Top = 10;
static constexpr double Bottom = 200;

void writePlot(raw_ostream &Out, const LearningCurve &Curve) {
  uint32_t Total = Curve.Candidates.back();
  auto X = [&](uint32_t Tried) {
    return Left + (Right - Left) * Tried / Total;
  };
  auto Y = [](unsigned PerMille) {
    return Bottom - (Bottom - Top) * PerMille / 1000;
  };
  Out << "<div class=\"plot\"><svg viewBox=\"0 0 480 240\" role=\"img\" "
         "aria-label=\"Probabilities of grammar rules during the search\">\n";
  for (unsigned Level = 0; Level <= 1000; Level += 250)
    Out << formatv("<path class=\"grid\" d=\"M{0} {1}H{2}\"/><text x=\"{3}\" "
                   "y=\"{4}\" text-anchor=\"end\">{5}</text>\n",
                   Left, Y(Level), Right, Left - 6, Y(Level) + 4, Level / 1e3);
  for (uint32_t Tried : {0U, Total / 2, Total})
    Out << formatv(
        "<text x=\"{0}\" y=\"216\" text-anchor=\"middle\">{1}</text>", X(Tried),
        Tried);
  Out << "<text x=\"256\" y=\"234\" text-anchor=\"middle\">edits tried"
         "</text><text transform=\"translate(10 105) rotate(-90)\" "
         "text-anchor=\"middle\">probability</text>\n";
  for (size_t Index = 0; Index < Curve.Rules.size(); ++Index) {
    Out << "<polyline class=\"s" << Index << "\" points=\"";
    for (auto [Tried, PerMille] :
         zip(Curve.Candidates, Curve.Rules[Index].PerMille))
      Out << formatv("{0:F1},{1:F1} ", X(Tried), Y(PerMille));
    Out << "\"/>\n";
  }
  Out << "</svg><ul>\n";
  for (size_t Index = 0; Index < Curve.Rules.size(); ++Index) {
    const LearningCurve::Rule &One = Curve.Rules[Index];
    Out << formatv("<li class=\"s{0}\"><code>{1}</code> <small>{2} to {3}"
                   "</small>\n",
                   Index, escaped(One.Name), One.PerMille.front() / 1e3,
                   One.PerMille.back() / 1e3);
  }
  Out << "</ul></div>\n";
}

} // namespace heapmend
