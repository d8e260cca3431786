// An attribute speaks of one pointer. For all else the model calls a twin of
// the function that has no body, so the rules for unseen code still hold.

#include "SIL/AnnotatedModels.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

/// A result that comes out of memory makes the model a getter, and one that has
/// just given a pointer is expected to give one again.
constexpr const char *NullableResult = "if (__heapmend_fails()) return 0;\n"
                                       "result = *(void **)result;\n"
                                       "__heapmend_assume(result != 0);\n";

std::string integerLike(const Type &Of) {
  StringRef Width = Of.Size == 1   ? "char"
                    : Of.Size == 2 ? "short"
                    : Of.Size == 4 ? "int"
                                   : "long long";
  return (Of.IsSigned ? "signed " : "unsigned ") + Width.str();
}

/// A type that needs no declaration, and that the analyses treat as \p Id.
std::string typeLike(const Unit &Contents, TypeId Id) {
  const Type &Of = Contents.Types[Id];
  if (Of.Kind == TypeKind::Void)
    return "void";
  if (Of.isInteger())
    return integerLike(Of);
  if (!Of.isPointer())
    return "double";
  const Type &Target = Contents.pointee(Id);
  std::string Name = Target.Kind == TypeKind::Void       ? "void"
                     : Target.Kind == TypeKind::Function ? "callback"
                     : Target.isInteger()                ? integerLike(Target)
                                                         : "struct object";
  return (Target.IsConst ? "const " : "") + Name + " *";
}

/// A model can pass on neither a struct nor what its `...` holds.
bool canBeModelled(const Unit &Contents, const AnnotatedFunction &Of) {
  auto IsScalar = [&](TypeId Id) { return Contents.Types[Id].isScalar(); };
  const Callee &Declared = Of.Declared;
  return (IsScalar(Of.Result) ||
          Contents.Types[Of.Result].Kind == TypeKind::Void) &&
         all_of(Declared.Parameters, IsScalar) &&
         Declared.Parameters.size() <= 32 &&
         (!Declared.has(Callee::Variadic) ||
          (Declared.has(Callee::PrintfLike) && !Declared.Parameters.empty()));
}

class ModelWriter {
public:
  ModelWriter(const Unit &Contents, const AnnotatedFunction &Of)
      : Contents(Contents), Of(Of), Name(Contents.string(Of.Declared.Name)),
        Result(typeLike(Contents, Of.Result)) {}

  std::string run() const;

private:
  static std::string parameter(size_t Index) {
    return "p" + std::to_string(Index);
  }
  std::string declaration(size_t Index) const;
  std::string forEach(uint32_t Parameters, StringRef Before,
                      StringRef After) const;
  std::string release() const;
  std::string acquisition() const;

  const Unit &Contents;
  const AnnotatedFunction &Of;
  std::string Name;
  std::string Result;
};

std::string ModelWriter::declaration(size_t Index) const {
  bool IsFormat = Of.Declared.has(Callee::Variadic) &&
                  Index + 1 == Of.Declared.Parameters.size();
  return (IsFormat ? "const char *"
                   : typeLike(Contents, Of.Declared.Parameters[Index])) +
         " " + parameter(Index);
}

std::string ModelWriter::forEach(uint32_t Parameters, StringRef Before,
                                 StringRef After) const {
  std::string Text;
  for (size_t Index = 0; Index < Of.Declared.Parameters.size(); ++Index)
    if (Parameters >> Index & 1)
      Text += Before.str() + parameter(Index) + After.str();
  return Text;
}

/// Whatever an object holds is taken to go with it.
std::string ModelWriter::release() const {
  return forEach(Of.TakenParameters, "__heapmend_keep(", ");\n") +
         forEach(Of.TakenParameters, "__heapmend_release(",
                 ", HEAPMEND_MEMORY);\n");
}

