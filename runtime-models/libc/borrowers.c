/* The functions of the C standard and POSIX that are done with their arguments
   when they return. One that is neither here nor modelled may keep them. */

#include "../library.h"

#define SETS(name) HEAPMEND_BORROWS(name, HEAPMEND_SETS)
#define LOCKS(name) HEAPMEND_BORROWS(name, HEAPMEND_LOCKS)
#define UNLOCKS(name) HEAPMEND_BORROWS(name, HEAPMEND_UNLOCKS)
#define SPAWNS(name) HEAPMEND_BORROWS(name, HEAPMEND_SPAWNS)
#define RETURNS_TWICE(name) HEAPMEND_BORROWS(name, HEAPMEND_RETURNS_TWICE)

/* Characters, text and numbers. */
QUERY(__ctype_b_loc) QUERY(__ctype_tolower_loc) QUERY(__ctype_toupper_loc)
QUERY(__ctype_get_mb_cur_max) QUERY(isalnum) QUERY(isalpha) QUERY(isascii)
QUERY(isblank) QUERY(iscntrl) QUERY(isdigit) QUERY(isgraph) QUERY(islower)
QUERY(isprint) QUERY(ispunct) QUERY(isspace) QUERY(isupper) QUERY(isxdigit)
QUERY(tolower) QUERY(toupper) QUERY(iswalnum) QUERY(iswalpha) QUERY(iswcntrl)
QUERY(iswdigit) QUERY(iswlower) QUERY(iswprint) QUERY(iswpunct) QUERY(iswspace)
QUERY(iswupper) QUERY(towlower) QUERY(towupper) QUERY(wcslen) QUERY(wcsnlen)
QUERY(wcscmp) QUERY(wcsncmp) QUERY(wcscasecmp) QUERY(wcscpy) QUERY(wcsncpy)
QUERY(wcscat) QUERY(wcsncat) QUERY(wcschr) QUERY(wcsrchr) QUERY(wcsstr)
QUERY(wcsspn) QUERY(wcscspn) QUERY(wcspbrk) QUERY(wmemcpy) QUERY(wmemmove)
QUERY(wmemset) QUERY(wmemcmp) QUERY(wmemchr) QUERY(wcwidth) QUERY(wcswidth)
QUERY(mblen) QUERY(mbrlen) QUERY(mbtowc) QUERY(mbrtowc) QUERY(mbstowcs)
QUERY(mbsinit) QUERY(wctomb) QUERY(wcrtomb) QUERY(wcstombs) QUERY(btowc)
QUERY(wctob) QUERY(swprintf) QUERY(strxfrm) QUERY(strerror_r)
QUERY(__xpg_strerror_r) QUERY(strsignal) QUERY(gai_strerror) QUERY(hstrerror)
QUERY(fnmatch) QUERY(regexec) QUERY(regerror) QUERY(swab) QUERY(ffs) QUERY(abs)
QUERY(labs) QUERY(llabs) QUERY(div) QUERY(ldiv) QUERY(fabs) QUERY(floor)
QUERY(ceil) QUERY(round) QUERY(lround) QUERY(trunc) QUERY(rint) QUERY(lrint)
QUERY(sqrt) QUERY(pow) QUERY(exp) QUERY(exp2) QUERY(log) QUERY(log2)
QUERY(log10) QUERY(sin) QUERY(cos) QUERY(tan) QUERY(atan) QUERY(atan2)
QUERY(fmod) QUERY(frexp) QUERY(ldexp) QUERY(modf) QUERY(htons) QUERY(htonl)
QUERY(ntohs) QUERY(ntohl) QUERY(inet_addr) QUERY(inet_aton) QUERY(inet_ntoa)
QUERY(inet_ntop) QUERY(inet_pton) QUERY(__fdelt_chk)

/* Checked arithmetic of GCC and Clang. */
QUERY(__builtin_add_overflow) QUERY(__builtin_sub_overflow)
QUERY(__builtin_mul_overflow)

/* Time, the environment and the process. */
QUERY(time) QUERY(clock) QUERY(clock_gettime) QUERY(gettimeofday)
QUERY(difftime) QUERY(mktime) QUERY(timegm) QUERY(gmtime) QUERY(gmtime_r)
QUERY(localtime) QUERY(localtime_r) QUERY(asctime) QUERY(asctime_r) QUERY(ctime)
QUERY(ctime_r) QUERY(strftime) QUERY(strptime) QUERY(tzset) QUERY(getenv)
QUERY(secure_getenv) QUERY(nl_langinfo) QUERY(localeconv) QUERY(gettext)
QUERY(dgettext) QUERY(dcgettext) QUERY(ngettext) QUERY(dcngettext)
QUERY(sysconf) QUERY(pathconf) QUERY(fpathconf) QUERY(confstr)
QUERY(getpagesize) QUERY(getdtablesize) QUERY(getpid) QUERY(getppid)
QUERY(getpgrp) QUERY(getsid) QUERY(getuid) QUERY(geteuid) QUERY(getgid)
QUERY(getegid) QUERY(getgroups) QUERY(getlogin) QUERY(gethostname) QUERY(uname)
QUERY(getrlimit) QUERY(getrlimit64) QUERY(getrusage) QUERY(getpwnam)
QUERY(getpwuid) QUERY(getgrnam) QUERY(getgrgid) QUERY(pthread_self)
QUERY(pthread_equal) QUERY(pthread_getspecific) QUERY(sigemptyset)
QUERY(sigfillset) QUERY(sigaddset) QUERY(sigdelset) QUERY(sigismember)
QUERY(dlerror)

