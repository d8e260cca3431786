void *malloc(__SIZE_TYPE__);
void free(void *);
void *pool_get(void);
void pool_put(void *);
char *make(void);