/// Only `_Nullable` says that callers have to expect the null. What becomes of
/// a block that it takes is not said for that case.
std::string ModelWriter::acquisition() const {
  return std::string(Of.ReturnsNullable ? "if (__heapmend_allocation_fails())"
                                        : "if (__heapmend_any())") +
         " {\n" + forEach(Of.TakenParameters, "__heapmend_disown(", ");\n") +
         "return 0;\n}\n" + release() +
         "return __heapmend_write(__heapmend_acquire(HEAPMEND_MEMORY), "
         "HEAPMEND_WHOLE);\n";
}

std::string ModelWriter::run() const {
  const Callee &Declared = Of.Declared;
  size_t Count = Declared.Parameters.size();
  std::vector<std::string> Own;
  std::vector<std::string> Twins;
  std::vector<std::string> Passed;
  for (size_t Index = 0; Index < Count; ++Index) {
    Own.push_back(declaration(Index));
    if (Of.TakenParameters >> Index & 1)
      continue;
    bool IsNonNull = (Declared.NonNullParameters >> Index & 1) != 0;
    Twins.push_back(Own.back() +
                    (IsNonNull ? " __attribute__((nonnull))" : ""));
    Passed.push_back(parameter(Index));
  }
  std::string Attributes = "weak";
  if (Declared.has(Callee::Variadic)) {
    Own.emplace_back("...");
    Attributes +=
        ", format(printf, " + utostr(Count) + ", " + utostr(Count + 1) + ")";
  }
  auto List = [](ArrayRef<std::string> Parts) {
    return "(" + (Parts.empty() ? "void" : join(Parts, ", ")) + ")";
  };
  std::string Twin = "__heapmend_unseen_" + Name;
  std::string Text = Result + " " + Twin + List(Twins) + ";\n__attribute__((" +
                     Attributes + ")) " + Result + " " + Name + List(Own) +
                     " {\n";
  bool HasResult = Result != "void";
  bool OnlyReleases = Count == 1 && Passed.empty() && !HasResult;
  Text += forEach(Of.TakenParameters & Declared.NonNullParameters,
                  "__heapmend_read(", ");\n");
  if (!OnlyReleases)
    Text += (HasResult ? Result + " result = " : "") + Twin + "(" +
            join(Passed, ", ") + ");\n";
  Text += forEach(Of.HeldParameters, "__heapmend_keep(", ");\n");
  if (Of.ReturnsOwned && Contents.Types[Of.Result].isPointer())
    return Text + acquisition() + "}\n";
  return Text + release() + (Of.ReturnsNullable ? NullableResult : "") +
         (HasResult ? "return result;\n}\n" : "}\n");
}

} // namespace

std::vector<AnnotatedLibrary> modelsOfAnnotations(ArrayRef<LinkedUnit> Units) {
  StringSet<> Modelled;
  for (const LinkedUnit &Links : Units)
    if (Links.Role != UnitRole::Code)
      for (const Function &Defined : Links.Contents->Functions) {
        StringRef Name = Links.Contents->name(Defined);
        Name.consume_front(ContractPrefix);
        if (!Links.Contents->Callees[Defined.Callee].has(Callee::Static))
          Modelled.insert(Name);
      }

  std::map<std::string, std::string> Sources;
  for (const LinkedUnit &Links : Units) {
    const Unit &Contents = *Links.Contents;
    for (const AnnotatedFunction &One : Contents.Annotated)
      if (Links.Role == UnitRole::Code && canBeModelled(Contents, One) &&
          Modelled.insert(Contents.string(One.Declared.Name)).second)
        Sources[Contents.string(One.Allocator).str()] +=
            ModelWriter(Contents, One).run();
  }
  std::vector<AnnotatedLibrary> Libraries;
  Libraries.reserve(Sources.size());
  for (const auto &[Allocator, Models] : Sources)
    Libraries.push_back({Allocator, "#include <heapmend.h>\n"
                                    "struct object;\n"
                                    "typedef void callback(void);\n" +
                                        Models});
  return Libraries;
}

} // namespace heapmend
