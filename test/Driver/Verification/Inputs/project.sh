# shellcheck shell=bash
# Sourced after workflow.sh, with this directory and a source in it. Enters
# project/, which has that source as a.c.
mkdir project && cp "$1/$2" project/a.c && cp "$1/$2" original.c && cd project || return

# The source is as it was, and nothing of heapmend's lies beside it.
untouched() {
  cmp a.c ../original.c && ! compgen -G '.heapmend[-.]*'
}

# verdicts FILE
# Prints each bug's function and verdict from a JSON report.
verdicts() {
  field "$1" '" ".join(bug["function"] + ":" + bug.get("verification", {}).get("result", "none") for bug in it["bugs"])'
}

# For commands to call. frees NAME: whether four.c has the patch for NAME.
cat >../frees <<'END'
#!/bin/sh
test "$(grep -c "free($1)" a.c)" = 2
END
chmod +x ../frees
