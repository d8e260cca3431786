// Which results are the caller's, where the callee's summary cannot tell.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct page {
  struct page *next, *first_child;
  char *title;
};
struct book {
  struct page *cover;
};

// Unknown code makes every summary above it inexact.
void trace(const char *what);
void index_page(struct page *page);
void shelve(struct book *book, struct page *page);
int is_wanted(void);

// It is the parent's if there is one.
struct page *page_new(struct page *parent) {
  struct page *page = calloc(1, sizeof *page);
  if (!page)
    abort();
  trace("new");
  if (parent) {
    page->next = parent->first_child;
    parent->first_child = page;
  }
  return page;
}

void page_free(struct page *page) {
  free(page->title);
  free(page);
}

int orphan_bad(struct book *book) {
  struct page *page = page_new(NULL);
  if (!is_wanted())
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'orphan_bad' [memory-leak]
  book->cover = page;
  return 0;
}

int child_ok(struct page *parent) { return page_new(parent)->next != NULL; }

// An index that only some pages get into is not their owner.
static struct page *page_load(void) {
  struct page *page = page_new(NULL);
  if (is_wanted())
    index_page(page);
  return page;
}

void book_close(struct book *book) {
  page_free(book->cover);
  free(book);
}

int loaded_bad(struct book *book) {
  struct page *page = page_load();
  if (!is_wanted())
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'loaded_bad' [memory-leak]
  book->cover = page;
  return 0;
}

static struct page *page_shelved(struct book *book) {
  struct page *page = page_new(NULL);
  if (is_wanted())
    shelve(book, page);
  return page;
}

int shelved_ok(struct book *book, struct book *other) {
  struct page *page = page_shelved(book);
  if (!is_wanted())
    return -1;
  other->cover = page;
  return 0;
}

struct page *cached_page;

static struct page *page_fetch(void) {
  if (!cached_page)
    cached_page = page_new(NULL);
  trace("fetch");
  return cached_page;
}

// The destructor of a book would release what this one is given.
struct book *adopted_bad(void) {
  struct book *book = calloc(1, sizeof *book);
  if (!book)
    return NULL;
  book->cover = page_fetch();
  if (!is_wanted()) {
    free(book);
    // CHECK: :[[@LINE-1]]:{{.*}} 'book->cover'{{.*}} 'adopted_bad' [memory-leak]
    return NULL;
  }
  return book;
}

int fetched_ok(void) { return page_fetch()->title != NULL; }

char *name_new(void) {
  trace("name");
  return strdup("name");
}

static int is_interned(const char *name) { return name[0] == '$'; }

// The function asks whether the name is its own.
void guarded_ok(void) {
  char *name = name_new();
  if (name && !is_interned(name))
    free(name);
}

int rejected_bad(void) {
  char *name = name_new();
  if (!name)
    return -1;
  if (is_interned(name)) {
    free(name);
    return -1;
  }
  return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'rejected_bad' [memory-leak]
}

struct ticket {
  int holders;
};

// So does a count that it keeps.
void counted_ok(void) {
  struct ticket *ticket = malloc(sizeof *ticket);
  if (!ticket)
    return;
  ticket->holders = is_wanted();
  if (ticket->holders == 0)
    free(ticket);
}

struct scanner {
  int error;
};

void advance(struct scanner *scanner);

char *scan_word(struct scanner *scanner) {
  advance(scanner);
  return scanner->error ? NULL : strdup("word");
}

// The error says that there is no word.
int scanned_ok(struct scanner *scanner) {
  char *word = scan_word(scanner);
  if (scanner->error)
    return -1;
  free(word);
  return 0;
}

int scanned_bad(struct scanner *scanner) {
  char *word = scan_word(scanner);
  if (scanner->error)
    return -1;
  if (word && word[0] == '#')
    return 1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'scanned_bad' [memory-leak]
  free(word);
  return 0;
}
