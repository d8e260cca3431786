// RUN: %check_reports
#include <stdlib.h>
#include <string.h>

struct tree {
  struct tree *left, *right;
};

void destroy_ok(struct tree *tree) {
  if (!tree)
    return;
  destroy_ok(tree->left);
  destroy_ok(tree->right);
  free(tree);
}

void two_levels_ok(void) {
  struct tree *root = calloc(1, sizeof *root);
  if (!root)
    return;
  root->left = calloc(1, sizeof *root);
  destroy_ok(root);
}

void destroy_bad(struct tree *tree) {
  if (!tree)
    return;
  free(tree);
  destroy_bad(tree->left);
  // CHECK: :[[@LINE-1]]:{{.*}} 'destroy_bad' [use-after-free]
}

int odd_bad(int n);
int even_ok(int n) { return n == 0 || odd_bad(n - 1); }

int odd_bad(int n) {
  char *p = malloc(8);
  if (n == 0)
    return 0;
    // CHECK: :[[@LINE-1]]:{{.*}} 'odd_bad' [memory-leak]
  free(p);
  return even_ok(n - 1);
}

static void apply_ok(void (*visit)(int), int depth) { visit(depth); }

// It calls itself both by name and as a callback.
void own_callback_bad(int depth) {
  if (depth > 9)
    own_callback_bad(depth - 2);
  else if (depth > 0)
    apply_ok(own_callback_bad, depth - 1);
  // CHECK: :[[@LINE+1]]:{{.*}} 'own_callback_bad' [memory-leak]
  strdup("lost");
}
