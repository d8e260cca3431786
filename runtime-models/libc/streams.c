/* Streams, and formatted input and output. */

#include "../common.h"

static void *new_stream(void) {
  return __heapmend_fails() ? NULL : stream_over(-1);
}

/* Any use of a stream: it must be open, and the world may notice. */
static long use(void *stream) {
  READ(stream);
  __heapmend_output();
  return ANY;
}

MODEL void *fopen(const char *path, const char *mode) {
  READ(path);
  READ(mode);
  return new_stream();
}
MODEL void *fopen64(const char *path, const char *mode) { return fopen(path, mode); }
MODEL void *popen(const char *command, const char *mode) {
  READ(command);
  READ(mode);
  return __heapmend_fails() ? NULL : new_object(PIPE);
}
MODEL void *setmntent(const char *path, const char *mode) {
  READ(path);
  READ(mode);
  return __heapmend_fails() ? NULL : new_object(MOUNT_TABLE);
}
MODEL void *tmpfile(void) { return new_stream(); }
MODEL void *tmpfile64(void) { return new_stream(); }

/* The descriptor stays the caller's when this fails. */
MODEL void *fdopen(int descriptor, const char *mode) {
  if (__heapmend_fails())
    return NULL;
  __heapmend_disown((void *)(long)descriptor);
  return stream_over(descriptor);
}

MODEL void *fmemopen(void *buffer, size_t size, const char *mode) {
  void **stream = new_stream();
  if (stream)
    *stream = buffer;
  return stream;
}

/* The text is the caller's to free once the stream is closed. */
MODEL void *open_memstream(void **text, size_t *size) {
  void *stream = new_stream();
  __heapmend_keep(size);
  if (stream)
    *text = new_text();
  return stream;
}
MODEL void *open_wmemstream(void *text, size_t *size) { return open_memstream(text, size); }

/* The old file is closed whether or not the new one opens. */
MODEL void *freopen(const char *path, const char *mode, void *stream) {
  use(stream);
  if (!__heapmend_fails())
    return stream;
  __heapmend_disown(stream);
  return NULL;
}
MODEL void *freopen64(const char *path, const char *mode, void *stream) {
  return freopen(path, mode, stream);
}

MODEL int fclose(void *stream) {
  READ(stream);
  __heapmend_release((void *)(long)DESCRIPTOR_OF(stream), HEAPMEND_DESCRIPTOR);
  __heapmend_release(stream, HEAPMEND_STREAM);
  return status();
}
MODEL int pclose(void *stream) {
  READ(stream);
  __heapmend_release(stream, PIPE);
  return (int)count();
}
MODEL int endmntent(void *stream) {
  __heapmend_release(stream, MOUNT_TABLE);
  return 1;
}

MODEL int setvbuf(void *stream, char *buffer, int mode, size_t size) {
  __heapmend_keep(buffer);
  return (int)use(stream);
}
MODEL void setbuf(void *stream, char *buffer) { setvbuf(stream, buffer, 0, 0); }
MODEL void setbuffer(void *stream, char *buffer, size_t size) {
  setvbuf(stream, buffer, 0, size);
}

/* A function, and its twin that takes no lock. */
#define WITH_UNLOCKED(define, name) define(name) define(name##_unlocked)

#define ON_STREAM(name)                                                        \
  MODEL int name(void *stream) { return (int)use(stream); }
WITH_UNLOCKED(ON_STREAM, fgetc)
WITH_UNLOCKED(ON_STREAM, getc)
WITH_UNLOCKED(ON_STREAM, feof)
WITH_UNLOCKED(ON_STREAM, ferror)

#define ADJUSTS(name)                                                          \
  MODEL void name(void *stream) { use(stream); }
WITH_UNLOCKED(ADJUSTS, clearerr)
ADJUSTS(rewind)
ADJUSTS(flockfile)
ADJUSTS(funlockfile)
ADJUSTS(setlinebuf)

#define SEEKS(name)                                                            \
  MODEL int name(void *stream, long offset, int origin) { return (int)use(stream); }
SEEKS(fseek)
SEEKS(fseeko)
SEEKS(fseeko64)

#define ON_SECOND_STREAM(name)                                                 \
  MODEL int name(int character, void *stream) { return (int)use(stream); }
WITH_UNLOCKED(ON_SECOND_STREAM, fputc)
WITH_UNLOCKED(ON_SECOND_STREAM, putc)
ON_SECOND_STREAM(ungetc)

MODEL int fileno(void *stream) { return descriptor_in(stream); }
MODEL int fileno_unlocked(void *stream) { return fileno(stream); }
MODEL long ftell(void *stream) {
  READ(stream);
  return extent(ANY) - 1;
}
MODEL long ftello(void *stream) { return ftell(stream); }
MODEL long ftello64(void *stream) { return ftell(stream); }
MODEL int fsetpos(void *stream, const void *position) {
  READ(position);
  return (int)use(stream);
}
MODEL int fgetpos(void *stream, void *position) {
  __heapmend_write(position, HEAPMEND_WHOLE);
  return (int)use(stream);
}
MODEL int fflush(void *stream) {
  if (stream)
    READ(stream);
  __heapmend_output();
  return status();
}

