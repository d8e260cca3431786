// REQUIRES: zlib
// RUN: %check_runs zlib
#include <string.h>
#include <zlib.h>

static int levels[] = {1, 77};

// The second start is refused before it sets the state.
long refused_start_bad(void) {
  long started = 0;
  for (int *level = levels; level < levels + 2; level++) {
    z_stream stream;
    memset(&stream, 0x55, sizeof stream);
    stream.zalloc = Z_NULL;
    stream.zfree = Z_NULL;
    stream.opaque = Z_NULL;
    if (deflateInit(&stream, *level) == Z_OK)
      started++;
  }
  return started;
}

long finished_stream_bad(void) {
  static unsigned char packed[64];
  z_stream stream = {.next_in = (unsigned char *)"text", .avail_in = 4};
  if (deflateInit(&stream, 1) != Z_OK)
    return -1;
  stream.next_out = packed;
  stream.avail_out = sizeof packed;
  return deflate(&stream, Z_FINISH);
}
