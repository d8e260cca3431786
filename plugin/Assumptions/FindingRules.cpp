#include "Assumptions/FindingRules.h"
#include "Support/Failure.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

SmallVector<FindingRule, 4> RuleSet::members() const {
  SmallVector<FindingRule, 4> Members;
  for (unsigned Index = 0; Index < FindingRuleCount; ++Index)
    if (includes(FindingRule(Index)))
      Members.push_back(FindingRule(Index));
  return Members;
}

FindingRuleText textOf(FindingRule Rule) {
  constexpr const char *CheckThePath =
      "Check that the branches of the trace can be taken together.";
  constexpr const char *CheckTheCallee =
      "Check whether the callee takes the block on this path.";
  switch (Rule) {
  case FindingRule::ParticularInputs:
    return {"particular-inputs",
            "It needs particular arguments, so it is reported in a caller "
            "that is seen to give them.",
            "Check whether any caller can give such arguments.",
            R"c(
void drop(char *p, int first, int second) {
  if (first) free(p);
  if (second) free(p);
}
)c"};
  case FindingRule::NoSuchCaller:
    return {"no-such-caller",
            "Every call of the function is in sight, and none gives the "
            "arguments that it needs.",
            "Check whether a later caller may give such arguments.",
            R"c(
static void fill(int size) {
  char *p = malloc(8);
  if (size < 0) return;
  free(p);
}
void start(void) { fill(1); }
)c"};
  case FindingRule::ForgottenValue:
    return {"forgotten-value",
            "The path branches on a value that the analysis has forgotten, "
            "at a join, in a loop or in a callee.",
            CheckThePath,
            R"c(
void mix(void) {
  unsigned hash = 1;
  char *p = malloc(8);
  for (int i = 0; i < 100; i++) hash = hash * 31 + i;
  if (hash != 7) free(p);
}
)c"};
  case FindingRule::JoinedPaths:
    return {"joined-paths",
            "Paths that treat the pointer differently were joined, here or in "
            "a callee, so the trace may mix them.",
            CheckThePath,
            R"c(
#define MAYBE(p) char *p = rand() ? malloc(8) : NULL;
void many(void) {
  MAYBE(a) MAYBE(b) MAYBE(c) MAYBE(d)
  free(a), free(b), free(c), free(d);
}
)c"};
  case FindingRule::JoinedHeaps:
    return {"joined-heaps",
            "The function has so many different heaps that unlike ones were "
            "joined.",
            CheckThePath,
            R"c(
// Also held back by joined-paths.
void fill(void) {
  char *rows[50];
  for (int i = 0; i < 50; i++) rows[i] = malloc(8);
  for (int i = 0; i < 50; i++) free(rows[i]);
}
)c"};
  case FindingRule::LoopCount:
    return {"loop-count",
            "The path compares the count of a loop that was not followed to "
            "its end.",
            CheckThePath,
            R"c(
void count(void) {
  int opened = 0, closed = 0;
  char *p = malloc(8);
  while (rand()) opened++, closed++;
  if (opened == closed) free(p);
}
)c"};
  case FindingRule::SameAnswer:
    return {"same-answer",
            "Unseen code would have to give two answers to one question.",
            "Capture the callee, or check whether its answer can change.",
            R"c(
int size_of(int table);
void copy(int table) {
  char *p = malloc(8);
  int size = size_of(table);
  if (size_of(table) == size) free(p);
}
)c"};
  case FindingRule::UnchangedField:
    return {"unchanged-field",
            "A call would have to change a field that was tested before it.",
            "Check whether a call between the two tests sets the field.",
            R"c(
struct job { int verbose; };
void run(struct job *job);
void work(struct job *job) {
  char *log = job->verbose ? malloc(8) : NULL;
  run(job);
  if (job->verbose) free(log);
}
)c"};
  case FindingRule::CounterWraps:
    return {"counter-wraps",
            "A count of 32 bits or more would have to wrap around.",
            "Check whether the count can grow so far.",
            R"c(
void turn(unsigned *count) {
  char *p = malloc(8);
  if (++*count != 0) free(p);
}
)c"};
  case FindingRule::PositiveStatus:
    return {"positive-status",
            "A callee would have to fail with a positive status, where the "
            "function expects a negative one.",
            "Check which values the callee returns.",
            R"c(
int describe(char **text), step(void);
void show(void) {
  char *text;
  describe(&text);
  puts(text);
  int status = step();
  if (status == 0 || status < 0) free(text);
}
)c"};
  case FindingRule::VariadicCallee:
    return {"variadic-callee",
            "A callee reads arguments with va_arg, and what it does with "
            "those is not followed.",
            "Check what the callee does with the argument, or mark it with "
            "the format attribute.",
            R"c(
void *last;
void note(int count, ...) {
  va_list rest;
  va_start(rest, count);
  last = va_arg(rest, void *);
  va_end(rest);
}
void start(void) { note(1, malloc(8)); }
)c"};
  case FindingRule::UndecidedPath:
    return {"undecided-path", "The solver gave up on the path's arithmetic.",
            CheckThePath,
            R"c(
void factor(unsigned a, unsigned b) {
  char *p = malloc(8);
  if (1ULL * a * b == 4294967291ULL * 3221225473ULL) return;
  free(p);
}
)c"};
  case FindingRule::UnseenCode:
    return {"unseen-code",
            "The block is given to code that was not analysed, which may keep "
            "it.",
            "Capture the callee's file, or write a model of it.",
            R"c(
void remember(char *name);
void start(void) {
  char *name = malloc(8);
  remember(name);
}
)c"};
  case FindingRule::UnknownTarget:
    return {"unknown-target",
            "The block is passed in a call through a pointer, whose target "
            "may keep it.",
            "Check whether any function that the pointer may hold keeps it.",
            R"c(
void send(void (*deliver)(char *)) {
  char *message = malloc(8);
  deliver(message);
}
)c"};
  case FindingRule::TracingHook:
    return {"tracing-hook",
            "The block is shown to a hook that the program never sets.",
            "Check whether a user's hook may keep it.",
            R"c(
static void (*trace)(void *);
void start(void) {
  char *p = malloc(8);
  trace(p);
}
)c"};
  case FindingRule::ForgottenPointer:
    return {"forgotten-pointer",
            "A pointer that a loop has changed, or an element at an unknown "
            "index, may lead to the block.",
            "Check whether another variable or element holds it.",
            R"c(
void swap(int i) {
  char *slots[2] = {malloc(8), NULL};
  free(slots[i]);
}
)c"};
  case FindingRule::CopiedStruct:
    return {"copied-struct",
            "The object that holds the block was copied as bytes, so the copy "
            "may hold it too.",
            "Check whether the copy releases it.",
            R"c(
struct box { char *name; };
void save(struct box *to, size_t size) {
  struct box box = {malloc(8)};
  memcpy(to, &box, size);
}
)c"};
  case FindingRule::FarStore:
    return {"far-store",
            "The block lies in a structure that is too deep or too large to "
            "follow.",
            "Check whether that structure's destructor releases it.",
            R"c(
#define FOUR(n) all[n] = all[n + 1] = all[n + 2] = all[n + 3]
#define MANY(n) FOUR(n) = FOUR(n + 4) = FOUR(n + 8) = FOUR(n + 12)
void fill(void) {
  char *all[80];
  MANY(0) = MANY(16) = MANY(32) = MANY(48) = MANY(64) = malloc(8);
}
)c"};
  case FindingRule::AliasedArguments:
    return {"aliased-arguments",
            "Two of a callee's arguments lead to one object, which its "
            "summary does not foresee.",
            "Check what the callee does when they are one.",
            R"c(
struct box { char *name; struct box *next; };
void fill(struct box *a, struct box *b) {
  a->name = malloc(8);
  b->next->name = malloc(8);
}
void start(struct box *a, struct box *b) { b->next = a; fill(a, b); }
)c"};
  case FindingRule::LoopElements:
    return {"loop-elements",
            "The block is an element of an array that a long loop has filled, "
            "and their count is forgotten.",
            "Check that a later loop releases every element.",
            R"c(
void fill(void) {
  char **rows = calloc(100, sizeof *rows);
  if (!rows) return;
  for (int i = 0; i < 100; i++)
    rows[i] = i == 0 ? malloc(8) : NULL;
  free(rows);
}
)c"};
  case FindingRule::StoredInLoop:
    return {"stored-in-loop",
            "The block is stored in an element of an array, by an index or in "
            "a loop, where it is not followed alone.",
            "Check whether that place keeps it.",
            R"c(
struct page { char *text; };
void load(struct page *page);
void show(int i) {
  struct page page;
  char *seen[8];
  load(&page);
  puts(seen[i] = page.text);
  if (i) free(page.text);
}
)c"};
  case FindingRule::MayTake:
    return {"may-take",
            "A callee takes such blocks on some of its paths, and nothing "
            "shows that it leaves this one.",
            CheckTheCallee,
            R"c(
void release(void *p) { free(p); }
void apply(void (*action)(void *), void *p) { action(p); }
void start(void) { apply(release, malloc(8)); }
)c"};
  case FindingRule::HiddenCount:
    return {"hidden-count",
            "A callee takes or releases the block on some paths only, by a "
            "count or a state that its caller cannot tell.",
            CheckTheCallee,
            R"c(
struct cache { int used; void *slot; };
void offer(struct cache *cache, void *p) {
  if (!cache->used) cache->slot = p;
}
void start(struct cache *cache) { offer(cache, malloc(8)); }
)c"};
  case FindingRule::GlobalFlag:
    return {"global-flag",
            "A callee releases the block unless a global is set, and the path "
            "has not set it.",
            "Check whether the global can be set here.",
            R"c(
int exiting;
void release(void *p) {
  if (!exiting) free(p);
}
void start(void) { release(malloc(8)); }
)c"};
  case FindingRule::NullDefence:
    return {"null-defence",
            "It needs a null that only a defensive test speaks of.",
            "Check whether that pointer can be null here.",
            R"c(
struct user { char *name; };
#define NAME(user) ((user) ? (user)->name : NULL)
char initial(struct user *user) { return *NAME(user); }
)c"};
  case FindingRule::KnownRefusal:
    return {"known-refusal",
            "A callee would have to refuse the block, and the caller seems to "
            "know that it will not.",
            "Check whether the callee can refuse it here.",
            R"c(
struct set { char *key; };
char *insert(struct set *set, char *key) {
  if (set->key) return set->key;
  set->key = key;
  return NULL;
}
void add(struct set *set) { insert(set, malloc(8)); }
)c"};
  case FindingRule::ReplacedByCallee:
    return {"replaced-by-callee",
            "One callee replaces a block that another has put deep in a "
            "structure.",
            "Check whether the structure still leads to the old block.",
            R"c(
struct app { struct view { char *title; } *view; };
void retitle(struct app *app) { app->view->title = malloc(8); }
void start(struct app *app) {
  retitle(app);
  retitle(app);
}
)c"};
  case FindingRule::ListTail:
    return {"list-tail",
            "The block is the old tail of a list to which a callee appends.",
            "Check whether the list's head leads to it.",
            R"c(
struct item { struct item *next; } *first, *last, *item;
void append(void) {
  if (!(item = calloc(1, sizeof *item))) abort();
  if (!first) first = item;
  if (last) last->next = item;
  last = item;
}
void start(void) { append(); append(); }
)c"};
  case FindingRule::OwnershipTest:
    return {"ownership-test",
            "The function releases the block only after a test that seems to "
            "ask who owns it.",
            "Check whether the block is another's where that test fails.",
            R"c(
int is_interned(const char *name) { return *name == '#'; }
void use(const char *given) {
  char *name = strdup(given);
  if (name && !is_interned(name)) free(name);
}
)c"};
  case FindingRule::DroppedElsewhere:
    return {"dropped-elsewhere",
            "The project does not always drop such a reference where it was "
            "taken, so other code may drop this one.",
            "Check whether the reference is kept for another function to drop.",
            R"c(
struct page { int users; };
struct page *current;
struct page *page_find(void) {
  struct page *page = current;
  page->users++;
  return page;
}
void page_drop(struct page *page) { if (--page->users == 0) free(page); }
void peek(void) { page_drop(page_find()); }
void pin(void) { page_find(); }
void unpin(void) { page_drop(current); }
)c"};
  case FindingRule::LentResult:
    return {"lent-result",
            "The callee keeps or lends its result on other paths, as a cache "
            "does.",
            "Name the callee under ownership: returns-owned, if its caller "
            "owns the result.",
            R"c(
char *cache;
char *buffer(void) {
  if (cache) return cache;
  return malloc(8);
}
void start(void) { buffer(); }
)c"};
  case FindingRule::UnusedResult:
    return {"unused-result",
            "The callee may have given no block, and the path does not use "
            "it.",
            "Check whether the callee gives a block on this path.",
            R"c(
void describe(char **text);
int start(void) {
  char *text = NULL;
  describe(&text);
  if (rand()) return 0;
  free(text);
  return 1;
}
)c"};
  case FindingRule::OptionalField:
    return {"optional-field",
            "The function assigns a field that a callee fills only for some "
            "inputs.",
            "Check whether the field can be set before the assignment.",
            R"c(
struct user { char *name; };
void copy(struct user *to, struct user *from) {
  to->name = from->name ? strdup(from->name) : NULL;
}
void rename_copy(struct user *to, struct user *from) {
  copy(to, from);
  to->name = "guest";
}
)c"};
  case FindingRule::CountBesideBlock:
    return {"count-beside-block",
            "A callee has put the block in a struct, and the loss needs a "
            "count beside it to be 0.",
            "Check whether the struct can hold a block and count nothing.",
            R"c(
struct buffer { char *data; int length; };
void fill(struct buffer *b) { b->data = malloc(8), b->length = rand(); }
void start(void) {
  struct buffer b;
  fill(&b);
  if (b.length) free(b.data);
}
)c"};
  case FindingRule::LentStorage:
    return {"lent-storage",
            "The struct is set up on a buffer that it does not own, and may be "
            "unable to grow.",
            "Check whether the callee allocates for such a struct.",
            R"c(
struct text { char *lent, *own; };
void trace(struct text *t);
void set_up(struct text *t, char *lent, int room) { t->lent = lent; }
void grow(struct text *t) { t->own = malloc(64), trace(t); }
void show(void) {
  char line[8];
  struct text t;
  set_up(&t, line, 8);
  grow(&t);
}
)c"};
  case FindingRule::StandardDescriptor:
    return {"standard-descriptor",
            "The descriptor seems to be opened for its number, as a standard "
            "stream is.",
            "Check whether it is meant to stay open.",
            R"c(
void silence(void) {
  close(1);
  open("/dev/null", O_WRONLY);
}
)c"};
  case FindingRule::HeldAtExit:
    return {"held-at-exit", "The block is still held when main returns.",
            "Set leaks-at-exit in the configuration.",
            R"c(
int main(void) {
  char *name = malloc(8);
  return name == NULL;
}
)c"};
  case FindingRule::LostBeforeExit:
    return {"lost-before-exit",
            "The block is lost once, on the way to the end of the program.",
            "Check whether the program can go on from there.",
            R"c(
char *grow(void) {
  char *p = malloc(8);
  p = realloc(p, 16);
  if (!p) exit(1);
  return p;
}
)c"};
  case FindingRule::UntestedPointer:
    return {"untested-pointer",
            "Nothing in the program says that this argument, field or result "
            "can be null. --held-back lists such findings only with --function "
            "or --id.",
            "Check whether it can. A caller that is seen to pass null gets a "
            "report.",
            R"c(
char first(const char *text) {
  return text[0];
}
)c"};
  case FindingRule::LookUpMiss:
    return {"look-up-miss",
            "The null is a callee's way to say \"none\", and its callers "
            "mostly know that there is one.",
            "Check whether the look-up can miss here.",
            R"c(
char after_slash(const char *path) {
  const char *slash = strchr(path, '/');
  return slash[1];
}
)c"};
  case FindingRule::LazyGetter:
    return {"lazy-getter",
            "The callee fails only for some states or sizes, and nothing "
            "shows that this is one.",
            "Check whether the callee has to allocate here.",
            R"c(
struct file { char *text; };
char *text_of(struct file *file) {
  if (!file->text) file->text = calloc(1, 8);
  return file->text;
}
struct file *current(void);
char initial(void) { return *text_of(current()); }
)c"};
  case FindingRule::RepeatedGetter:
    return {"repeated-getter",
            "The same getter has already given a pointer for the same "
            "arguments.",
            "Check whether its answer can change between the calls.",
            R"c(
struct file { char *text; };
void touch(struct file *file);
char *text_of(struct file *file) {
  return file->text ? file->text : (file->text = calloc(1, 8));
}
char initial(struct file *file) {
  return text_of(file) ? (touch(file), *text_of(file)) : 0;
}
)c"};
  case FindingRule::FirstUse:
    return {"first-use",
            "The callee makes its result on first use and keeps it, so only "
            "its first call can fail.",
            "Check whether this can be the first call.",
            R"c(
int *count;
int *counter(void) {
  if (!count) count = calloc(1, sizeof *count);
  return count;
}
int current(void) { return *counter(); }
)c"};
  case FindingRule::CallbackSawNull:
    return {"callback-saw-null",
            "A callback or unseen code was shown the null, and its answer may "
            "rule out the "
            "use.",
            "Check what the callbacks answer for a null.",
            R"c(
char initial(int (*accepts)(char *)) {
  char *name = NULL;
  return accepts(name) ? *name : 0;
}
)c"};
  case FindingRule::NullInLongLoop:
    return {"null-in-long-loop",
            "The null is used in a late pass of a loop, whose counts are "
            "forgotten.",
            CheckThePath,
            R"c(
void scan(void) {
  char *last = NULL;
  for (int i = 0; rand(); i++)
    if (i > 50) *last = 0;
}
)c"};
  case FindingRule::RoutineTest:
    return {"routine-test",
            "The only sign of a null is a test in a macro, in a loop's "
            "condition or around a release, which is there by habit.",
            "Check whether the pointer can be null here.",
            R"c(
void drop(char *text) {
  *text = 0;
  if (text) free(text);
}
)c"};
  case FindingRule::OtherValue:
    return {"other-value",
            "The variable is set in several places, and its test for null may "
            "be meant for another of those values.",
            "Check whether this value can be null.",
            R"c(
int is_set(char *name, char *fallback) {
  if (!*name) name = fallback;
  return name ? 1 : 0;
}
)c"};
  case FindingRule::GuardedUse:
    return {"guarded-use",
            "The function tests the pointer for null, but uses it only under "
            "another condition, which may imply that it is set.",
            "Check whether that condition can hold with a null.",
            R"c(
int clear(char *text, int size) {
  if (size > 0) *text = 0;
  return text ? 1 : 0;
}
)c"};
  case FindingRule::MayNotReturn:
    return {"may-not-return",
            "The branch for the null ends with a call of unseen code, which "
            "may not return.",
            "Capture the callee's file, or declare it noreturn if it is.",
            R"c(
void complain(void);
char initial(char *name) {
  if (!name) complain();
  return *name;
}
)c"};
  case FindingRule::CountedReference:
    return {"counted-reference",
            "The library counts references, and another may keep the object "
            "alive.",
            "Check whether that was the last reference.",
            R"c(
void drop(locale_t locale) {
  freelocale(locale);
  freelocale(locale);
}
)c"};
  case FindingRule::DrainedList:
    return {"drained-list",
            "A loop seems to meet a freed node again, which may have been "
            "unlinked through a pointer that is not followed.",
            "Check whether the node is unlinked before it is freed.",
            R"c(
struct node { struct node *next, **back; };
void drain(struct node **head) {
  for (struct node *node; (node = *head); free(node))
    if (node->back) *node->back = node->next;
}
)c"};
  case FindingRule::OpaqueKey:
    return {"opaque-key",
            "The freed pointer goes to unseen code as a void *, which may be "
            "a mere key.",
            "Capture the callee's file, or write a model of it.",
            R"c(
void forget(void *key);
void drop(char *p) {
  free(p);
  forget(p);
}
)c"};
  }
  return {};
}

