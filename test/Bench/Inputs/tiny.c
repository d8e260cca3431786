#include <stdlib.h>
#include <string.h>

void consume(char *text);

/* Every operator applies here. A patch tests for null in the file's usual
   style, so it gives back the same code in other tokens. */
int first_letter(const char *name) {
  int letter;
  char *copy;
  if (name == NULL)
    return -1;
  copy = strdup(name);
  if (!copy)
    return -1;
  letter = (unsigned char)copy[0];
  free(copy);
  return letter;
}

/* No patch can guess the -2. Unknown code may keep the block, so its leak
   cannot be known. */
int hand_over(const char *name) {
  char *text;
  if (name == NULL)
    return -1;
  text = strdup(name);
  if (text == NULL)
    return -2;
  text[0] = 0;
  consume(text + 1);
done:
  free(text);
  return 0;
}

#if 0
void not_compiled(void) {
  char *text = malloc(1);
  free(text);
}
#endif
