#!/usr/bin/env bash
# A user's script for release 0.2.0. Run it in a copy of project/.

run() {
  heapmend "$@" >log 2>&1
  echo "heapmend $*: status $?"
}

# fields FILE EXPRESSION
fields() {
  python3 -c 'import json, sys
for one in eval(sys.argv[2], {"it": json.load(open(sys.argv[1]))}):
    print(" ", *one)' "$@"
}

run check --quiet -j 2 --json report.json --sarif report.sarif --html page.html
fields report.json 'sorted([bug[key] for key in
  ("id", "kind", "file", "function", "line", "column")] for bug in it["bugs"])'
fields report.json '[[it["version"]] + [it["stats"][key] for key in
  ("units", "skipped_units", "functions", "ignored_bugs", "baseline_bugs")]]'
fields report.sarif 'sorted([one["ruleId"], one["fingerprints"]["heapmendId/v1"]]
  for one in it["runs"][0]["results"])'

run check . --root . --config .heapmend.yaml --baseline baseline.json --json=new.json
fields new.json 'sorted([bug["function"]] for bug in it["bugs"])'
run check --baseline baseline.json --function known_bad
run check --kind null-dereference --path src --no-cache --verbose
run check --kind none
run check --function known_bad --write-baseline again.json
cmp baseline.json again.json && echo "  the same baseline"

run repair -j1 --seed 0 --patch fix.patch --export-fixes fixes.yaml --timings timings.json
cat fix.patch
fields timings.json '[sorted(it["bugs"][0])]'
run repair --apply --baseline baseline.json
run check --baseline baseline.json
run run -- sh -c 'exit 7'