MODEL int puts(const char *text) { return (int)use((void *)text); }
MODEL int fputs(const char *text, void *stream) {
  READ(text);
  return (int)use(stream);
}
MODEL char *fgets(char *to, int size, void *stream) {
  __heapmend_write_text(to);
  return use(stream) ? to : NULL;
}
MODEL size_t fwrite(const void *from, size_t size, size_t count, void *stream) {
  /* Null will do for nothing at all, but a stale pointer never does. */
  if (from || count != 0)
    READ(from);
  return length(use(stream));
}
MODEL size_t fread(void *to, size_t size, size_t count, void *stream) {
  __heapmend_write(to, size * count);
  return length(use(stream));
}

MODEL int fflush_unlocked(void *stream) { return fflush(stream); }
MODEL int fputs_unlocked(const char *text, void *stream) { return fputs(text, stream); }
MODEL char *fgets_unlocked(char *to, int size, void *stream) {
  return fgets(to, size, stream);
}
MODEL size_t fwrite_unlocked(const void *from, size_t size, size_t count, void *stream) {
  return fwrite(from, size, count, stream);
}
MODEL size_t fread_unlocked(void *to, size_t size, size_t count, void *stream) {
  return fread(to, size, count, stream);
}

/* The buffer is the caller's to free even when no line was read. A line may
   need a larger one. */
MODEL long getdelim(char **line, size_t *size, int delimiter, void *stream) {
  use(stream);
  if (!*line && __heapmend_allocation_fails())
    return -1;
  long got = count();
  if (!*line || got >= 0) {
    __heapmend_release(*line, HEAPMEND_MEMORY);
    *line = __heapmend_acquire(HEAPMEND_MEMORY);
  }
  __heapmend_write_text(*line);
  *size = length(ANY) + 1;
  return got;
}
MODEL long getline(char **line, size_t *size, void *stream) {
  return getdelim(line, size, '\n', stream);
}

MODEL int vprintf(const char *format, void *arguments) { return (int)use((void *)format); }
MODEL int vfprintf(void *stream, const char *format, void *arguments) {
  return fputs(format, stream);
}
MODEL int vsprintf(char *to, const char *format, void *arguments) {
  READ(format);
  __heapmend_write_text(to);
  return (int)count();
}
MODEL int vsnprintf(char *to, size_t size, const char *format, void *arguments) {
  READ(format);
  if (size != 0)
    __heapmend_write_text(to);
  return (int)count();
}
/* After a failure the pointer is unspecified, so it is left alone. */
static int print_anew(char **result, const char *format, long least) {
  READ(format);
  if (__heapmend_allocation_fails())
    return -1;
  *result = new_text();
  long printed = length(ANY);
  __heapmend_assume(printed >= least);
  return (int)printed;
}
/* Few formats can print nothing, so no report rests on an unknown one's doing so. */
MODEL int vasprintf(char **result, const char *format, void *arguments) {
  return print_anew(result, format, 1);
}

FORMATS(1) int printf(const char *format, ...) { return vprintf(format, NULL); }
FORMATS(2) int dprintf(int descriptor, const char *format, ...) {
  return vprintf(format, NULL);
}
FORMATS(2) void syslog(int priority, const char *format, ...) { vprintf(format, NULL); }
FORMATS(2) int fprintf(void *stream, const char *format, ...) {
  return vfprintf(stream, format, NULL);
}
FORMATS(2) int sprintf(char *to, const char *format, ...) {
  return vsprintf(to, format, NULL);
}
FORMATS(3) int snprintf(char *to, size_t size, const char *format, ...) {
  return vsnprintf(to, size, format, NULL);
}
FORMATS(2) int asprintf(char **result, const char *format, ...) {
  return vasprintf(result, format, NULL);
}
FORMATS(2) int HEAPMEND_AT_ZERO(asprintf)(char **result, const char *format, ...) {
  return print_anew(result, format, 0);
}

/* A %m that is among the conversions done has allocated its text. */
static void scanned_text(void *text, int done, int place, int last) {
  __heapmend_assume(done <= last);
  if (done >= place)
    *(char **)text = new_text();
}

/* What a model's `...` points to is written, unless it FORMATS. */
MODEL int scanf(const char *format, ...) {
  __heapmend_conversion('m', scanned_text);
  return vprintf(format, NULL);
}
MODEL int fscanf(void *stream, const char *format, ...) {
  __heapmend_conversion('m', scanned_text);
  return fputs(format, stream);
}
MODEL int sscanf(const char *text, const char *format, ...) {
  __heapmend_conversion('m', scanned_text);
  READ(text);
  return (int)count();
}
