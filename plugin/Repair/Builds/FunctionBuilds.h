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

  /// Adds the places where text that is not compiled may keep or release what
  /// the call's variable holds, in its callee or further down.
  void findTakers(const FunctionView &In, NodeId Call, uint32_t Variable,
                  std::vector<ProgramPoint> &Into, unsigned Depth = 0);

  /// Procedures whose file or unit a result depends on.
  const std::set<ProcedureId> &textsRead() const { return TextsRead; }

private:
  AnyBuild anyBuildOf(ProcedureId Id, const Conditionals &Own,
                      const BuildCondition &Given, UnseenCalls Calls);
  const std::vector<ProgramPoint> &takersOf(ProcedureId Id, uint32_t Parameter,
                                            unsigned Depth);

  const BugContext &Of;
  ConventionMaker ConventionOf;
  Conditionals Branches;
  DefinitionsByFile Definitions;
  std::map<UnitId, MacroDefinitions> Macros;
  std::map<std::pair<BuildCondition, UnseenCalls>, AnyBuild> AnyBuilds;
  std::optional<std::list<Configuration>> Others;
  bool HasFurther = false;
  std::map<std::pair<ProcedureId, uint32_t>, std::vector<ProgramPoint>> Takers;
  std::set<ProcedureId> TextsRead;
};

} // namespace heapmend

#endif
