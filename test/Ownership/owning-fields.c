// What the project does with a field tells who owns its block.
// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct mail {
  char *subject, *sender, *signature;
  const char *kind;
  char *draft;
};

struct mail *mail_new(void) { return calloc(1, sizeof(struct mail)); }

void set_subject_bad(struct mail *mail, const char *text) {
  mail->subject = strdup(text);
  // CHECK: :[[@LINE-1]]:{{.*}} 'mail->subject' is lost when it is overwritten{{.*}} 'set_subject_bad' [memory-leak]
}

void set_sender_ok(struct mail *mail, const char *text) {
  char *old = mail->sender;
  mail->sender = strdup(text);
  free(old);
}

void set_sender_once_ok(struct mail *mail, const char *text) {
  if (!mail->sender)
    mail->sender = strdup(text);
}

char *swap_sender_ok(struct mail *mail, const char *text) {
  char *old = mail->sender;
  mail->sender = strdup(text);
  return old;
}

// It sets several fields, so the struct is likely to be new.
void initialise_ok(struct mail *mail) {
  mail->subject = strdup("");
  mail->sender = strdup("");
  mail->kind = "plain";
}

void set_signature_ok(struct mail *mail, const char *text) {
  free(mail->signature);
  mail->signature = strdup(text);
}

void start_draft_ok(struct mail *mail) {
  if (!mail->draft)
    mail->draft = malloc(80);
}

char *take_draft_ok(struct mail *mail) {
  char *draft = mail->draft;
  mail->draft = NULL;
  return draft;
}

void send(struct mail *mail);

void lend_kind_ok(struct mail *mail) {
  char *kind = strdup("html");
  mail->kind = kind;
  send(mail);
  free(kind);
}

void mail_free_bad(struct mail *mail) {
  free(mail->subject);
  free(mail->sender);
  free(mail);
  // CHECK: :[[@LINE-1]]:{{.*}} the field 'signature' is never freed{{.*}} 'mail_free_bad' [memory-leak]
}

struct stop {
  struct stop *next;
  int minutes;
};
struct route {
  struct stop *first, *current;
};

void add_stop_ok(struct route *route) {
  struct stop *stop = malloc(sizeof *stop);
  if (!stop)
    return;
  stop->next = route->first;
  route->first = stop;
}

void clear_route_ok(struct route *route) {
  while (route->first) {
    struct stop *stop = route->first;
    route->first = stop->next;
    free(stop);
  }
}

void skip_long_stops_bad(struct route *route) {
  struct stop **at = &route->first;
  while (*at)
    if ((*at)->minutes > 9)
      *at = (*at)->next;
  // CHECK: :[[@LINE-1]]:{{.*}} unlinked from '*at'{{.*}} 'skip_long_stops_bad' [memory-leak]
    else
      at = &(*at)->next;
}

void detach_ok(struct route *route, struct stop *wanted) {
  struct stop **at = &route->first;
  while (*at != wanted)
    at = &(*at)->next;
  *at = (*at)->next;
}

void advance_ok(struct route *route) { route->current = route->current->next; }

int ask_minutes(void);

int add_timed_stop_bad(struct route *route) {
  struct stop *stop = malloc(sizeof *stop);
  if (!stop)
    return -1;
  stop->next = route->first;
  route->first = stop;
  if (rand() % 2) {
    free(stop);
    return -1;
    // CHECK: :[[@LINE-1]]:{{.*}} stays in its list{{.*}} 'add_timed_stop_bad' [use-after-free]
  }
  return 0;
}

struct player {
  int *playlist;
};

struct player *player_new(void) {
  struct player *player = malloc(sizeof *player);
  if (player)
    player->playlist = NULL;
  return player;
}

int first_song_ok(struct player *player) {
  return player->playlist ? player->playlist[0] : -1;
}

int second_song_bad(struct player *player) { return player->playlist[1]; }
// CHECK: :[[@LINE-1]]:{{.*}} 'second_song_bad' [null-dereference]
