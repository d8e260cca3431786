// The parts of the HTML page.

#ifndef HEAPMEND_REPORT_MARKUP_H
#define HEAPMEND_REPORT_MARKUP_H

#include "Report/Documents.h"

namespace heapmend {

/// Safe as the text of an element, and as an attribute in double quotes.
std::string escaped(llvm::StringRef Text);

std::string fileAndLine(const Location &Where);

constexpr const char *PatchButtons =
    "<span class=\"buttons\"><button data-does=\"copy\">Copy</button> "
    "<button data-does=\"download\">Download</button></span>";

/// The bug's patches and suggestions, or why it has none.
void writeRepairMarkup(llvm::raw_ostream &Out, const Report &Results,
                       const Sources &Texts, const ReportedBug &Bug);

/// Each step under its line, in excerpts of the source.
void writeTraceMarkup(llvm::raw_ostream &Out, const ReportedBug &Bug,
                      const Sources &Texts);

/// An SVG plot with its legend.
void writePlot(llvm::raw_ostream &Out, const LearningCurve &Curve);

} // namespace heapmend

#endif
