// Each entry of the model is declared, checked or likely, and a likely one names
// the line that spoils it.
// RUN: cp %s a.c && %capture a.c && echo 'trusted: {destructors: job_end}' > .heapmend.yaml
// RUN: %heapmend conventions | FileCheck %s
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *last;
// CHECK-DAG: copy_of (a.c:[[@LINE+1]]): {{.*}} [checked]
char *copy_of(const char *text) { return strdup(text); }
// CHECK-DAG: copy_or_last (a.c:[[@LINE+1]]): {{.*}} [likely; see copy_or_last at a.c:[[@LINE+3]]{{.}}
char *copy_or_last(const char *text) {
  if (!text)
    return last;
  return strdup(text);
}
void show(const char *text) { free(copy_or_last(text)); }
void show_again(const char *text) { free(copy_or_last(text)); }

struct job { char *name; };
struct job *job_new(void) { return calloc(1, sizeof(struct job)); }
// CHECK-DAG: job_rename (a.c:[[@LINE+1]]): borrows job, fills job->name, borrows name [checked]
void job_rename(struct job *job, const char *name) {
  free(job->name);
  // CHECK-DAG: job.name: filled by job_rename at a.c:[[@LINE+1]], {{.*}} [checked]
  job->name = strdup(name);
}
// CHECK-DAG: job_free (a.c:[[@LINE+1]]): releases job [checked]
void job_free(struct job *job) {
  free(job->name);
  free(job);
}
// CHECK-DAG: job_cancel (a.c:[[@LINE+1]]): releases job [likely; see job_cancel at a.c:[[@LINE+2]]{{.}}
void job_cancel(struct job *job) {
  puts("cancelled");
  job_free(job);
}
// CHECK-DAG: job_end (a.c:[[@LINE+1]]): releases job [declared]
void job_end(struct job *job) {
  puts("ended");
  job_free(job);
}

struct note { char *text; };
// CHECK-DAG: note.text: filled by note_set {{.*}} [likely; see note_show at a.c:[[@LINE+2]]{{.}}
void note_set(struct note *note) { note->text = strdup(""); }
void note_show(struct note *note) { last = note->text; }
void note_free(struct note *note) { free(note->text); free(note); }

struct names { char **items; int count; };
struct rows { char **items; int count; };
// CHECK-DAG: names.items: each element below names.count is set, for names_clear at a.c:[[@LINE+2]] [checked]
void names_clear(struct names *names) {
  for (int i = 0; i < names->count; i++)
    free(names->items[i]);
}
void names_add(struct names *names) { names->items[names->count++] = strdup(""); }
void rows_clear(struct rows *rows) {
  while (rows->count > 0)
    free(rows->items[--rows->count]);
}
// CHECK-DAG: rows.items: each element below rows.count is set, {{.*}} [likely; see rows_resize at a.c:[[@LINE+1]]{{.}}
void rows_resize(struct rows *rows, int count) { rows->count = count; }

struct page { int users; };
struct lease { int users; };
// CHECK-DAG: page.users: references, taken by page_hold and dropped by page_drop [checked]
void page_hold(struct page *page) { page->users++; }
void page_drop(struct page *page) {
  if (--page->users == 0)
    free(page);
}
void lease_drop(struct lease *lease) {
  if (--lease->users == 0)
    free(lease);
}
// CHECK-DAG: lease.users: references, dropped by lease_drop [likely; see is_shared at a.c:[[@LINE+1]]{{.}}
int is_shared(struct lease *lease) { return lease->users > 1; }

static size_t blocks;
// CHECK-DAG: blocks: an allocator's statistic, kept by take at a.c:[[@LINE+1]] and give at a.c:[[@LINE+2]] [checked]
void *take(size_t size) { blocks++; return malloc(size); }
void give(void *block) { blocks--; free(block); }