std::optional<FindingRule> findingRuleNamed(StringRef Name) {
  for (FindingRule Rule : RuleSet::all().members())
    if (textOf(Rule).Name == Name)
      return Rule;
  return std::nullopt;
}

static Error unknownRule(StringRef Typed) {
  constexpr unsigned MaxTypos = 3;
  std::vector<StringRef> All = namesOf(RuleSet::all());
  std::vector<StringRef> Near;
  copy_if(All, std::back_inserter(Near), [&](StringRef Name) {
    return Name.edit_distance(Typed.lower()) <= MaxTypos ||
           (Typed.size() > MaxTypos && Name.contains_insensitive(Typed));
  });
  return failure("there is no rule '" + Typed + "'; " +
                 (Near.empty() ? "the rules are: " + join(All, ", ")
                               : "did you mean " + join(Near, " or ") +
                                     "? `heapmend rules` lists them all"));
}

Expected<RuleSet> findingRulesNamed(StringRef Names) {
  SmallVector<StringRef, 4> Each;
  Names.split(Each, ',');
  RuleSet Rules;
  for (StringRef Name : Each) {
    std::optional<FindingRule> Rule = findingRuleNamed(Name.trim());
    if (!Rule)
      return unknownRule(Name.trim());
    Rules |= *Rule;
  }
  return Rules;
}

std::vector<StringRef> namesOf(RuleSet Rules) {
  std::vector<StringRef> Names;
  for (FindingRule Rule : Rules.members())
    Names.push_back(textOf(Rule).Name);
  return Names;
}

} // namespace heapmend
