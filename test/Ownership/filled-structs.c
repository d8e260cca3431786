// Which calls leave a block in a variable of their caller.
// RUN: %check_reports
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Unknown code makes every summary above it inexact.
void trace(const char *what);
int is_wanted(void);

struct login {
  char *user, *host;
};

void login_clear(struct login *login) {
  trace("clear");
  free(login->user);
  free(login->host);
}

void login_guess(struct login *login) {
  trace("guess");
  login->user = strdup("guest");
}

void login_ask(struct login *login) {
  if (is_wanted())
    login->user = strdup("asked");
}

void login_show(struct login *login) { trace(login->user); }

static struct login queued;

void login_queue(struct login *login) {
  trace("queue");
  queued = *login;
}

void first_ok(void) {
  struct login login = {0};
  login_guess(&login);
  login_clear(&login);
}

void second_ok(void) {
  struct login login = {0};
  login_guess(&login);
  login_show(&login);
  login_clear(&login);
}

void third_ok(void) {
  struct login login = {0};
  login_guess(&login);
  login_clear(&login);
}

// A copy of the struct takes its blocks along.
void queued_ok(int is_later) {
  struct login login = {0};
  login_guess(&login);
  if (is_later)
    login_queue(&login);
  else
    login_clear(&login);
}

// Nearly all who declare a login clear it.
void asked_bad(void) {
  struct login login = {0};
  login_ask(&login);
  login_show(&login);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'login_ask'{{.*}} 'asked_bad' [memory-leak]

void vendor_describe(char **text);

// The release shows that the call gives a block, and the use that there is one.
int described_bad(void) {
  char *text = NULL;
  vendor_describe(&text);
  if (!text)
    return -1;
  if (text[0] == '#')
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'described_bad' [memory-leak]
  free(text);
  return 1;
}

int unused_ok(void) {
  char *text = NULL;
  vendor_describe(&text);
  if (!is_wanted())
    return 0;
  free(text);
  return 1;
}

int never_released_ok(void) {
  char *text = NULL;
  vendor_describe(&text);
  return text[0];
}

// It lends for some arguments, and gives for others.
void convert(char *plain, int is_converted, char **out) {
  trace("convert");
  if (is_converted)
    *out = strdup(plain);
  else
    *out = plain;
}

void converted_ok(char *plain, int is_converted) {
  char *text;
  convert(plain, is_converted, &text);
  trace(text);
  if (is_converted)
    free(text);
}

struct entry {
  int uses;
};
struct table {
  struct entry *last;
};

void table_add(struct table *table, struct entry *entry);

static void find_or_add(struct table *table, struct entry **out) {
  *out = table->last;
  if (*out)
    return;
  *out = calloc(1, sizeof **out);
  table_add(table, *out);
}

int found_ok(struct table *table) {
  struct entry *entry;
  find_or_add(table, &entry);
  return entry ? entry->uses : 0;
}

struct text {
  size_t length;
  char *bytes;
};

static int text_read(struct text *text) {
  text->bytes = realloc(text->bytes, 80);
  if (!text->bytes)
    abort();
  trace(text->bytes);
  if (!is_wanted()) {
    free(text->bytes);
    text->bytes = NULL;
    return -1;
  }
  text->length = rand();
  return 0;
}

static int text_read_short(struct text *text) {
  if (text_read(text) < 0)
    return -1;
  if (text->length > 40)
    return -1;
  return 0;
}

int read_ok(void) {
  struct text text = {0};
  if (text_read(&text) < 0)
    return -1;
  puts(text.bytes);
  free(text.bytes);
  return 0;
}

// The second failure leaves the text filled.
int read_short_bad(void) {
  struct text text = {0};
  if (text_read_short(&text) < 0)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'read_short_bad' [memory-leak]
  puts(text.bytes);
  free(text.bytes);
  return 0;
}
