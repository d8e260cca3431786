// SARIF 2.1.0, from any analyser.

#include "Support/Failure.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Json.h"
#include "Triage/Hints/Readers/Lines.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A part of a log that may be missing, as nearly all of SARIF's may.
class SarifPart {
public:
  SarifPart(const json::Value *Value = nullptr) : Value(Value) {}

  explicit operator bool() const { return Value != nullptr; }
  SarifPart operator[](StringRef Key) const {
    const json::Object *Members = Value ? Value->getAsObject() : nullptr;
    return Members ? Members->get(Key) : nullptr;
  }
  SarifPart at(std::optional<size_t> Index) const {
    return Index && *Index < items().size() ? &items()[*Index] : nullptr;
  }
  ArrayRef<json::Value> items() const {
    const json::Array *Items = Value ? Value->getAsArray() : nullptr;
    if (!Items)
      return {};
    return {Items->data(), Items->size()};
  }
  StringRef text() const {
    return Value && Value->getAsString() ? *Value->getAsString() : "";
  }
  std::optional<size_t> index() const {
    if (!Value || !Value->getAsInteger() || *Value->getAsInteger() < 0)
      return std::nullopt;
    return *Value->getAsInteger();
  }

private:
  const json::Value *Value;
};

std::string pathOfUri(StringRef Uri) {
  if (Uri.consume_front("file:")) {
    // The host, if any, and the slash before a drive.
    if (Uri.consume_front("//"))
      Uri = Uri.substr(Uri.find('/'));
    if (Uri.size() > 2 && Uri[2] == ':')
      Uri = Uri.drop_front();
  }
  std::string Path;
  for (size_t At = 0; At < Uri.size(); ++At) {
    uint8_t Byte = 0;
    bool IsEscape = Uri[At] == '%' && At + 2 < Uri.size() &&
                    !Uri.substr(At + 1, 2).getAsInteger(16, Byte);
    Path += IsEscape ? char(Byte) : Uri[At];
    At += IsEscape ? 2 : 0;
  }
  return json::isUTF8(Path) ? Path : json::fixUTF8(Path);
}

bool isLiveResult(SarifPart Result) {
  StringRef Kind = Result["kind"].text();
  if (Kind == "pass" || Kind == "notApplicable" ||
      Result["baselineState"].text() == "absent")
    return false;
  ArrayRef<json::Value> Suppressions = Result["suppressions"].items();
  return Suppressions.empty() ||
         any_of(Suppressions, [](const json::Value &One) {
           StringRef Status = SarifPart(&One)["status"].text();
           return Status == "rejected" || Status == "underReview";
         });
}

/// From `CWE-416` or `external/cwe/cwe-416`.
void addWeakness(StringRef Name, std::vector<unsigned> &Into) {
  size_t At = Name.rfind_insensitive("cwe-");
  if (unsigned Number = 0;
      At != StringRef::npos && !Name.substr(At + 4).getAsInteger(10, Number))
    Into.push_back(Number);
}

/// Those that a result or a rule names, in any tool's way.
void addWeaknesses(SarifPart Part, std::vector<unsigned> &Into) {
  auto AddTaxon = [&](SarifPart Taxon) {
    bool IsCwe =
        Taxon["toolComponent"]["name"].text().equals_insensitive("cwe");
    addWeakness((IsCwe ? "cwe-" : "") + Taxon["id"].text().str(), Into);
  };
  for (const json::Value &Taxon : Part["taxa"].items())
    AddTaxon(&Taxon);
  for (const json::Value &Relation : Part["relationships"].items())
    AddTaxon(SarifPart(&Relation)["target"]);
  for (StringRef Key : {"tags", "cwe"}) {
    addWeakness(Part["properties"][Key].text(), Into);
    for (const json::Value &Tag : Part["properties"][Key].items())
      addWeakness(SarifPart(&Tag).text(), Into);
  }
}

/// Without what wraps it: csdiff's `CLANG_WARNING: warning[unix.Malloc]`, or
/// the type that follows Coverity's checker.
StringRef bareRule(StringRef Id) {
  if (StringRef Inner = Id; Id.contains("_WARNING: ") && skipPast(Inner, "["))
    return Inner.split(']').first;
  StringRef Checker = Id.take_front(Id.find_first_of("/: "));
  return Checker.contains('_') && Checker == Checker.upper() ? Checker : Id;
}

/// Coverity's flow has captions, and its callees' events after all the others.
void keepCoverityEvents(AnalyserFinding &Finding) {
  std::vector<AnalyserEvent> Kept;
  for (const AnalyserEvent &One : Finding.Path)
    if (StringRef Text = One.Message; Text.consume_front("Event #") &&
                                      skipDigits(Text) &&
                                      Text.consume_front(": "))
      Kept.push_back({One.Place, Text.split(" See details in").first.str()});
  StringRef Message = StringRef(Finding.Message).split('\n').first;
  Message.consume_front(Finding.Rule + ": ");
  Finding.Message = Message.str();
  if (!Kept.empty())
    Finding.Path = std::move(Kept);
}

