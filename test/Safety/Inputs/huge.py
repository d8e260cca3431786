"""Prints C functions past the limits, between two that have a leak."""

LINKS = " else ".join(f"if (n == {n}) n++;\n" for n in range(1100))
BODIES = {
    "wide": "n = n + n + n + n + n + n + n + n;\n" * 30000,
    "blocks": "{" * 1100 + "n++;" + "}" * 1100,
    "chain": LINKS,
}

print("#include <stdlib.h>")
print("void before_bad(void) { char *p = malloc(8); }")
for name, body in BODIES.items():
    print(f"int {name}(int n, char *p) {{\n{body}\nreturn n;\n}}")
print("""
void caller_ok(void) { wide(1, malloc(8)); }
int after_bad(void) { char *p = malloc(8); return chain(1, 0); }
""")
