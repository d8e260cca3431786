// The builds of a bug's function: those that were captured, and those that its
// text and its callees' allow.

#ifndef HEAPMEND_REPAIR_BUILDS_FUNCTIONBUILDS_H
#define HEAPMEND_REPAIR_BUILDS_FUNCTIONBUILDS_H

#include "Conventions/ErrorConvention.h"
#include "Repair/Builds/AnyBuild.h"
#include "Repair/Localisation/BugContext.h"
#include <list>
#include <map>

namespace heapmend {

class FunctionBuilds {
public:
  /// Another compilation of the function, in which it or a callee differs.
  struct Configuration {
    FunctionView View;
    ErrorConvention Failing;
    sharing::SoleReferences Owners;
  };
  using ConventionMaker = std::function<ErrorConvention(const FunctionView &)>;

  FunctionBuilds(const BugContext &Of, ConventionMaker ConventionOf);

  const Conditionals &branches() const { return Branches; }
  const AnyBuild &anyBuild(const BuildCondition &Given, UnseenCalls Calls);

  std::list<Configuration> &configurations();
  /// After configurations(): there are more than are proved.
  bool hasFurtherConfigurations() const { return HasFurther; }

  /// \pre The procedure is project code.
  UnitText &filesOf(ProcedureId Id);
  const WrittenFile &fileOf(ProcedureId Id) {
    return filesOf(Id).file(Of.Linked.fileOf(Id).Path);
  }
  /// The tests around the function's definition.
  Outcomes outcomesAround(ProcedureId Id) {
    return fileOf(Id).outcomesAt(Of.Linked.definition(Id)->Range.Begin);
  }
  /// \pre The procedure is project code, with a body.
  llvm::ArrayRef<Variation> variationsOf(ProcedureId Id);
  Escapes escapesIn(ProcedureId Id);

  /// Procedures whose file or unit a result depends on.
  const std::set<ProcedureId> &textsRead() const { return TextsRead; }

private:
  const BugContext &Of;
  ConventionMaker ConventionOf;
  Conditionals Branches;
  WrittenFiles Files;
  std::map<UnitId, UnitText> Units;
  std::map<ProcedureId, std::vector<Variation>> Variations;
  std::map<std::pair<BuildCondition, UnseenCalls>, AnyBuild> AnyBuilds;
  std::optional<std::list<Configuration>> Others;
  bool HasFurther = false;
  std::set<ProcedureId> TextsRead;
};

} // namespace heapmend

#endif
