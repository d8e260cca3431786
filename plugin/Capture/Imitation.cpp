#include "Capture/Imitation.h"
#include "Capture/CompileCommand.h"
#include "Capture/CompilerProbe.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include <mutex>

using namespace llvm;

namespace heapmend {
namespace {

/// Values of __STDC_VERSION__.
constexpr uint64_t C99 = 199901;
constexpr uint64_t C11 = 201112;
constexpr uint64_t C17 = 201710;
constexpr uint64_t C23 = 202311;
constexpr unsigned FirstClangWithC23 = 19;

/// 0 if it is not defined.
uint64_t numberOf(const MacroTable &Macros, const char *Name) {
  auto Found = Macros.find(Name);
  uint64_t Number = 0;
  return Found != Macros.end() &&
                 to_integer(StringRef(Found->second).rtrim('L'), Number, 10)
             ? Number
             : 0;
}

/// These have to agree with Clang's own types and headers.
bool staysClangs(StringRef Name, StringRef Body) {
  for (StringRef Family :
       {"__INT",      "__UINT",    "__FLT",     "__DBL",
        "__LDBL",     "__DEC",     "__BFLT",    "__SIZE_",
        "__PTRDIFF_", "__WCHAR_",  "__WINT_",   "__SIG_ATOMIC_",
        "__CHAR16_",  "__CHAR32_", "__SCHAR_",  "__SHRT_",
        "__LONG_",    "__LLONG_",  "__BOOL_",   "__BITINT_",
        "__POINTER_", "__CLANG_",  "__OPENCL_", "__MEMORY_SCOPE_",
        "__FPCLASS_", "__has_"})
    if (startsWith(Name, Family))
      return true;
  // A keyword of GCC's, such as `__seg_gs`.
  return Body.contains("__attribute__");
}

std::vector<std::string> differences(const MacroTable &Own,
                                     const MacroTable &Wanted) {
  std::vector<std::string> Flags;
  auto IsIn = [](const MacroTable &Table, const MacroTable::value_type &One) {
    auto Same = Table.find(One.first);
    return Same != Table.end() && Same->second == One.second;
  };
  // `int32_t` has one width, but may be a `long` or an `int`.
  auto IsReplaced = [&](const MacroTable::value_type &One) {
    bool NamesInteger =
        StringRef(One.first).contains("INT") && endsWith(One.first, "_TYPE__");
    return !staysClangs(One.first, One.second) ||
           (NamesInteger && Wanted.count(One.first) != 0);
  };
  for (const auto &One : Own)
    if (IsReplaced(One) && !IsIn(Wanted, One))
      Flags.push_back("-U" + StringRef(One.first).split('(').first.str());
  for (const auto &One : Wanted)
    if (IsReplaced(One) && !IsIn(Own, One))
      Flags.push_back("-D" + One.first + "=" + One.second);
  return Flags;
}

/// What headers take for granted in a GCC of that version.
void addExtensionsOfGcc(uint64_t Version, const MacroTable &Own,
                        std::vector<std::string> &Flags) {
  Flags.insert(Flags.end(),
               {"-D__builtin_va_arg_pack()=__extension__({ __builtin_va_list "
                "__rest; __builtin_va_arg(__rest, void *); })",
                "-D__builtin_va_arg_pack_len()=((int)(__SIZE_TYPE__)"
                "__builtin_va_arg_pack())"});
  if (Version >= 7) {
    // Qualified, since <math.h> has them beside their twins in a _Generic.
    Flags.insert(Flags.end(),
                 {"-D_Float32=volatile float", "-D_Float32x=volatile double",
                  "-D_Float64=volatile double",
                  "-D_Float64x=volatile long double",
                  Own.count("__SIZEOF_FLOAT128__")
                      ? "-D_Float128=__float128"
                      : "-D_Float128=volatile long double"});
    for (std::string Operation : {"add", "sub", "mul"})
      Flags.push_back(("-D__builtin_" + Twine(Operation) +
                       "_overflow_p(a,b,c)=__builtin_" + Operation +
                       "_overflow(a, b, &(__typeof__((void)0, c)){0})")
                          .str());
  }
  if (Own.count("__AVR__") != 0)
    Flags.insert(Flags.end(),
                 {"-D__memx=", "-D__int24=long", "-D__uint24=unsigned long"});
  // Clang's attribute names no deallocator.
  if (Version >= 11)
    Flags.emplace_back("-D__malloc__(...)=__malloc__");
}

std::vector<std::string> defaultsOf(const CompilerProfile &Theirs) {
  uint64_t Standard = numberOf(Theirs.Macros, "__STDC_VERSION__");
  std::vector<std::string> Flags{Standard > C17    ? "-std=gnu2x"
                                 : Standard == C17 ? "-std=gnu17"
                                 : Standard == C11 ? "-std=gnu11"
                                 : Standard == C99 ? "-std=gnu99"
                                                   : "-std=gnu89",
                                 Theirs.Macros.count("__CHAR_UNSIGNED__")
                                     ? "-funsigned-char"
                                     : "-fsigned-char",
                                 "-nostdlibinc"};
  if (numberOf(Theirs.Macros, "__ARM_SIZEOF_MINIMAL_ENUM") == 1)
    Flags.emplace_back("-fshort-enums");
  // After Clang's own headers, where the system's always are.
  for (const std::string &Directory : Theirs.SystemDirectories)
    Flags.insert(Flags.end(), {"-idirafter", Directory});
  return Flags;
}

/// Empty if Clang has no such target.
MacroTable macrosOfClang(std::vector<std::string> Flags,
                         const std::string &Target) {
  Flags.insert(Flags.end(), {"--target=" + Target, "-xc", "/dev/null"});
  CompileCommand Command = CompileCommand::forClang("/", Flags);
  for (;;) {
    std::vector<UnitHeader> Planned;
    if (errorToBool(Command.plan().moveInto(Planned)) || Planned.empty())
      return {};
    std::string Text;
    std::string Complaint = toString(predefinesOf(Planned[0]).moveInto(Text));
    if (Complaint.empty())
      return readDefinitions(Text);
    if (StringRef(Complaint).contains("triple") ||
        !Command.dropFlagsQuotedIn(Complaint))
      return {};
  }
}

bool haveSameWidths(const MacroTable &A, const MacroTable &B) {
  return all_of(
      ArrayRef<const char *>{"__SIZEOF_POINTER__", "__SIZEOF_INT__",
                             "__SIZEOF_LONG__"},
      [&](const char *Name) { return numberOf(A, Name) == numberOf(B, Name); });
}

Imitation imitate(const CompilerProfile &Theirs,
                  const std::vector<std::string> &Flags) {
  Imitation Made;
  if (numberOf(Theirs.Macros, "__clang_major__") == clangMajor())
    return Made;
  Made.Defaults = defaultsOf(Theirs);
  uint64_t GccVersion = numberOf(Theirs.Macros, "__GNUC__");
  uint64_t Standard = numberOf(Theirs.Macros, "__STDC_VERSION__");
  Made.HasKeywordsOfC23 =
      Standard >= C23 || (Standard > C17 && GccVersion >= 13);
  std::vector<std::string> All = Made.Defaults;
  append_range(All, Flags);
  // One with the same widths can stand in for a target that Clang lacks.
  for (const char *Target : {Theirs.Target.c_str(), "arm-none-eabi",
                             "aarch64-none-elf", "msp430-none-elf"}) {
    MacroTable Own = macrosOfClang(All, Target);
    if (Own.empty() || !haveSameWidths(Own, Theirs.Macros))
      continue;
    Made.Target = Target;
    Made.Macros = differences(Own, Theirs.Macros);
    if (!Theirs.Macros.count("__clang__"))
      addExtensionsOfGcc(GccVersion, Own, Made.Macros);
    return Made;
  }
  Made.Problem = "Clang has no target with the widths of " + Theirs.Target;
  return Made;
}

} // namespace

const Imitation &imitationOf(const std::string &Path,
                             const std::vector<std::string> &Flags) {
  static std::mutex Lock;
  static std::map<std::pair<std::string, std::vector<std::string>>, Imitation>
      Known;
  std::lock_guard<std::mutex> Guard(Lock);
  auto [Entry, IsNew] = Known.try_emplace({Path, Flags});
  if (!IsNew)
    return Entry->second;
  if (Expected<CompilerProfile> Theirs = probeCompiler(Path, Flags))
    Entry->second = imitate(*Theirs, Flags);
  else
    Entry->second.Problem =
        Path + " does not tell its own: " + toString(Theirs.takeError());
  return Entry->second;
}

ArrayRef<const char *> keywordsOfC23() {
  // Those that a header of C17 defines are spelled as it has them.
  static constexpr const char *Macros[] = {
      "-Dbool=_Bool",
      "-Dtrue=1",
      "-Dfalse=0",
      "-Dstatic_assert=_Static_assert",
      "-Dthread_local=_Thread_local",
      "-Dalignas=_Alignas",
      "-Dalignof=_Alignof",
      "-Dnullptr=((void *)0)",
      "-Dnullptr_t=__typeof__((void *)0)",
      "-Dconstexpr=const",
      "-Dtypeof=__typeof__",
      "-Dtypeof_unqual(x)=__typeof__((void)0, *(__typeof__(x) *)0)"};
  return clangMajor() < FirstClangWithC23 ? Macros : ArrayRef<const char *>();
}

} // namespace heapmend
