#include "Driver/Configuration.h"
#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/YAMLParser.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned MaxReleasedArgument = 16;

class Parser {
public:
  Parser(StringRef Path, StringRef Text, Configuration &Into) : Into(Into) {
    Messages.setDiagHandler(
        [](const SMDiagnostic &Heard, void *Self) {
          std::string &First = static_cast<Parser *>(Self)->FirstError;
          if (First.empty())
            First =
                (Heard.getFilename() + ":" + Twine(Heard.getLineNo()) + ":" +
                 Twine(Heard.getColumnNo() + 1) + ": " + Heard.getMessage())
                    .str();
        },
        this);
    Stream =
        std::make_unique<yaml::Stream>(MemoryBufferRef(Text, Path), Messages);
  }

  Error run() {
    bool IsFirst = true;
    for (yaml::Document &Document : *Stream) {
      yaml::Node *Top = Document.getRoot();
      if (!Top || isa<yaml::NullNode>(Top))
        continue;
      if (!std::exchange(IsFirst, false))
        reject(Top, "expected one document, and this is a second");
      readTop(Top);
    }
    return FirstError.empty() ? Error::success() : failure(FirstError);
  }

private:
  using Reader = std::function<void(yaml::Node *)>;

  void reject(yaml::Node *At, const Twine &Message) {
    // A missing value has no position of its own.
    Stream->printError(isa<yaml::NullNode>(At) && Key ? Key : At, Message);
  }

  std::string text(yaml::Node *From, const Twine &Expected) {
    SmallString<64> Storage;
    if (auto *Scalar = dyn_cast<yaml::ScalarNode>(From))
      return Scalar->getValue(Storage).trim().str();
    reject(From, "expected " + Expected);
    return "";
  }

  size_t choice(yaml::Node *From, ArrayRef<StringRef> Valid) {
    std::string Choices = "one of: " + join(Valid, ", ");
    std::string Given = text(From, Choices);
    size_t Index =
        std::find(Valid.begin(), Valid.end(), StringRef(Given).lower()) -
        Valid.begin();
    if (Index == Valid.size())
      reject(From, "'" + Given + "' is not " + Choices);
    return Index;
  }
  bool truth(yaml::Node *From) { return choice(From, {"true", "false"}) == 0; }

  std::string identifier(yaml::Node *From) {
    std::string Name = text(From, "the name of a C function");
    if (Name.empty() || isDigit(Name[0]) ||
        !all_of(Name, [](char C) { return isAlnum(C) || C == '_'; }))
      reject(From, "'" + Name + "' is not the name of a C function");
    return Name;
  }

  /// A single item stands for a list of one, and nothing for an empty list.
  void list(yaml::Node *From, const Reader &ReadItem) {
    if (auto *Items = dyn_cast<yaml::SequenceNode>(From))
      for (yaml::Node &Item : *Items)
        ReadItem(&Item);
    else if (!isa<yaml::NullNode>(From))
      ReadItem(From);
  }

  void mapping(yaml::Node *From,
               ArrayRef<std::pair<StringRef, Reader>> Fields) {
    std::string Valid;
    for (const auto &Field : Fields)
      Valid += (Valid.empty() ? "" : ", ") + Field.first.str();
    auto *Entries = dyn_cast<yaml::MappingNode>(From);
    if (!Entries)
      return reject(From,
                    "expected `key: value` lines; the keys are: " + Valid);
    StringSet<> Seen;
    for (yaml::KeyValueNode &Entry : *Entries) {
      Key = Entry.getKey();
      if (!Key || !Entry.getValue())
        return;
      std::string Name = text(Key, "a key");
      const auto *Field =
          std::find_if(Fields.begin(), Fields.end(),
                       [&](const auto &One) { return One.first == Name; });
      if (Field == Fields.end())
        reject(Key,
               "unknown key '" + Twine(Name) + "'; the keys are: " + Valid);
      else if (!Seen.insert(Name).second)
        reject(Key, "'" + Name + "' is given twice");
      else
        Field->second(Entry.getValue());
    }
  }

  unsigned position(yaml::Node *From) {
    unsigned Number = 0;
    if (!StringRef(text(From, "a number")).getAsInteger(10, Number) &&
        Number >= 1 && Number <= MaxReleasedArgument)
      return Number;
    reject(From, "expected a number from 1 to " + Twine(MaxReleasedArgument));
    return 1;
  }

