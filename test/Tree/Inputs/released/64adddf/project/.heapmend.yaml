version: 1
skip-failed-allocations: true
leaks-at-exit: true
models: models/queue.c
arenas: scratch_get
allocators:
  - {allocate: pool_get, release: pool_put, reallocate: pool_grow}
ownership:
  returns-owned: session_name
  returns-borrowed: cached_name
  takes: {function: list_push, argument: 1}
  borrows: {function: log_text}
  owning-fields: request.body
  borrowing-fields: request.url
