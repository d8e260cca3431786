/* What _FORTIFY_SOURCE's macros turn calls into. The extra arguments are a flag
   and the size of the destination. Its inline functions need nothing here, since
   a model or a contract takes the place of a system header's body. */

#include "../library.h"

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
int HEAPMEND_AT_ZERO(asprintf)(char **, const char *, ...);
char *fgets(char *, int, void *);
size_t fread(void *, size_t, size_t, void *);
long read(int, void *, size_t);
int open(const char *, int);
char *realpath(const char *, char *);
char *getcwd(char *, size_t);
void longjmp(void *, int);

MODEL void *__memcpy_chk(void *to, const void *from, size_t size, size_t room) {
  return memcpy(to, from, size);
}
MODEL void *__memmove_chk(void *to, const void *from, size_t size, size_t room) {
  return memcpy(to, from, size);
}
MODEL void *__mempcpy_chk(void *to, const void *from, size_t size, size_t room) {
  return mempcpy(to, from, size);
}
MODEL void *__memset_chk(void *to, int byte, size_t size, size_t room) {
  return memset(to, byte, size);
}
MODEL void __explicit_bzero_chk(void *to, size_t size, size_t room) { memset(to, 0, size); }

#define COPIES(plain, name, ...)                                               \
  MODEL char *name(char *to, const char *from, __VA_ARGS__) { return plain(to, from); }
COPIES(strcpy, __strcpy_chk, size_t room)
COPIES(strcpy, __strncpy_chk, size_t limit, size_t room)
COPIES(strcpy, __strcat_chk, size_t room)
COPIES(strcpy, __strncat_chk, size_t limit, size_t room)
COPIES(stpcpy, __stpcpy_chk, size_t room)
COPIES(stpcpy, __stpncpy_chk, size_t limit, size_t room)

MODEL int __vprintf_chk(int flag, const char *format, void *arguments) {
  return vprintf(format, NULL);
}
MODEL int __vfprintf_chk(void *stream, int flag, const char *format, void *arguments) {
  return vfprintf(stream, format, NULL);
}
MODEL int __vsprintf_chk(char *to, int flag, size_t room, const char *format,
                         void *arguments) {
  return vsprintf(to, format, NULL);
}
MODEL int __vsnprintf_chk(char *to, size_t size, int flag, size_t room,
                          const char *format, void *arguments) {
  return vsnprintf(to, size, format, NULL);
}
MODEL int __vasprintf_chk(char **result, int flag, const char *format, void *arguments) {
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
FORMATS(3)
int HEAPMEND_AT_ZERO(__asprintf_chk)(char **result, int flag, const char *format, ...) {
  return HEAPMEND_AT_ZERO(asprintf)(result, format);
}

MODEL char *__fgets_chk(char *to, size_t room, int size, void *stream) {
  return fgets(to, size, stream);
}
MODEL size_t __fread_chk(void *to, size_t room, size_t size, size_t count, void *stream) {
  return fread(to, size, count, stream);
}
MODEL char *__fgets_unlocked_chk(char *to, size_t room, int size, void *stream) {
  return fgets(to, size, stream);
}
MODEL size_t __fread_unlocked_chk(void *to, size_t room, size_t size, size_t count,
                                  void *stream) {
  return fread(to, size, count, stream);
}
MODEL long __read_chk(int descriptor, void *to, size_t size, size_t room) {
  return read(descriptor, to, size);
}
MODEL int __open_2(const char *path, int flags) { return open(path, 0); }
MODEL int __open64_2(const char *path, int flags) { return open(path, 0); }
MODEL int __openat_2(int directory, const char *path, int flags) { return open(path, 0); }
MODEL int __openat64_2(int directory, const char *path, int flags) { return open(path, 0); }
MODEL char *__realpath_chk(const char *path, char *to, size_t room) {
  return realpath(path, to);
}
MODEL char *__getcwd_chk(char *to, size_t size, size_t room) { return getcwd(to, size); }
MODEL void __longjmp_chk(void *context, int value) { longjmp(context, value); }

QUERY(__fdelt_chk, VALUE) QUERY(__swprintf_chk, LENT, VALUE, VALUE, VALUE, LENT, MORE)
QUERY(__mbstowcs_chk, LENT, TEXT, VALUE, VALUE)
QUERY(__wcstombs_chk, TEXT, LENT, VALUE, VALUE)
QUERY(__confstr_chk, VALUE, TEXT, VALUE, VALUE)
CHECKS(__gethostname_chk, TEXT, VALUE, VALUE) MEASURES(__getgroups_chk, VALUE, LENT, VALUE)
MEASURES(__readlink_chk, TEXT, TEXT, VALUE, VALUE)
MEASURES(__readlinkat_chk, VALUE, TEXT, TEXT, VALUE, VALUE)
ACTS(__wprintf_chk, VALUE, LENT, MORE) ACTS(__fwprintf_chk, LENT, VALUE, LENT, MORE)
ACTS(__vdprintf_chk, VALUE, VALUE, TEXT, LENT) ACTS(__vsyslog_chk, VALUE, VALUE, TEXT, LENT)
COUNTS(__pread_chk, VALUE, LENT, VALUE, VALUE, VALUE)
COUNTS(__pread64_chk, VALUE, LENT, VALUE, VALUE, VALUE)
COUNTS(__recv_chk, VALUE, LENT, VALUE, VALUE, VALUE)
COUNTS(__recvfrom_chk, VALUE, LENT, VALUE, VALUE, VALUE, LENT, LENT)
COUNTS(__poll_chk, LENT, VALUE, VALUE, VALUE)
COUNTS(__ppoll_chk, LENT, VALUE, LENT, LENT, VALUE)
