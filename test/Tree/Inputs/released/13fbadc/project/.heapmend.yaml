version: 1
allocation-can-fail: true
exclude:
  - vendor.c
allocators:
  - {allocate: pool_get, release: pool_put, kind: resource}
