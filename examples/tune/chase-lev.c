// A Chase-Lev deque of fixed size, with its owner and two thieves. Every ordering is the default, and the three
// fences stand where an implementation with weaker orderings needs them.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

enum { SIZE = 4, JOBS = 3 };
struct job { int input, runs; };
static struct job jobs[JOBS];
static atomic_long _top, _bottom;
static _Atomic(struct job *) _slots[SIZE];

static void push(struct job *job) {
  long bottom = atomic_load(&_bottom);
  long top = atomic_load(&_top);
  assert(bottom - top < SIZE);
  atomic_store(&_slots[bottom % SIZE], job);
  atomic_thread_fence(memory_order_seq_cst);
  atomic_store(&_bottom, bottom + 1);
}

static struct job *take(void) {
  long bottom = atomic_load(&_bottom) - 1;
  atomic_store(&_bottom, bottom);
  atomic_thread_fence(memory_order_seq_cst);
  long top = atomic_load(&_top);
  struct job *job = NULL;
  if (top <= bottom) {
    job = atomic_load(&_slots[bottom % SIZE]);
    if (top < bottom) return job;
    if (!atomic_compare_exchange_strong(&_top, &top, top + 1)) job = NULL;
  }
  atomic_store(&_bottom, bottom + 1);
  return job;
}

static struct job *steal(void) {
  long top = atomic_load(&_top);
  atomic_thread_fence(memory_order_seq_cst);
  long bottom = atomic_load(&_bottom);
  if (top >= bottom) return NULL;
  struct job *job = atomic_load(&_slots[top % SIZE]);
  return atomic_compare_exchange_strong(&_top, &top, top + 1) ? job : NULL;
}

static int run(struct job *job) {
  if (job) job->runs += job->input;
  return job != NULL;
}

static void *thief(void *unused) {
  run(steal());
  return NULL;
}

static void submit(int index) {
  jobs[index].input = 1;
  push(&jobs[index]);
}

int main(void) {
  pthread_t thieves[2];
  for (int i = 0; i < 2; i++) pthread_create(&thieves[i], NULL, thief, NULL);
  submit(0);
  submit(1);
  run(take());
  submit(2);
  while (run(take())) {
  }
  for (int i = 0; i < 2; i++) pthread_join(thieves[i], NULL);
  for (int i = 0; i < JOBS; i++) assert(jobs[i].runs == 1);
}
