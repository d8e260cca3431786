/* zlib's streams and gz files. */

#include "library.h"

enum { INFLATER = HEAPMEND_HANDLE, DEFLATER };
enum { Z_OK, Z_STREAM_ERROR = -2 };

typedef struct z_stream_s {
  const unsigned char *next_in;
  unsigned avail_in;
  unsigned long total_in;
  unsigned char *next_out;
  unsigned avail_out;
  unsigned long total_out;
  const char *msg;
  void *state;
  void *zalloc;
  void *zfree;
  void *opaque;
  int data_type;
  unsigned long adler;
  unsigned long reserved;
} z_stream;

/* The fields that any call may set. */
static int progress(z_stream *stream) {
  stream->total_in = ANY;
  stream->total_out = ANY;
  stream->msg = (const char *)ANY;
  stream->data_type = (int)ANY;
  stream->adler = ANY;
  return (int)ANY;
}

/* With the program's own allocator, the state may go when a pool does. Some
   failures come before the state is set. */
#define STARTS(family, name, ...)                                              \
  MODEL int name(z_stream *stream, EACH(DECLARE_, __VA_ARGS__)) {              \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    progress(stream);                                                          \
    stream->state = NULL;                                                      \
    if (__heapmend_allocation_fails())                                         \
      return negative();                                                       \
    stream->state = new_object(family);                                        \
    if (stream->zalloc) {                                                      \
      __heapmend_disown(stream->state);                                        \
      __heapmend_keep(stream->opaque);                                         \
    }                                                                          \
    return Z_OK;                                                               \
  }                                                                            \
  int CONTRACT(name)(z_stream * stream) {                                      \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    int result = progress(stream);                                             \
    if (result == Z_OK || ANY)                                                 \
      stream->state = result == Z_OK ? new_object(family) : NULL;              \
    if (stream->zalloc || stream->zfree)                                       \
      __heapmend_keep(stream);                                                 \
    return result;                                                             \
  }
STARTS(INFLATER, inflateInit_, TEXT, VALUE)
STARTS(INFLATER, inflateInit2_, VALUE, TEXT, VALUE)
STARTS(DEFLATER, deflateInit_, VALUE, TEXT, VALUE)
STARTS(DEFLATER, deflateInit2_, VALUE, VALUE, VALUE, VALUE, VALUE, TEXT, VALUE)

/* A stream that has ended, or never started, is refused. What is pending is
   discarded, so the cursors may be stale. */
#define ENDS(family, name)                                                     \
  MODEL int name(z_stream *stream) {                                           \
    __heapmend_shallow();                                                      \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    if (stream->zfree && stream->opaque)                                       \
      __heapmend_read(stream->opaque);                                         \
    __heapmend_release(stream->state, family);                                 \
    stream->state = NULL;                                                      \
    return (int)ANY;                                                           \
  }
ENDS(INFLATER, inflateEnd)
ENDS(DEFLATER, deflateEnd)

/* Both cursors move on. */
static int advance(z_stream *stream) {
  stream->next_in += extent(ANY);
  stream->next_out += extent(ANY);
  stream->avail_in = (unsigned)ANY;
  stream->avail_out = (unsigned)ANY;
  return progress(stream);
}

/* A cursor with no room behind it may be stale. */
#define PROCESSES(name, ...)                                                   \
  MODEL int name(z_stream *stream, __VA_ARGS__) {                              \
    if (stream->next_in && stream->avail_in)                                   \
      __heapmend_read(stream->next_in);                                        \
    if (stream->next_out && stream->avail_out)                                 \
      __heapmend_write_text(stream->next_out);                                 \
    return advance(stream);                                                    \
  }                                                                            \
  int CONTRACT(name)(z_stream * stream) {                                      \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    if (stream->next_out && stream->avail_out)                                 \
      __heapmend_write(stream->next_out, stream->avail_out);                   \
    return advance(stream);                                                    \
  }
