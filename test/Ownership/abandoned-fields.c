// Fields whose blocks are left behind with their struct.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct side {
  int size;
};
struct pair {
  struct side *left, *right;
};

void pair_free(struct pair *pair) {
  free(pair->left);
  free(pair->right);
  free(pair);
}

struct side *keep_left_bad(struct pair *pair) {
  struct side *left = pair->left;
  left->size += pair->right->size;
  free(pair);
  // CHECK: :[[@LINE-1]]:{{.*}} the field 'right'{{.*}} 'keep_left_bad' [memory-leak]
  return left;
}

// Nothing shows that this pair has a right side.
struct side *keep_only_side_ok(struct pair *pair) {
  struct side *left = pair->left;
  left->size = 0;
  free(pair);
  return left;
}

struct walk {
  char *root, *filter, *errors;
};

void for_each_file(void (*visit)(void *), void *data);

static void note_error(void *data) {
  struct walk *walk = data;
  if (!walk->errors)
    walk->errors = strdup("unreadable");
}

void walk_bad(void) {
  struct walk walk = {strdup("."), strdup("*"), NULL};
  for_each_file(note_error, &walk);
  free(walk.root);
  free(walk.filter);
  // CHECK: :[[@LINE-1]]:{{.*}} the field 'errors'{{.*}} 'walk_bad' [memory-leak]
}

struct request {
  char *path, *agent, *filter;
  long padding[4];
  int is_plain;
};

// It drops the filter only for a reason of its own.
void request_parse_ok(struct request *request, const char *text) {
  if (request->filter)
    return;
  request->filter = strdup(text);
  if (request->is_plain) {
    free(request->filter);
    request->filter = NULL;
  }
}

void request_clear_bad(struct request *request) {
  free(request->path);
  free(request->agent);
  // CHECK: :[[@LINE-1]]:{{.*}} the field 'filter'{{.*}} 'request_clear_bad' [memory-leak]
}

struct note {
  char *text;
  int is_lent;
};

void note_free(struct note *note) {
  free(note->text);
  free(note);
}

// An empty text is a block all the same.
static void refresh_bad(struct note *note) {
  if (note->text && note->text[0])
    free(note->text);
  note->text = strdup("fresh");
  // CHECK: :[[@LINE-1]]:{{.*}} is overwritten{{.*}} 'refresh_bad' [memory-leak]
}

static void refresh_lent_ok(struct note *note) {
  if (note->text && !note->is_lent)
    free(note->text);
  note->text = strdup("fresh");
}

void refresh_both(struct note *first, struct note *second) {
  refresh_bad(first);
  refresh_lent_ok(second);
}

struct packet {
  const char *line;
  int kind;
};

static char *greeting, *farewell;

static void greet_bad(struct packet *packet) {
  const char *line = packet->line;
  greeting = strdup(line + 1);
  // CHECK: :[[@LINE-1]]:{{.*}} is overwritten{{.*}} 'greet_bad' [memory-leak]
}

// One kind of packet may well come only once.
static void part_ok(struct packet *packet) {
  const char *line = packet->line;
  if (packet->kind == 9)
    farewell = strdup(line + 1);
}

void for_each_packet(void (*visit)(struct packet *));

void serve(void) {
  for_each_packet(greet_bad);
  for_each_packet(part_ok);
}

struct parser {
  int *stack;
};

static int push(struct parser *parser, int token) {
  int *stack = realloc(parser->stack, 64);
  if (!stack)
    return -1;
  parser->stack = stack;
  stack[0] = token;
  return 0;
}

int next_token(void);

// The next call wipes the field.
int parse_bad(struct parser *parser) {
  parser->stack = NULL;
  if (push(parser, 0) < 0)
    return -1;
  if (next_token() < 0)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'parse_bad' [memory-leak]
  free(parser->stack);
  parser->stack = NULL;
  return 0;
}

int start_parsing_ok(struct parser *parser) {
  parser->stack = NULL;
  if (push(parser, 0) < 0)
    return -1;
  if (next_token() < 0) {
    free(parser->stack);
    parser->stack = NULL;
    return -1;
  }
  return 0;
}

struct session {
  char *name, *token, *log;
  struct parser *parser;
};

void session_log(struct session *session) {
  if (!session->log)
    session->log = strdup("");
}

void adopt_parser(struct walk *heir, struct parser *parser);

// It passes a part on, so the other function is the destructor.
void session_hand_over_ok(struct session *session, struct walk *heir) {
  adopt_parser(heir, session->parser);
  free(session->name);
  free(session->token);
  free(session);
}

void session_free_bad(struct session *session) {
  free(session->name);
  free(session);
  // CHECK: :[[@LINE-1]]:{{.*}} the field 'log'{{.*}} 'session_free_bad' [memory-leak]
}
