#include <stdlib.h>
struct queue;
struct queue *queue_open(int flags);
void queue_unref(struct queue *queue);
void detach_input(void);
void banner_show(char *text);
void *pool_get(void), *pool_grow(void *block), pool_put(void *block);
char *scratch_get(void), *session_name(void), *cached_name(void);
void list_push(char *item);
void *ticket_new(void) __attribute__((ownership_returns(malloc)));
struct request {
  char *url, *body;
};
