"""Reads a SARIF log as a consumer would.

    sarif.py show LOG       prints the results, with the source at each place
    sarif.py apply LOG N    applies fix number N of each result that has one
    sarif.py apply LOG N R  does so for result number R alone

If $SARIF_SCHEMA names the official schema, the log is first validated by the
jsonschema program.
"""

import codecs
import collections
import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes, urljoin


def path_of(run, artifact):
    uri = artifact["uri"]
    assert quote(uri, safe="/%!$&'()*+,;=@") == uri, uri
    base = run["originalUriBaseIds"][artifact["uriBaseId"]]["uri"]
    assert base.startswith("file:///") and base.endswith("/"), base
    raw = unquote_to_bytes(urljoin(base, uri)[len("file://"):])
    return Path(os.fsdecode(raw))


def offset_of(data, line, column):
    """Columns count characters, and a byte-order mark is not one."""
    start = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    lines = data[start:].split(b"\n")
    start += sum(len(before) + 1 for before in lines[:line - 1])
    text = lines[line - 1].decode(errors="surrogateescape")
    assert 1 <= column <= len(text) + 1
    return start + len(text[:column - 1].encode(errors="surrogateescape"))


def describe(run, location):
    place = location["physicalLocation"]
    region = place["region"]
    data = path_of(run, place["artifactLocation"]).read_bytes()
    start = offset_of(data, region["startLine"], region["startColumn"])
    text = data[start:].splitlines()[0].decode()
    uri = place["artifactLocation"]["uri"]
    return f"{uri}:{region['startLine']} `{text}`"


def show(run):
    rules = run["tool"]["driver"]["rules"]
    for result in run["results"]:
        assert rules[result["ruleIndex"]]["id"] == result["ruleId"]
        assert (result["fingerprints"].items()
                < result["partialFingerprints"].items())
        print(result["ruleId"], describe(run, result["locations"][0]),
              result["message"]["text"])
        print("  id", result["fingerprints"]["heapmendId/v1"])
        for step in result["codeFlows"][0]["threadFlows"][0]["locations"]:
            print("  step", step["nestingLevel"],
                  describe(run, step["location"]),
                  step["location"]["message"]["text"])
        for place in result.get("relatedLocations", []):
            if "id" in place:
                print("  related", place["id"], describe(run, place),
                      place["message"]["text"])
        for fix in result.get("fixes", []):
            print("  fix", fix["description"]["text"])
        for name, value in result.get("properties", {}).items():
            print(f"  {name}", value)


def edit_of(data, replacement):
    region = replacement["deletedRegion"]
    content = replacement.get("insertedContent", {"text": ""})
    if "byteOffset" in region:
        start = region["byteOffset"]
        end = start + region["byteLength"]
    else:
        start = offset_of(data, region["startLine"], region["startColumn"])
        end = offset_of(data, region["endLine"], region["endColumn"])
    if "binary" in content:
        return start, end, codecs.decode(content["binary"].encode(), "base64")
    return start, end, content["text"].encode()


def apply(run, number, only=None):
    edits = collections.defaultdict(list)
    for result in run["results"][only - 1:only] if only else run["results"]:
        for fix in result.get("fixes", [])[number - 1:number]:
            for change in fix["artifactChanges"]:
                path = path_of(run, change["artifactLocation"])
                edits[path] += [edit_of(path.read_bytes(), replacement)
                                for replacement in change["replacements"]]
    for path, changes in edits.items():
        data = path.read_bytes()
        limit = len(data)
        for start, end, text in sorted(changes, reverse=True):
            assert start <= end <= limit, f"replacements overlap in {path}"
            data = data[:start] + text + data[end:]
            limit = start
        path.write_bytes(data)


def main():
    action, name, *rest = sys.argv[1:]
    if schema := os.environ.get("SARIF_SCHEMA"):
        subprocess.run(["jsonschema", "-i", name, schema], check=True)
    log = json.loads(Path(name).read_bytes())
    assert log["version"] == "2.1.0"
    [run] = log["runs"]
    assert run["tool"]["driver"]["name"] == "heapmend"
    assert run["columnKind"] == "unicodeCodePoints"
    sys.stdout.reconfigure(encoding="utf-8")
    if action == "show":
        show(run)
    else:
        apply(run, *map(int, rest))


if __name__ == "__main__":
    main()
