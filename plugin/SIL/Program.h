// All units, linked: one identity for each function and each global.

#ifndef HEAPMEND_SIL_PROGRAM_H
#define HEAPMEND_SIL_PROGRAM_H

#include "SIL/Intrinsic.h"
#include "Tree/Unit.h"
#include "llvm/ADT/StringMap.h"
#include <memory>

namespace heapmend {

using ProcedureId = uint32_t;
using GlobalId = uint32_t;
using UnitId = uint32_t;

enum class UnitRole : uint8_t {
  Code,
  /// Replaces definitions in system headers and, unless it is weak, the
  /// program's own.
  Model,
  /// Replaces every other definition.
  UserModel,
};

struct LinkedUnit {
  std::shared_ptr<const Unit> Contents;
  UnitRole Role = UnitRole::Code;
  uint64_t Identity = 0; ///< Of its source and output; the same in every run.
  uint64_t Digest = 0;   ///< Of its contents, as they were added.
  /// Models from outside libc's folder, whose blocks are malloc's all the same.
  bool ExtendsLibc = false;
  std::vector<ProcedureId> Callees;     ///< What a call of each callee runs.
  std::vector<ProcedureId> Definitions; ///< One per function of the unit.
  std::vector<GlobalId> Globals;
};

struct Procedure {
  std::string Name;
  UnitId Unit = 0;          ///< Defines it, or else declares it.
  uint32_t Callee = 0;      ///< Its declaration in that unit.
  uint32_t Function = NoId; ///< Its definition there, if it has one.
  Intrinsic Builtin = Intrinsic::None;
};

struct LinkedGlobal {
  UnitId Unit = 0; ///< Defines it, or else declares it.
  uint32_t Index = 0;
  uint64_t Identity = 0; ///< The same in every run.
};

/// What HEAPMEND_CONTRACT puts before a function's name.
constexpr llvm::StringLiteral ContractPrefix("__heapmend_contract_");

class Program {
public:
  /// \pre link has not been called.
  void add(std::shared_ptr<const Unit> Contents, UnitRole Role, uint64_t Digest,
           bool ExtendsLibc = false);
  /// Leaves out the built-in models of libraries that the program does not use.
  void link();

  /// Swaps in another capture of the same source. Identities are kept.
  void replace(UnitId Id, std::shared_ptr<const Unit> Contents);

  llvm::ArrayRef<LinkedUnit> units() const { return Units; }
  llvm::ArrayRef<Procedure> procedures() const { return Procedures; }
  llvm::ArrayRef<LinkedGlobal> globals() const { return Globals; }

  const Procedure &operator[](ProcedureId Id) const { return Procedures[Id]; }
  const LinkedUnit &linksOf(ProcedureId Id) const {
    return Units[Procedures[Id].Unit];
  }
  const Unit &unitOf(ProcedureId Id) const { return *linksOf(Id).Contents; }
  const Callee &declaration(ProcedureId Id) const {
    return unitOf(Id).Callees[Procedures[Id].Callee];
  }
  /// Null for a function that is only declared.
  const Function *definition(ProcedureId Id) const;
  /// \pre The procedure has a definition.
  const SourceFile &fileOf(ProcedureId Id) const {
    return unitOf(Id).Header.Files[definition(Id)->File];
  }
  bool isModel(ProcedureId Id) const {
    return Procedures[Id].Function != NoId &&
           linksOf(Id).Role != UnitRole::Code;
  }
  /// Whether its bugs are the user's: it is no model and no system header's.
  bool isProjectCode(ProcedureId Id) const {
    return definition(Id) && !isModel(Id) && !fileOf(Id).IsSystem;
  }
  const Global &global(GlobalId Id) const {
    return Units[Globals[Id].Unit].Contents->Globals[Globals[Id].Index];
  }

  /// The definition that a call of \p Name from the unit runs, or NoId.
  ProcedureId resolve(UnitId From, llvm::StringRef Name) const;

  /// Whether the declaration has the name of a model or a contract, and another
  /// type. Neither applies to it then.
  bool isNamesake(UnitId From, const Callee &Declared) const;

  /// Every unit's definition of an external function.
  llvm::ArrayRef<ProcedureId> exportedAs(llvm::StringRef Name) const;

  /// The model of this name, whatever the program defines, or NoId.
  ProcedureId modelNamed(llvm::StringRef Name) const;

private:
  void dropUnusedModels();
  void define(UnitId Id);
  void linkCallees(UnitId Id);
  void linkGlobals(UnitId Id);
  ProcedureId definitionFor(UnitId From, llvm::StringRef Name) const;
  ProcedureId nearest(UnitId From, llvm::ArrayRef<ProcedureId> Among) const;

  std::vector<LinkedUnit> Units;
  std::vector<Procedure> Procedures;
  std::vector<LinkedGlobal> Globals;
  /// By unit, then by name.
  std::vector<llvm::StringMap<ProcedureId>> OwnProcedures;
  std::vector<llvm::StringMap<GlobalId>> OwnGlobals;
  llvm::StringMap<std::vector<ProcedureId>> Exported;
  llvm::StringMap<ProcedureId> Models;
  /// By the name of the function that each describes.
  llvm::StringMap<ProcedureId> Contracts;
  llvm::StringMap<ProcedureId> Undefined;
  llvm::StringMap<ProcedureId> UndefinedNamesakes;
  llvm::StringMap<GlobalId> SharedGlobals;
};

} // namespace heapmend

#endif
