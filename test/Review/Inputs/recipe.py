"""Runs the commands of a CI recipe, and checks the report that it hands on.

    recipe.py github|gitlab RECIPE

The checks are the fields that each service's documentation requires. It prints
each finding, and exits with the status of the first command that fails.
"""

import json
import subprocess
import sys
from pathlib import Path

import yaml


def is_text(value, longest=None):
    return isinstance(value, str) and 0 < len(value) <= (longest or len(value))


def check_place(place):
    assert Path(place["artifactLocation"]["uri"]).is_file()
    region = place["region"]
    assert (1, 1) <= (region["startLine"], region["startColumn"]) \
        < (region["endLine"], region["endColumn"])


def check_sarif(log):
    assert is_text(log["$schema"]) and log["version"] == "2.1.0"
    [run] = log["runs"]
    rules = run["tool"]["driver"]["rules"]
    for rule in rules:
        assert is_text(rule["shortDescription"]["text"], 1024)
        assert is_text(rule["fullDescription"]["text"], 1024)
        assert is_text(rule["id"]) and is_text(rule["help"]["text"])
    for result in run["results"]:
        assert is_text(result["message"]["text"])
        assert is_text(
            result["partialFingerprints"]["primaryLocationLineHash"])
        place = result["locations"][0]["physicalLocation"]
        check_place(place)
        for step in result["codeFlows"][0]["threadFlows"][0]["locations"]:
            check_place(step["location"]["physicalLocation"])
        print("found", result["ruleId"], place["artifactLocation"]["uri"],
              place["region"]["startLine"])


def check_code_quality(entries):
    assert len({one["fingerprint"] for one in entries}) == len(entries)
    for one in entries:
        assert all(is_text(one[key])
                   for key in ("description", "check_name", "fingerprint"))
        assert one["severity"] in (
            "info", "minor", "major", "critical", "blocker")
        path, line = one["location"]["path"], one["location"]["lines"]["begin"]
        assert Path(path).is_file() and not path.startswith(("/", "./"))
        assert isinstance(line, int)
        print("found", one["check_name"], path, line)


def main():
    service, name = sys.argv[1:]
    recipe = yaml.safe_load(Path(name).read_text())
    if service == "github":
        steps = recipe["jobs"]["heapmend"]["steps"]
        commands = [step["run"] for step in steps if "run" in step]
        [report] = [step["with"]["sarif_file"] for step in steps
                    if "upload-sarif" in step.get("uses", "")]
    else:
        commands = recipe["heapmend"]["script"]
        report = recipe["heapmend"]["artifacts"]["reports"]["codequality"]
    status = subprocess.run(["sh", "-ec", "\n".join(commands)]).returncode
    check = check_sarif if service == "github" else check_code_quality
    check(json.loads(Path(report).read_text(encoding="utf-8")))
    return status


if __name__ == "__main__":
    sys.exit(main())
