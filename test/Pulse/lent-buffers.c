// A pointer that a reader lends dies with the call that may replace its buffer.
// RUN: %check_reports
#include <stdlib.h>

struct port {
  char *frame;
  size_t room;
};

char *next_frame(struct port *port, size_t size) {
  if (size > port->room) {
    char *larger = calloc(size, 1);
    if (!larger)
      abort();
    free(port->frame);
    port->frame = larger;
    port->room = size;
  }
  return port->frame;
}

int earlier_frame_bad(struct port *port, size_t size) {
  char *header = next_frame(port, 4);
  next_frame(port, size);
  return header[0];
  // CHECK: :[[@LINE-1]]:{{.*}} 'earlier_frame_bad' [use-after-free]
}

int latest_frame_ok(struct port *port, size_t size) {
  char kind = next_frame(port, 4)[0];
  return kind + next_frame(port, size)[0];
}

static void drop_frame(struct port *port) { free(port->frame); }

// Whichever way it goes on, the freed frame is touched.
void resize_bad(struct port *port, size_t room, int wipes) {
  if (room != port->room)
    drop_frame(port);
  if (wipes)
    port->frame[0] = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'resize_bad' [use-after-free]
  else
    port->frame[1] = 0;
}
