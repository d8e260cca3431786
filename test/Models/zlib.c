// RUN: %check_reports
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

int inflate_bad(Bytef *from, uInt size, Bytef *to, uInt room) {
  z_stream stream = {.next_in = from, .avail_in = size};
  if (inflateInit(&stream) != Z_OK)
    return -1;
  stream.next_out = to;
  stream.avail_out = room;
  if (inflate(&stream, Z_FINISH) != Z_STREAM_END)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'inflate_bad' [resource-leak]
  return inflateEnd(&stream);
}

void ended_twice_ok(void) {
  z_stream stream = {0};
  deflateInit(&stream, 9);
  deflateReset(&stream);
  deflateEnd(&stream);
  deflateEnd(&stream);
}

z_stream *null_is_refused_ok(void) {
  z_stream *stream = calloc(1, sizeof *stream);
  inflateInit(stream);
  return stream;
}

void state_in_a_pool_ok(alloc_func from_pool, void *pool) {
  z_stream stream = {.zalloc = from_pool, .opaque = pool};
  if (from_pool)
    inflateInit(&stream);
}

int gz_bad(const char *path, char *to) {
  gzFile file = gzopen(path, "r");
  if (!file)
    return -1;
  if (gzread(file, to, 8) < 8)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'gz_bad' [resource-leak]
  return gzclose(file);
}

void gz_takes_descriptor_ok(const char *path) {
  int descriptor = open(path, O_RDONLY);
  gzFile file = gzdopen(descriptor, "r");
  if (file)
    gzclose_r(file);
  else
    close(descriptor);
}