class SarifRun {
public:
  explicit SarifRun(SarifPart Run) : Run(Run) {
    auto AddRules = [&](SarifPart Component) {
      for (const json::Value &Rule : Component["rules"].items())
        Rules.try_emplace(SarifPart(&Rule)["id"].text(), &Rule);
    };
    AddRules(Run["tool"]["driver"]);
    for (const json::Value &Extension : Run["tool"]["extensions"].items())
      AddRules(&Extension);
  }

  AnalyserFinding findingOf(SarifPart Result) const {
    AnalyserFinding New;
    StringRef Tool = Run["tool"]["driver"]["name"].text();
    New.Tool = startsWith(Tool, "GNU C") ? "GCC"
               : Tool == "clang"         ? "Clang"
               : Tool.empty()            ? "SARIF"
                                         : Tool.str();
    StringRef Id = ruleIdOf(Result);
    New.Rule = bareRule(Id).str();
    New.Message = Result["message"]["text"].text().str();
    New.Place = eventOf(Result["locations"].at(0)).Place;
    addWeaknesses(Result, New.Weaknesses);
    addWeaknesses(Rules.lookup(Id), New.Weaknesses);
    for (const json::Value &Listed :
         Result["codeFlows"].at(0)["threadFlows"].at(0)["locations"].items()) {
      SarifPart Step(&Listed);
      if (!Step["location"])
        Step = Run["threadFlowLocations"].at(Step["index"].index());
      New.Path.push_back(eventOf(Step["location"]));
    }
    addRelated(Result, New);
    if (New.Tool == "Coverity")
      keepCoverityEvents(New);
    return New;
  }

private:
  /// A longer chain of base directories is taken for a cycle.
  static constexpr unsigned MostBases = 16;

  StringRef ruleIdOf(SarifPart Result) const {
    for (SarifPart Id : {Result["ruleId"], Result["rule"]["id"]})
      if (Id)
        return Id.text();
    return Run["tool"]["driver"]["rules"]
        .at(Result["ruleIndex"].index())["id"]
        .text();
  }

  /// A base that the log does not define is left out: it is the project's top.
  std::string fileOf(SarifPart Artifact) const {
    if (!Artifact["uri"])
      Artifact = Run["artifacts"].at(Artifact["index"].index())["location"];
    std::string Uri = Artifact["uri"].text().str();
    for (unsigned Count = 0; Count < MostBases && !startsWith(Uri, "/") &&
                             !StringRef(Uri).contains(":/");
         ++Count) {
      Artifact = Run["originalUriBaseIds"][Artifact["uriBaseId"].text()];
      if (StringRef Base = Artifact["uri"].text(); !Base.empty())
        Uri.insert(0, Base.str() + (endsWith(Base, "/") ? "" : "/"));
    }
    return pathOfUri(Uri);
  }

  AnalyserEvent eventOf(SarifPart Location) const {
    AnalyserEvent New;
    SarifPart Physical = Location["physicalLocation"];
    New.Place.File = fileOf(Physical["artifactLocation"]);
    New.Place.Line = Physical["region"]["startLine"].index().value_or(0);
    New.Place.Column = Physical["region"]["startColumn"].index().value_or(0);
    New.Place.Function =
        Location["logicalLocations"].at(0)["name"].text().str();
    New.Message = Location["message"]["text"].text().str();
    return New;
  }

  /// CodeQL tells what a place is by the words before its link, as in
  /// `freed by [call to free](1)`.
  void addRelated(SarifPart Result, AnalyserFinding &Finding) const {
    StringMap<StringRef> Leads;
    for (StringRef Rest = Finding.Message; Rest.contains("](");) {
      auto [Lead, Link] = Rest.split("](");
      Leads.try_emplace(Link.take_while(isDigit), Lead);
      Rest = Link;
    }
    for (const json::Value &Listed : Result["relatedLocations"].items()) {
      AnalyserEvent &New = Finding.Related.emplace_back(eventOf(&Listed));
      if (std::optional<size_t> Id = SarifPart(&Listed)["id"].index())
        New.Message.insert(0, Leads.lookup(std::to_string(*Id)).str());
    }
  }

  SarifPart Run;
  StringMap<SarifPart> Rules;
};

} // namespace

Expected<size_t> readSarif(const json::Value &Log, std::vector<Hint> &Into) {
  StringRef Version = SarifPart(&Log)["version"].text();
  if (startsWith(Version, "1.") || startsWith(Version, "2.0"))
    return failure("is SARIF " + Version + "; have the tool write 2.1.0");
  if (!Log.getAsObject()->getArray("runs"))
    return failure("not valid SARIF: `runs` is not a list");
  size_t Count = 0;
  for (const json::Value &Listed : SarifPart(&Log)["runs"].items()) {
    SarifRun Run(&Listed);
    for (const json::Value &Result : SarifPart(&Listed)["results"].items()) {
      if (++Count; !Result.getAsObject())
        return failure("not valid SARIF: result " + Twine(Count) +
                       " is not an object");
      if (!isLiveResult(&Result))
        continue;
      Hint New = hintOf(Run.findingOf(&Result));
      New.LogLine = Count - 1;
      if (!New.Kinds.empty() || !isPlainWarning(New.Title))
        Into.push_back(std::move(New));
    }
  }
  return Count;
}

} // namespace heapmend
