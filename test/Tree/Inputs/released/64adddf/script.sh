#!/usr/bin/env bash
# A user's script for commit 64adddf. Run it in a copy of project/.

run() {
  heapmend "$@" >log 2>&1
  echo "heapmend $*: status $?"
}

# show FILE EXPRESSION
show() {
  python3 -c 'import json, sys
for row in sorted(eval(sys.argv[2], {"it": json.load(open(sys.argv[1]))})):
    print(" ", *row)' "$@"
}

run check --json report.json --code-quality quality.json
show report.json '[[site[key] for key in ("function", "id", "file", "line", "column")]
  + [bug["kind"], bug["needs_failed_allocation"]]
  for bug in it["bugs"] for site in bug["sites"]]'
show report.json '[[it["complete"], gap["file"], gap["accepted"]] for gap in it["incomplete"]]'
show report.json '[[it["stats"][key] for key in ("units", "filtered_bugs", "preexisting_bugs")]]'
show quality.json '[[one["fingerprint"], one["check_name"], one["severity"],
  one["location"]["path"], one["location"]["lines"]["begin"]] for one in it]'

run check --function known_bad,arena_ok --kind double-free
run check --function known_bad --baseline baseline.json
run check --function known_bad --accept-incomplete --write-baseline again.json
cmp baseline.json again.json && echo "  the same baseline"
run check --config /dev/null --function unchecked_bad --accept-incomplete
run check --config /dev/null --function unchecked_bad --accept-incomplete --skip-failed-allocations
run check src/modelled.c -- -DSIZE=8
run check -p . --function shared_ok
run conventions
run completion bash
run manual repair

git init -q && git add .heapmend.yaml models src && git commit -q -m Start
run check --since HEAD
run repair --function banner_bad,queue_bad --baseline baseline.json --commits fixes.mbox
git am -q fixes.mbox && git log --format='  %s %(trailers:key=Heapmend-Id,separator=%x20)' -2 | sort
git diff -U0 HEAD~2 | grep '^[-+] '
git revert --no-edit HEAD HEAD~ >/dev/null
run check --since HEAD~2 --json new.json
show new.json '[[bug["function"]] for bug in it["bugs"]]'
