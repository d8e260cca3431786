// `heapmend conventions`.

#include "Driver/Commands.h"
#include "Driver/Study.h"
#include "Report/ConventionList.h"

using namespace llvm;

namespace heapmend {

Expected<int> printConventions(const Options &Given, StringRef Library) {
  Expected<Project> Found = findProject(Given);
  if (!Found)
    return Found.takeError();
  Sources Texts;
  Expected<Captures> Code = loadUnits(*Found, Texts);
  if (!Code)
    return Code.takeError();
  Report Results;
  Study Now;
  if (Error Problem = Now.link(*Found, *Code, Texts, Library, Results))
    return Problem;
  Now.infer(*Found);
  writeConventions(outs(), Now.Linked, Now.Analysed->programFacts(),
                   Now.Analysed->ownership(), Now.Analysed->overrides(),
                   Now.Shown, Texts, Results.Root);
  return Results.isIncomplete() ? Incomplete : Success;
}

} // namespace heapmend
