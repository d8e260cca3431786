# Both use the heapmend on PATH; docs/ci.md has their use.
- id: heapmend
  name: heapmend
  description: Fails for a heap bug that the commit brings into the captured build.
  entry: heapmend check --quiet --since HEAD
  language: system
  types: [c]
  pass_filenames: false
- id: heapmend-files
  name: heapmend, on the staged files
  description: The same for the staged C files alone, with no build.
  entry: heapmend check --quiet --since HEAD
  language: system
  files: \.c$
  require_serial: true
