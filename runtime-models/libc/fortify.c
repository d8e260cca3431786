/* What _FORTIFY_SOURCE turns calls into. The extra arguments are a flag and the
   size of the destination. */

#include "../common.h"

void *memcpy(void *, const void *, size_t);
void *mempcpy(void *, const void *, size_t);
void *memset(void *, int, size_t);
char *strcpy(char *, const char *);
char *stpcpy(char *, const char *);
int vprintf(const char *, void *);
int vfprintf(void *, const char *, void *);
int vsprintf(char *, const char *, void *);
int vsnprintf(char *, size_t, const char *, void *);
int vasprintf(char **, const char *, void *);
char *fgets(char *, int, void *);
size_t fread(void *, size_t, size_t, void *);
long read(int, void *, size_t);
int open(const char *);
char *realpath(const char *, char *);
char *getcwd(char *, size_t);
void longjmp(void *, int);

MODEL void *__memcpy_chk(void *to, const void *from, size_t size) {
  return memcpy(to, from, size);
}
MODEL void *__memmove_chk(void *to, const void *from, size_t size) {
  return memcpy(to, from, size);
}
MODEL void *__mempcpy_chk(void *to, const void *from, size_t size) {
  return mempcpy(to, from, size);
}
MODEL void *__memset_chk(void *to, int byte, size_t size) { return memset(to, byte, size); }
MODEL void __explicit_bzero_chk(void *to, size_t size) { memset(to, 0, size); }
MODEL char *__strcpy_chk(char *to, const char *from) { return strcpy(to, from); }
MODEL char *__strncpy_chk(char *to, const char *from) { return strcpy(to, from); }
MODEL char *__strcat_chk(char *to, const char *from) { return strcpy(to, from); }
MODEL char *__strncat_chk(char *to, const char *from) { return strcpy(to, from); }
MODEL char *__stpcpy_chk(char *to, const char *from) { return stpcpy(to, from); }
MODEL char *__stpncpy_chk(char *to, const char *from) { return stpcpy(to, from); }

MODEL int __vprintf_chk(int flag, const char *format) { return vprintf(format, NULL); }
MODEL int __vfprintf_chk(void *stream, int flag, const char *format) {
  return vfprintf(stream, format, NULL);
}
MODEL int __vsprintf_chk(char *to, int flag, size_t room, const char *format) {
  return vsprintf(to, format, NULL);
}
MODEL int __vsnprintf_chk(char *to, size_t size, int flag, size_t room,
                          const char *format) {
  return vsnprintf(to, size, format, NULL);
}
MODEL int __vasprintf_chk(char **result, int flag, const char *format) {
  return vasprintf(result, format, NULL);
}
FORMATS(2) int __printf_chk(int flag, const char *format, ...) {
  return vprintf(format, NULL);
}
FORMATS(3) int __dprintf_chk(int descriptor, int flag, const char *format, ...) {
  return vprintf(format, NULL);
}
FORMATS(3) void __syslog_chk(int priority, int flag, const char *format, ...) {
  vprintf(format, NULL);
}
FORMATS(3) int __fprintf_chk(void *stream, int flag, const char *format, ...) {
  return vfprintf(stream, format, NULL);
}
FORMATS(4) int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...) {
  return vsprintf(to, format, NULL);
}
FORMATS(5) int __snprintf_chk(char *to, size_t size, int flag, size_t room,
                              const char *format, ...) {
  return vsnprintf(to, size, format, NULL);
}
FORMATS(3) int __asprintf_chk(char **result, int flag, const char *format, ...) {
  return vasprintf(result, format, NULL);
}

MODEL char *__fgets_chk(char *to, size_t room, int size, void *stream) {
  return fgets(to, size, stream);
}
MODEL size_t __fread_chk(void *to, size_t room, size_t size, size_t count, void *stream) {
  return fread(to, size, count, stream);
}
MODEL long __read_chk(int descriptor, void *to, size_t size) {
  return read(descriptor, to, size);
}
MODEL int __open_2(const char *path) { return open(path); }
MODEL int __open64_2(const char *path) { return open(path); }
MODEL int __openat_2(int directory, const char *path) { return open(path); }
MODEL int __openat64_2(int directory, const char *path) { return open(path); }
MODEL char *__realpath_chk(const char *path, char *to) { return realpath(path, to); }
MODEL char *__getcwd_chk(char *to, size_t size) { return getcwd(to, size); }
MODEL void __longjmp_chk(void *context, int value) { longjmp(context, value); }