  /// Reads a list of functions or fields, of which \p Holds is to be true.
  Reader claims(std::map<std::string, bool> &Said, bool Holds, bool OfFields) {
    return [this, &Said, Holds, OfFields](yaml::Node *From) {
      list(From, [&](yaml::Node *At) {
        std::string Name = OfFields ? text(At, "a field") : identifier(At);
        if (OfFields && !StringRef(Name).contains('.'))
          reject(At, "'" + Name + "' is not of the form struct_tag.field");
        if (Said.try_emplace(Name, Holds).first->second != Holds)
          reject(At, "the opposite has been said of '" + Name + "'");
      });
    };
  }

  Reader arguments(std::map<std::string, uint32_t> &Said) {
    return [this, &Said](yaml::Node *From) {
      list(From, [&](yaml::Node *Item) {
        std::string Name;
        unsigned Number = 1;
        mapping(Item,
                {{"function", [&](yaml::Node *At) { Name = identifier(At); }},
                 {"argument", [&](yaml::Node *At) { Number = position(At); }}});
        if (Name.empty())
          reject(Item, "an argument needs its 'function'");
        Said[Name] |= 1U << (Number - 1);
      });
    };
  }

  void readOwnership(yaml::Node *From) {
    OwnershipOverrides &Said = Into.Ownership;
    mapping(From,
            {{"returns-owned", claims(Said.ReturnsOwned, true, false)},
             {"returns-borrowed", claims(Said.ReturnsOwned, false, false)},
             {"takes", arguments(Said.Takes)},
             {"borrows", arguments(Said.Borrows)},
             {"owning-fields", claims(Said.Owns, true, true)},
             {"borrowing-fields", claims(Said.Owns, false, true)}});
  }

  void readTrusted(yaml::Node *From) {
    TrustedFunctions &Said = Into.Ownership.Trusted;
    mapping(From, {{"borrowers", arguments(Said.Borrowers)},
                   {"destructors", claims(Said.Destructors, true, false)}});
  }

  void readAllocator(yaml::Node *From) {
    AllocatorPair Pair;
    mapping(
        From,
        {{"allocate", [&](yaml::Node *At) { Pair.Allocate = identifier(At); }},
         {"release", [&](yaml::Node *At) { Pair.Release = identifier(At); }},
         {"reallocate",
          [&](yaml::Node *At) { Pair.Reallocate = identifier(At); }},
         {"argument", [&](yaml::Node *At) { Pair.Argument = position(At); }},
         {"can-fail", [&](yaml::Node *At) { Pair.CanFail = truth(At); }},
         {"kind", [&](yaml::Node *At) {
            Pair.IsMemory = choice(At, {"memory", "resource"}) == 0;
          }}});
    if (Pair.Allocate.empty() || Pair.Release.empty())
      reject(From, "an allocator needs both 'allocate' and 'release'");
    for (const AllocatorPair &Other : Into.Allocators)
      if (Other.Allocate == Pair.Allocate)
        reject(From, "'" + Pair.Allocate + "' is already an allocator");
    Into.Allocators.push_back(std::move(Pair));
  }

  void readLastResort(yaml::Node *From) {
    constexpr const char *Expected = "`return`, or a call with at most one "
                                     "number or string, as in `abort()`";
    LastResort &Way = Into.Failures.Otherwise;
    std::string Given = text(From, Expected);
    SmallVector<StringRef, 4> Parts;
    Regex Call(
        R"(^([A-Za-z_][A-Za-z0-9_]*) *\( *(-?[0-9]{1,9}|"([^"\[:cntrl:]]|\\.)*")? *\);?$)");
    if (Given == "return")
      Way.Kind = LastResort::Form::Return;
    else if (Call.match(Given, &Parts))
      Way = {LastResort::Form::Call, Parts[1].str(), Parts[2].str()};
    else
      reject(From, Twine("expected ") + Expected);
  }

  void readFailureValue(yaml::Node *From) {
    std::string Name;
    std::string Value;
    mapping(From, {{"function", [&](yaml::Node *At) { Name = identifier(At); }},
                   {"value",
                    [&](yaml::Node *At) { Value = text(At, "a constant"); }}});
    if (Name.empty() || Value.empty())
      reject(From, "a failure value needs both 'function' and 'value'");
    Into.Failures.Values[Name].push_back(std::move(Value));
  }

  /// Accepts the forms that shells and Windows give a relative path.
  std::string path(yaml::Node *From) {
    std::string Given = text(From, "a path");
    std::replace(Given.begin(), Given.end(), '\\', '/');
    StringRef Plain = StringRef(Given).rtrim('/');
    Plain.consume_front("./");
    if (Plain.empty())
      reject(From, "expected a path");
    return Plain.str();
  }

