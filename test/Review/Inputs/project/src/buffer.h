#include <stddef.h>
struct buffer { char *data; size_t size; };
struct buffer *buffer_new(size_t size);
void buffer_free(struct buffer *b);
int buffer_fill(struct buffer *b, const char *text);
