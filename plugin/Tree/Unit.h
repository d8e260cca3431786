// All that is kept of one compilation.

#ifndef HEAPMEND_TREE_UNIT_H
#define HEAPMEND_TREE_UNIT_H

#include "Tree/StringTable.h"

namespace heapmend {

struct SourceFile {
  std::string Path; ///< Absolute, with symbolic links resolved.
  uint64_t Hash = 0;
  bool IsSystem = false;
};

/// Enough to capture the unit again. Its encoding never changes.
struct UnitHeader {
  uint32_t FormatVersion = 0;
  uint32_t ClangMajor = 0; ///< Of the Clang that Arguments are for.
  std::string Directory;
  std::string Source;
  std::string Output;
  std::vector<std::string> Arguments; ///< For `clang -cc1`.
  /// Every file that the compiler read.
  std::vector<SourceFile> Files;
};

enum class TypeKind : uint8_t {
  Void,
  Bool,
  Integer,
  Floating,
  Pointer,
  Array,
  Record,
  Function,
  Other,
  Last = Other
};

struct Field {
  StringId Name = 0; ///< `record.field`; 0 for an anonymous member.
  TypeId Type = 0;
  int64_t BitOffset = 0;
};

struct Type {
  TypeKind Kind = TypeKind::Void;
  bool IsSigned = false;
  bool IsConst = false;
  bool IsInHeader = false;   ///< It is a record whose fields a header shows.
  bool HoldsAddress = false; ///< It is at least as wide as a pointer.
  int64_t Size = 0;          ///< In bytes; 0 when incomplete or variable.
  TypeId Element = 0;        ///< The pointee or the array element.
  StringId Spelling = 0;
  /// A record's name, the same in every unit; also `va_list` where that is a
  /// pointer.
  StringId Tag = 0;
  /// Filled for the records that the unit's expressions hold or point to.
  std::vector<Field> Fields;

  bool isPointer() const { return Kind == TypeKind::Pointer; }
  bool isInteger() const {
    return Kind == TypeKind::Integer || Kind == TypeKind::Bool;
  }
  bool isScalar() const {
    return Kind >= TypeKind::Bool && Kind <= TypeKind::Pointer;
  }
  bool isAggregate() const {
    return Kind == TypeKind::Array || Kind == TypeKind::Record;
  }
};

/// A function that the unit defines or mentions.
struct Callee {
  enum Flag : uint16_t {
    Static = 1,
    System = 2, ///< Declared in a system header, or built in.
    NoReturn = 4,
    Variadic = 8,
    PrintfLike = 16,
    Weak = 32,
    Pure = 64,
    /// `analyzer_noreturn`: it may return, but what follows is of no interest.
    EndsAnalysis = 128,
    ReturnsNonNull = 256,
  };

  StringId Name = 0;
  uint16_t Flags = 0;
  uint32_t NonNullParameters = 0; ///< One bit per parameter.
  std::vector<TypeId> Parameters;

  bool has(Flag Wanted) const { return (Flags & Wanted) != 0; }
};

/// A function without a body whose declaration tells what it does to the heap:
///   char *quote(const char *) __attribute__((ownership_returns(malloc)));
struct AnnotatedFunction {
  Callee Declared;
  TypeId Result = 0;
  /// The first argument of its `ownership_` attributes, or 0.
  StringId Allocator = 0;
  bool ReturnsOwned = false;
  bool ReturnsNullable = false;
  uint32_t TakenParameters = 0; ///< One bit per parameter.
  uint32_t HeldParameters = 0;  ///< Likewise.
};

/// One scalar of a global's initialiser.
struct InitialValue {
  enum class Form : uint8_t {
    Integer,
    Function, ///< Ref: callee
    Global,   ///< Ref: global; Value: byte offset
    Address,  ///< Not null, and not otherwise known.
    Unknown,
    Last = Unknown
  };

  Form Kind = Form::Unknown;
  int64_t BitOffset = 0;
  int64_t Value = 0;
  uint32_t Ref = 0;
  StringId Field = 0;
};

/// A variable of static storage duration.
struct Global {
  enum Flag : uint8_t {
    Static = 1,
    Const = 2,
    Defined = 4,
    /// What Initialiser leaves out is zero; otherwise it is unknown.
    Complete = 8,
  };

  StringId Name = 0;
  TypeId Type = 0;
  uint8_t Flags = 0;
  std::vector<InitialValue> Initialiser; ///< By rising offset.

  bool has(Flag Wanted) const { return (Flags & Wanted) != 0; }
};

/// A macro of at most one parameter that stands for a call of one function.
struct CallWrapper {
  StringId Macro = 0;
  StringId Function = 0;
};

struct NamedConstant {
  StringId Name = 0;
  int64_t Value = 0;
};

/// The names that the compiler looked for in a directory, and did not find. A
/// file that comes to be there would be read in place of another.
struct MissedNames {
  std::string Directory; ///< Absolute, or from the compiler's own.
  std::string Names;     ///< Each followed by a `/`.
};

/// Types that every unit has at these indices, for nodes that an edit adds.
constexpr TypeId VoidType = 0;
constexpr TypeId IntType = 1;
constexpr TypeId VoidPointerType = 2;

struct Unit {
  UnitHeader Header;
  StringTable Strings;
  std::vector<Type> Types{Type()};
  std::vector<Callee> Callees;
  std::vector<Global> Globals;
  std::vector<Function> Functions;

  /// Declared functions of one pointer or integer, in source order: what a
  /// patch could call to release something.
  std::vector<StringId> Unaries;
  std::vector<CallWrapper> Wrappers;
  std::vector<AnnotatedFunction> Annotated;
  /// Macros and enumerators whose names speak of exhausted memory.
  std::vector<NamedConstant> OutOfMemoryCodes;
  bool DefinesNull = false;
  /// It was not read with its own compiler's macros, and the project asks which
  /// compiler it has.
  bool MayBeMisread = false;
  /// Set by a capture alone; decodeUnit leaves it to decodeMissed.
  std::vector<MissedNames> Missed;

  llvm::StringRef string(StringId Id) const { return Strings[Id]; }
  llvm::StringRef name(const Function &Defined) const {
    return Strings[Callees[Defined.Callee].Name];
  }
  /// The part of `record.field` that the source writes.
  llvm::StringRef fieldName(StringId Id) const {
    return string(Id).rsplit('.').second;
  }
  const Type &pointee(TypeId Pointer) const {
    return Types[Types[Pointer].Element];
  }
  unsigned pointerBits() const { return 8 * Types[VoidPointerType].Size; }
  bool isFunctionPointer(TypeId Id) const {
    return Types[Id].isPointer() && pointee(Id).Kind == TypeKind::Function;
  }
};

} // namespace heapmend

#endif
