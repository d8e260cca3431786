"""Prints the patch, suggestion or refusal of each bug in a JSON report."""
import json
import sys

bugs = json.load(sys.stdin)["bugs"]
for bug in sorted(bugs, key=lambda bug: (bug["file"], bug["line"])):
    if bug["patches"]:
        print(f"{bug['function']}: patch: {bug['patches'][0]['effect']}")
    elif bug["suggestions"]:
        best = bug["suggestions"][0]
        print(f"{bug['function']}: suggestion: {best['effect']}")
        for one in best["assumptions"]:
            print(f"  {one['rule']}: {one['question']}")
            if one.get("declaration"):
                print("  declare: " + " ".join(one["declaration"].split()))
    else:
        print(f"{bug['function']}: none: {bug.get('unrepaired')}")
