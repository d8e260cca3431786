/* zlib's streams and gz files. */

#include "library.h"

enum { INFLATER = HEAPMEND_HANDLE, DEFLATER, GZ_FILE };
enum { Z_OK, Z_STREAM_ERROR = -2, Z_MEM_ERROR = -4 };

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

/* With the program's own allocator, the state may go when a pool does. */
#define STARTS(family, name)                                                   \
  MODEL int name(z_stream *stream) {                                           \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    progress(stream);                                                          \
    stream->state = NULL;                                                      \
    if (__heapmend_allocation_fails())                                         \
      return Z_MEM_ERROR;                                                      \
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
    stream->state = result == Z_OK ? new_object(family) : NULL;                \
    if (stream->zalloc || stream->zfree)                                       \
      __heapmend_keep(stream);                                                 \
    return result;                                                             \
  }
STARTS(INFLATER, inflateInit_)
STARTS(INFLATER, inflateInit2_)
STARTS(DEFLATER, deflateInit_)
STARTS(DEFLATER, deflateInit2_)

/* A stream that has ended, or never started, is refused. */
#define ENDS(family, name)                                                     \
  MODEL int name(z_stream *stream) {                                           \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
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
#define PROCESSES(name)                                                        \
  MODEL int name(z_stream *stream) {                                           \
    if (stream->next_in && stream->avail_in)                                   \
      __heapmend_read(stream->next_in);                                        \
    if (stream->next_out && stream->avail_out)                                 \
      __heapmend_write_text(stream->next_out);                                 \
    return advance(stream);                                                    \
  }                                                                            \
  int CONTRACT(name)(z_stream * stream) {                                      \
    if (!stream)                                                               \
      return Z_STREAM_ERROR;                                                   \
    USE(stream);                                                               \
    if (stream->next_out && stream->avail_out)                                 \
      __heapmend_write(stream->next_out, stream->avail_out);                   \
    return advance(stream);                                                    \
  }
PROCESSES(inflate)
PROCESSES(deflate)
PROCESSES(deflateParams)

#define ADJUSTS(name)                                                          \
  MODEL int name(z_stream *stream) {                                           \
    USE(stream);                                                               \
    return stream ? progress(stream) : Z_STREAM_ERROR;                         \
  }
ADJUSTS(inflateReset)
ADJUSTS(inflateReset2)
ADJUSTS(inflatePrime)
ADJUSTS(deflateReset)
ADJUSTS(deflatePrime)

/* The dictionary is copied. */
MODEL int inflateSetDictionary(z_stream *stream, const void *dictionary) {
  USE(dictionary);
  return inflateReset(stream);
}
MODEL int deflateSetDictionary(z_stream *stream, const void *dictionary) {
  return inflateSetDictionary(stream, dictionary);
}

MODEL unsigned long deflateBound(z_stream *stream) {
  USE(stream);
  return extent(ANY);
}

QUERY(compress) QUERY(compress2) QUERY(compressBound) QUERY(uncompress)
QUERY(crc32) QUERY(adler32) QUERY(zError) QUERY(zlibVersion)

OPENS(GZ_FILE, gzopen, LENT, LENT)
OPENS(GZ_FILE, gzopen64, LENT, LENT)

/* The descriptor stays the caller's when this fails. */
MODEL void *gzdopen(int descriptor, const char *mode) {
  if (__heapmend_fails())
    return NULL;
  __heapmend_disown((void *)(long)descriptor);
  return new_object(GZ_FILE);
}

/* To close the file would close a descriptor that the program may still use. */
void *CONTRACT(gzdopen)(int descriptor, const char *mode) {
  __heapmend_disown((void *)(long)descriptor);
  return (void *)ANY;
}

MODEL int gzclose(void *file) {
  __heapmend_release(file, GZ_FILE);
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

ACTS(gzread) ACTS(gzfread) ACTS(gzwrite) ACTS(gzfwrite) ACTS(gzputs) ACTS(gzputc)
ACTS(gzgetc) ACTS(gzungetc) ACTS(gzprintf) ACTS(gzflush) ACTS(gzseek)
ACTS(gzseek64) ACTS(gzrewind) ACTS(gzbuffer) ACTS(gzsetparams) ACTS(gzclearerr)
QUERY(gztell) QUERY(gztell64) QUERY(gzoffset) QUERY(gzeof) QUERY(gzdirect)
QUERY(gzerror)
