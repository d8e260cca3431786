#ifndef WORDS_H
#define WORDS_H

/* A copy for the caller to free, or null if there is no memory. */
char *first_word(const char *line);

#endif
