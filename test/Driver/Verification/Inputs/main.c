#include <string.h>

int take(int n), lose(int n);
void twice(int n);

int main(int count, char **words) {
  for (int at = 1; at < count; at++) {
    if (!strcmp(words[at], "take"))
      take(1);
    if (!strcmp(words[at], "lose"))
      for (int turn = 0; turn < 8; turn++)
        lose(-1);
    if (!strcmp(words[at], "twice"))
      twice(1);
  }
  return 0;
}
