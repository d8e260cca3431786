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
  void *stream = new_stream();
  if (stream)
    __heapmend_disown((void *)(long)descriptor);
  return stream;
}

MODEL void *fmemopen(void *buffer, size_t size, const char *mode) {
  void **stream = new_stream();
  if (stream)
    *stream = buffer;
  return stream;
}

/* Both variables are updated behind the caller's back. */
MODEL void *open_memstream(char **text, size_t *size) {
  __heapmend_keep(text);
  __heapmend_keep(size);
  return new_stream();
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

#define ON_STREAM(name)                                                        \
  MODEL int name(void *stream) { return (int)use(stream); }
ON_STREAM(fgetc)
ON_STREAM(getc)
ON_STREAM(getc_unlocked)
ON_STREAM(feof)
ON_STREAM(ferror)
ON_STREAM(clearerr)
ON_STREAM(rewind)
ON_STREAM(fseek)
ON_STREAM(fseeko)
ON_STREAM(fseeko64)
ON_STREAM(fsetpos)
ON_STREAM(flockfile)
ON_STREAM(funlockfile)
ON_STREAM(setlinebuf)

#define ON_SECOND_STREAM(name)                                                 \
  MODEL int name(int character, void *stream) { return (int)use(stream); }
ON_SECOND_STREAM(fputc)
ON_SECOND_STREAM(putc)
ON_SECOND_STREAM(putc_unlocked)
ON_SECOND_STREAM(ungetc)

MODEL int fileno(void *stream) { return descriptor_in(stream); }
MODEL long ftell(void *stream) {
  READ(stream);
  return count();
}
MODEL long ftello(void *stream) { return ftell(stream); }
MODEL long ftello64(void *stream) { return ftell(stream); }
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

/* The buffer is the caller's to free even when no line was read. */
MODEL long getdelim(char **line, size_t *size, int delimiter, void *stream) {
  use(stream);
  if (!*line) {
    if (__heapmend_allocation_fails())
      return -1;
    *line = __heapmend_acquire(HEAPMEND_MEMORY);
  }
  __heapmend_write_text(*line);
  *size = length(ANY) + 1;
  return count();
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
MODEL int vasprintf(char **result, const char *format, void *arguments) {
  READ(format);
  if (__heapmend_allocation_fails())
    return -1;
  *result = new_text();
  /* Few formats can print nothing, so no report rests on that. */
  long printed = length(ANY);
  __heapmend_assume(printed > 0);
  return (int)printed;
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

/* What a model's `...` points to is written, unless it FORMATS. */
MODEL int scanf(const char *format, ...) { return vprintf(format, NULL); }
MODEL int fscanf(void *stream, const char *format, ...) { return fputs(format, stream); }
MODEL int sscanf(const char *text, const char *format, ...) {
  READ(text);
  return (int)count();
}
