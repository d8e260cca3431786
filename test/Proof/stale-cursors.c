// zlib's end of a stream does not look at the buffers, which may be gone.
// RUN: %check_repairs
#include <stdlib.h>
#include <zlib.h>

int unpack_bad(Bytef *from, uInt size) {
  z_stream stream = {.next_in = from, .avail_in = size};
  Bytef *room = malloc(64);
  if (!room || inflateInit(&stream) != Z_OK) {
    free(room);
    return -1;
  }
  stream.next_out = room;
  stream.avail_out = 64;
  int result = inflate(&stream, Z_FINISH);
  free(room);
  if (result != Z_STREAM_END)
    return -2;
  inflateEnd(&stream);
  return 0;
}
//      CHECK:  if (result != Z_STREAM_END) {
// CHECK-NEXT:    inflateEnd(&stream);