PROCESSES(inflate, int flush)
PROCESSES(deflate, int flush)
PROCESSES(deflateParams, int level, int strategy)

#define ADJUSTS(name, ...)                                                     \
  MODEL int name(__VA_ARGS__) {                                                \
    USE(stream);                                                               \
    return stream ? progress(stream) : Z_STREAM_ERROR;                         \
  }
ADJUSTS(inflateReset, z_stream *stream)
ADJUSTS(inflateReset2, z_stream *stream, int window)
ADJUSTS(inflatePrime, z_stream *stream, int count, int bits)
ADJUSTS(deflateReset, z_stream *stream)
ADJUSTS(deflatePrime, z_stream *stream, int count, int bits)

/* The dictionary is copied. */
MODEL int inflateSetDictionary(z_stream *stream, const void *dictionary, unsigned size) {
  USE(dictionary);
  return inflateReset(stream);
}
MODEL int deflateSetDictionary(z_stream *stream, const void *dictionary, unsigned size) {
  return inflateSetDictionary(stream, dictionary, size);
}

MODEL unsigned long deflateBound(z_stream *stream, unsigned long size) {
  USE(stream);
  return extent(ANY);
}

QUERY(compress, TEXT, LENT, TEXT, VALUE) QUERY(compress2, TEXT, LENT, TEXT, VALUE, VALUE)
QUERY(compressBound, VALUE) QUERY(uncompress, TEXT, LENT, TEXT, VALUE)
QUERY(crc32, VALUE, TEXT, VALUE) QUERY(adler32, VALUE, TEXT, VALUE) QUERY(zError, VALUE)
QUERY(zlibVersion, NONE)

OPENS(HEAPMEND_STREAM, gzopen, TEXT, TEXT)
OPENS(HEAPMEND_STREAM, gzopen64, TEXT, TEXT)

/* The descriptor stays the caller's when this fails. */
MODEL void *gzdopen(int descriptor, const char *mode) {
  if (__heapmend_fails())
    return NULL;
  __heapmend_disown((void *)(long)descriptor);
  return new_object(HEAPMEND_STREAM);
}

/* To close the file would close a descriptor that the program may still use. */
void *CONTRACT(gzdopen)(int descriptor, const char *mode) {
  __heapmend_disown((void *)(long)descriptor);
  return (void *)ANY;
}

MODEL int gzclose(void *file) {
  __heapmend_release(file, HEAPMEND_STREAM);
  return (int)ANY;
}

/* Each is for files of one mode, so no patch calls it. */
MODEL int gzclose_r(void *file) {
  __heapmend_output();
  return gzclose(file);
}
MODEL int gzclose_w(void *file) { return gzclose_r(file); }

MODEL char *gzgets(void *file, char *to, int size) {
  USE(file);
  __heapmend_output();
  return to && ANY ? __heapmend_write_text(to) : NULL;
}

ACTS(gzread, LENT, LENT, VALUE) ACTS(gzfread, LENT, VALUE, VALUE, LENT)
ACTS(gzwrite, LENT, LENT, VALUE) ACTS(gzfwrite, LENT, VALUE, VALUE, LENT)
ACTS(gzputs, LENT, TEXT) ACTS(gzputc, LENT, VALUE) ACTS(gzgetc, LENT)
ACTS(gzungetc, VALUE, LENT) ACTS(gzprintf, LENT, TEXT, MORE) ACTS(gzflush, LENT, VALUE)
ACTS(gzseek, LENT, VALUE, VALUE) ACTS(gzseek64, LENT, VALUE, VALUE) ACTS(gzrewind, LENT)
ACTS(gzbuffer, LENT, VALUE) ACTS(gzsetparams, LENT, VALUE, VALUE) ACTS(gzclearerr, LENT)
QUERY(gztell, LENT) QUERY(gztell64, LENT) QUERY(gzoffset, LENT) QUERY(gzeof, LENT)
QUERY(gzdirect, LENT) QUERY(gzerror, LENT, LENT)
