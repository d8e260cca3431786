// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct node {
  int value;
  struct node *next;
};

int read_bad(struct node *node) {
  free(node);
  return node->value;
  // CHECK: :[[@LINE-1]]:{{.*}} 'read_bad' [use-after-free]
}

int read_first_ok(struct node *node) {
  int value = node->value;
  free(node);
  return value;
}

void write_bad(void) {
  char *p = malloc(8);
  if (!p)
    return;
  free(p);
  p[3] = 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'write_bad' [use-after-free]
}

size_t passed_to_libc_bad(void) {
  char *text = strdup("text");
  if (!text)
    return 0;
  free(text);
  return strlen(text);
  // CHECK: :[[@LINE-1]]:{{.*}} 'passed_to_libc_bad' [use-after-free]
}

void list_bad(struct node *node) {
  for (; node; node = node->next)
  // CHECK: :[[@LINE-1]]:{{.*}} 'list_bad' [use-after-free]
    free(node);
}

void list_ok(struct node *node) {
  while (node) {
    struct node *next = node->next;
    free(node);
    node = next;
  }
}

void allocated_again_ok(char *p) {
  free(p);
  p = malloc(8);
  if (p)
    *p = 0;
  free(p);
}
