/* Linux's own system calls that are done with their arguments when they return.
   Not here, since what they keep depends on a number: syscall and prctl. */

#include "../library.h"

/* Files. */
MEASURES(getxattr, TEXT, TEXT, LENT, VALUE) MEASURES(lgetxattr, TEXT, TEXT, LENT, VALUE)
MEASURES(fgetxattr, VALUE, TEXT, LENT, VALUE) MEASURES(listxattr, TEXT, TEXT, VALUE)
MEASURES(llistxattr, TEXT, TEXT, VALUE) MEASURES(flistxattr, VALUE, TEXT, VALUE)
CHECKS(statx, VALUE, TEXT, VALUE, VALUE, LENT)
TRIES(setxattr, TEXT, TEXT, LENT, VALUE, VALUE)
TRIES(lsetxattr, TEXT, TEXT, LENT, VALUE, VALUE)
TRIES(fsetxattr, VALUE, TEXT, LENT, VALUE, VALUE) TRIES(removexattr, TEXT, TEXT)
TRIES(lremovexattr, TEXT, TEXT) TRIES(fremovexattr, VALUE, TEXT)
TRIES(renameat2, VALUE, TEXT, VALUE, TEXT, VALUE)
TRIES(fallocate, VALUE, VALUE, VALUE, VALUE) TRIES(syncfs, VALUE)
TRIES(sync_file_range, VALUE, VALUE, VALUE, VALUE) TRIES(readahead, VALUE, VALUE, VALUE)
COUNTS(sendfile, VALUE, VALUE, LENT, VALUE)
COUNTS(splice, VALUE, LENT, VALUE, LENT, VALUE, VALUE)
COUNTS(copy_file_range, VALUE, LENT, VALUE, LENT, VALUE, VALUE)

/* Events. */
COUNTS(epoll_wait, VALUE, LENT, VALUE, VALUE)
COUNTS(epoll_pwait, VALUE, LENT, VALUE, VALUE, LENT)
COUNTS(inotify_add_watch, VALUE, TEXT, VALUE) TRIES(inotify_rm_watch, VALUE, VALUE)
TRIES(timerfd_settime, VALUE, VALUE, LENT, LENT)
TRIES(pidfd_send_signal, VALUE, VALUE, LENT, VALUE)

/* Mounts, namespaces and the process. */
TRIES(mount, TEXT, TEXT, TEXT, VALUE, LENT) TRIES(umount, TEXT) TRIES(umount2, TEXT, VALUE)
TRIES(swapon, TEXT, VALUE) TRIES(swapoff, TEXT) TRIES(setns, VALUE, VALUE)
TRIES(unshare, VALUE) TRIES(prlimit, VALUE, VALUE, LENT, LENT)
TRIES(sched_setaffinity, VALUE, VALUE, LENT) CHECKS(sched_getaffinity, VALUE, VALUE, LENT)
CHECKS(sysinfo, LENT) COUNTS(klogctl, VALUE, TEXT, VALUE) ACTS(personality, VALUE)
