/* The real declaration of every function that the models name, but the kernel's. */
#define _GNU_SOURCE
#define _FORTIFY_SOURCE 2
#define __OPTIMIZE__ 1
#define ASN1_DISABLE_DEPRECATED
#define OPENSSL_SUPPRESS_DEPRECATED
#include <aio.h>
#include <arpa/inet.h>
#include <ctype.h>
#include <curl/curl.h>
#include <dirent.h>
#include <dlfcn.h>
#include <err.h>
#include <errno.h>
#include <error.h>
#include <execinfo.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <fts.h>
#include <getopt.h>
#include <glib.h>
#include <glob.h>
#include <grp.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <inttypes.h>
#include <jansson.h>
#include <langinfo.h>
#include <libgen.h>
#include <libintl.h>
#include <libtasn1.h>
#include <libxml/HTMLparser.h>
#include <libxml/uri.h>
#include <libxml/xmlreader.h>
#include <libxml/xmlwriter.h>
#include <libxml/xpathInternals.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <mntent.h>
#include <net/if.h>
#include <netdb.h>
#include <openssl/cmac.h>
#include <openssl/des.h>
#include <openssl/engine.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>
#include <openssl/store.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <regex.h>
#include <search.h>
#include <semaphore.h>
#include <setjmp.h>
#include <shadow.h>
#include <signal.h>
#include <spawn.h>
#include <sqlite3.h>
#include <stdio_ext.h>
#include <sys/auxv.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/klog.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/personality.h>
#include <sys/pidfd.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/swap.h>
#include <sys/sysinfo.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <syslog.h>
#include <termios.h>
#include <threads.h>
#include <ucontext.h>
#include <utime.h>
#include <utmpx.h>
#include <wchar.h>
#include <wctype.h>
#include <wordexp.h>
#include <zlib.h>

/* Of later versions of GLib. */
#if !GLIB_CHECK_VERSION(2, 76, 0)
void g_free_sized(gpointer, size_t);
gchar *g_string_free_and_steal(GString *);
#endif

/* Of other C libraries, and of other versions of this one. */
void cfree(void *);
void free_sized(void *, size_t);
void freezero(void *, size_t);
size_t malloc_size(const void *);
void *reallocf(void *, size_t);
size_t strlcat(char *, const char *, size_t);
size_t strlcpy(char *, const char *, size_t);
__typeof__(strdup) __strdup;
__typeof__(strndup) __strndup;

/* As the OpenMP specification has them; omp.h is a package apart. */
int omp_get_thread_num(void), omp_get_num_threads(void);

/* What the library exports, and its headers reach under another name. */
#undef basename
char *basename(const char *);
#undef sigsetjmp
__typeof__(__sigsetjmp) sigsetjmp;
__typeof__(longjmp) __longjmp_chk;
int __xpg_strerror_r(int, char *, size_t);
int __open_2(const char *, int), __open64_2(const char *, int);
int __openat_2(int, const char *, int), __openat64_2(int, const char *, int);

/* The compiler's own, which lose their __builtin_ when they are captured. */
void trap(void), add_overflow(void), sub_overflow(void), mul_overflow(void);
void *__memcpy_chk(void *, const void *, size_t, size_t);
__typeof__(__memcpy_chk) __memmove_chk, __mempcpy_chk;
void *__memset_chk(void *, int, size_t, size_t);
char *__strcpy_chk(char *, const char *, size_t);
__typeof__(__strcpy_chk) __strcat_chk, __stpcpy_chk;
char *__strncpy_chk(char *, const char *, size_t, size_t);
__typeof__(__strncpy_chk) __strncat_chk, __stpncpy_chk;

int __heapmend_inspect(const char *);