/* Locales. */
QUERY(nl_langinfo_l) QUERY(strcoll_l) QUERY(strxfrm_l) QUERY(strcasecmp_l)
QUERY(strncasecmp_l) QUERY(strftime_l) QUERY(strerror_l) QUERY(tolower_l)
QUERY(toupper_l) QUERY(towlower_l) QUERY(towupper_l) QUERY(wcscoll_l)

/* What USE in library.h calls. */
QUERY(__heapmend_inspect)

/* What is known of files and sockets. */
QUERY(stat) QUERY(stat64) QUERY(lstat) QUERY(lstat64) QUERY(fstat)
QUERY(fstat64) QUERY(fstatat) QUERY(fstatat64) QUERY(statfs) QUERY(statfs64)
QUERY(fstatfs) QUERY(fstatfs64) QUERY(statvfs) QUERY(statvfs64) QUERY(fstatvfs)
QUERY(fstatvfs64) QUERY(access) QUERY(faccessat) QUERY(readlink)
QUERY(readlinkat) QUERY(isatty) QUERY(ttyname) QUERY(tcgetattr)
QUERY(getsockname) QUERY(getpeername) QUERY(getsockopt) QUERY(getnameinfo)
QUERY(if_nametoindex)

/* Files, sockets and terminals. Not here, since they need a descriptor to stay
   open or keep a pointer: flock, lockf, dup2, ioctl and sendmsg. */
ACTS(lseek) ACTS(lseek64) ACTS(ftruncate) ACTS(ftruncate64) ACTS(truncate)
ACTS(truncate64) ACTS(fsync) ACTS(fdatasync) ACTS(posix_fadvise)
ACTS(posix_fallocate) ACTS(chmod) ACTS(fchmod) ACTS(fchmodat) ACTS(chown)
ACTS(fchown) ACTS(lchown) ACTS(fchownat) ACTS(utime) ACTS(utimes) ACTS(futimes)
ACTS(futimens) ACTS(utimensat) ACTS(mkdir) ACTS(mkdirat) ACTS(mkdtemp)
ACTS(mkfifo) ACTS(mknod) ACTS(rmdir) ACTS(link) ACTS(linkat) ACTS(symlink)
ACTS(symlinkat) ACTS(unlink) ACTS(unlinkat) ACTS(remove) ACTS(rename)
ACTS(renameat) ACTS(bind) ACTS(connect) ACTS(listen) ACTS(shutdown)
ACTS(setsockopt) ACTS(recvfrom) ACTS(poll) ACTS(select) ACTS(pselect)
ACTS(tcflush) ACTS(tcdrain) ACTS(perror) ACTS(putchar) ACTS(getchar)
ACTS(fputs_unlocked) ACTS(fflush_unlocked) ACTS(vsyslog) ACTS(closelog)
ACTS(warn) ACTS(warnx)

/* The process. */
ACTS(setenv) ACTS(unsetenv) ACTS(kill) ACTS(raise) ACTS(wait) ACTS(waitpid)
ACTS(sleep) ACTS(usleep) ACTS(nanosleep) ACTS(sched_yield) ACTS(rand)
ACTS(srand) ACTS(random) ACTS(srandom) ACTS(getrandom) ACTS(getentropy)

/* Settings that a second call puts back. */
SETS(sigprocmask) SETS(pthread_sigmask) SETS(sigaction) SETS(signal) SETS(umask)
SETS(chdir) SETS(fchdir) SETS(seteuid) SETS(setegid) SETS(setrlimit)
SETS(setrlimit64) SETS(tcsetattr) SETS(alarm) SETS(setitimer)
SETS(pthread_setcancelstate)

/* Locks. */
LOCKS(pthread_mutex_lock) LOCKS(pthread_mutex_trylock)
LOCKS(pthread_mutex_timedlock) LOCKS(pthread_rwlock_rdlock)
LOCKS(pthread_rwlock_wrlock) LOCKS(pthread_rwlock_tryrdlock)
LOCKS(pthread_rwlock_trywrlock) LOCKS(pthread_spin_lock)
LOCKS(pthread_spin_trylock) LOCKS(mtx_lock) LOCKS(mtx_trylock) LOCKS(sem_wait)
LOCKS(sem_trywait) LOCKS(flockfile)

UNLOCKS(pthread_mutex_unlock) UNLOCKS(pthread_rwlock_unlock)
UNLOCKS(pthread_spin_unlock) UNLOCKS(mtx_unlock) UNLOCKS(sem_post)
UNLOCKS(funlockfile)

QUERY(pthread_mutexattr_init) QUERY(pthread_mutexattr_settype)
QUERY(pthread_mutexattr_destroy) QUERY(sem_init) QUERY(sem_destroy)

/* New processes and programs. */
SPAWNS(fork) SPAWNS(system) SPAWNS(daemon) SPAWNS(execv) SPAWNS(execve)
SPAWNS(execvp) SPAWNS(execl) SPAWNS(execlp) SPAWNS(execle) SPAWNS(posix_spawn)
SPAWNS(posix_spawnp)

/* No patch is proved in a function that calls one of these. */
RETURNS_TWICE(setjmp) RETURNS_TWICE(_setjmp) RETURNS_TWICE(sigsetjmp)
RETURNS_TWICE(__sigsetjmp) RETURNS_TWICE(vfork) RETURNS_TWICE(getcontext)
