#ifndef NAMES_H
#define NAMES_H

char *initial_bad(const char *name);

#endif