  void readModel(yaml::Node *From) {
    std::string Given = path(From);
    Into.Models.push_back(realPath(Into.Directory, Given));
    if (!sys::fs::is_regular_file(Into.Models.back()))
      reject(From, "there is no file '" + Given + "'");
  }

  void readDisabledRule(yaml::Node *From) {
    if (Expected<RuleSet> Named =
            findingRulesNamed(text(From, "the name of a rule")))
      Into.DisabledRules |= *Named;
    else
      reject(From, toString(Named.takeError()));
  }

  void readTop(yaml::Node *From) {
    auto ReadExclusion = [&](yaml::Node *At) {
      Into.Exclude.push_back(path(At));
    };
    auto ReadOwn = [&](yaml::Node *At) { Into.Own.push_back(path(At)); };
    auto ReadModel = [&](yaml::Node *At) { readModel(At); };
    auto ReadAllocator = [&](yaml::Node *At) { readAllocator(At); };
    auto ReadFailureValue = [&](yaml::Node *At) { readFailureValue(At); };
    auto ReadRule = [&](yaml::Node *At) { readDisabledRule(At); };
    mapping(From,
            {{"version", [&](yaml::Node *At) { choice(At, {"1"}); }},
             {"allocation-can-fail",
              [&](yaml::Node *At) { Into.AllocationCanFail = truth(At); }},
             {"exclude", [&](yaml::Node *At) { list(At, ReadExclusion); }},
             {"models", [&](yaml::Node *At) { list(At, ReadModel); }},
             {"allocators", [&](yaml::Node *At) { list(At, ReadAllocator); }},
             {"skip-failed-allocations",
              [&](yaml::Node *At) { Into.SkipsFailedAllocations = truth(At); }},
             {"leaks-at-exit",
              [&](yaml::Node *At) { Into.ReportsLeaksAtExit = truth(At); }},
             {"arenas", claims(Into.Ownership.ReturnsOwned, false, false)},
             {"ownership", [&](yaml::Node *At) { readOwnership(At); }},
             {"own-code", [&](yaml::Node *At) { list(At, ReadOwn); }},
             {"on-failure", [&](yaml::Node *At) { readLastResort(At); }},
             {"failure-values",
              [&](yaml::Node *At) { list(At, ReadFailureValue); }},
             {"trusted", [&](yaml::Node *At) { readTrusted(At); }},
             {"disabled-rules", [&](yaml::Node *At) { list(At, ReadRule); }}});
  }

  Configuration &Into;
  SourceMgr Messages;
  std::unique_ptr<yaml::Stream> Stream;
  yaml::Node *Key = nullptr;
  std::string FirstError;
};

} // namespace

static bool matchesAnyPattern(ArrayRef<std::string> Patterns, StringRef Path,
                              StringRef Directory) {
  if (Patterns.empty())
    return false;
  std::string Relative = relativePath(Path, Directory);
  return any_of(Patterns, [&](const std::string &Pattern) {
    std::string Subject =
        sys::path::is_absolute(Pattern) ? Path.str() : Relative;
    return matchesPath(Pattern, Subject);
  });
}

bool Configuration::excludes(StringRef Path) const {
  return matchesAnyPattern(Exclude, Path, Directory);
}

bool Configuration::owns(StringRef Path) const {
  return matchesAnyPattern(Own, Path, Directory);
}

/// These look like spaces, and the parser would complain of something else.
static Error checkIndentation(StringRef Path, StringRef Text) {
  for (unsigned Number = 1; !Text.empty(); ++Number) {
    StringRef Line;
    std::tie(Line, Text) = Text.split('\n');
    Line = Line.ltrim(' ');
    bool IsTab = startsWith(Line, "\t") && !Line.trim().empty() &&
                 !startsWith(Line.trim(), "#");
    if (IsTab || startsWith(Line, "\xc2\xa0") ||
        Line.split('#').first.contains(":\xc2\xa0") ||
        startsWith(Line, "-\xc2\xa0"))
      return failure(Path + ":" + Twine(Number) + ": use spaces here, not " +
                     (IsTab ? "a tab" : "a no-break space"));
  }
  return Error::success();
}

Expected<Configuration> readConfiguration(StringRef Path) {
  Expected<std::string> Text = readTextFile(Path);
  if (!Text)
    return Text.takeError();
  if (Error Failure = checkIndentation(Path, *Text))
    return Failure;
  Configuration Read;
  Read.Directory = realPath("", sys::path::parent_path(Path));
  if (Error Failure = Parser(Path, *Text, Read).run())
    return Failure;
  return Read;
}

} // namespace heapmend
