# shellcheck shell=bash
# To be sourced, with the path of leak.c. src/ gets three sources with a leak;
# old/ and new/ hold them as they are before and after their repair.
mkdir old new
for name in a b c; do
  cp "$1" old/$name.c
  sed '/return -1/i\    free(p);' "$1" > new/$name.c
done

restore() { rm -rf src && cp -r old src; }

# Prints which version each source is, such as "new old old".
versions() {
  for name in a b c; do
    if cmp -s old/$name.c src/$name.c; then
      echo old
    elif cmp -s new/$name.c src/$name.c; then
      echo new
    else
      echo damaged
    fi
  done | xargs
}

# No source was edited, and nothing was left beside them.
untouched() { diff -r old src; }

restore
