// Each entry has one bug of memory, which its name gives. Those that start with `fine_` have none.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Atomic(int *) slot;
static atomic_int flag, other;
static int seen;

static void beside(void *(*first)(void *), void *argument, void (*second)(void)) {
  pthread_t thread;
  pthread_create(&thread, NULL, first, argument);
  second();
  pthread_join(thread, NULL);
}

static void *take_and_free(void *unused) { free(atomic_load(&slot)); return NULL; }
static void publish(void) { int *block = malloc(sizeof *block); *block = 1; atomic_store(&slot, block); }
static void wait_and_use(void) { while (!atomic_load(&flag)); seen = *atomic_load(&slot); }
static void *free_and_tell(void *unused) { take_and_free(NULL); atomic_store(&flag, 1); return NULL; }
static void wait_and_free(void) { while (!atomic_load(&flag)); take_and_free(NULL); }
static void lend(void) { int local = 1; atomic_store(&slot, &local); }

void use_after_free(void) { publish(); beside(free_and_tell, NULL, wait_and_use); }
static void *use(void *unused) { seen = *atomic_load(&slot); return NULL; }
static void just_free(void) { take_and_free(NULL); }
void use_after_free_by_a_race(void) { publish(); beside(use, NULL, just_free); }
void double_free(void) { publish(); beside(free_and_tell, NULL, wait_and_free); }
void dead_frame(void) { lend(); seen = *atomic_load(&slot); }
void uninitialized(void) { int *block = malloc(sizeof *block); seen = *block; }
void out_of_bounds(void) { publish(); seen = atomic_load(&slot)[1]; }
void bad_free(void) { publish(); free((char *)atomic_load(&slot) + 1); }

// Only an iteration that finds the flag down reads `seen`, and the write comes only once the loop has ended.
static int copy;
static void poll_and_peek(void) {
  while (!atomic_load_explicit(&flag, memory_order_relaxed)) assert(seen < 2);
  atomic_store_explicit(&other, 1, memory_order_relaxed);
}
static void *raise_and_write(void *unused) {
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  if (atomic_load_explicit(&other, memory_order_relaxed)) seen = 1;
  return NULL;
}
void data_race(void) { beside(raise_and_write, NULL, poll_and_peek); }

// The two threads are alike, and the program tells them apart by reading between its joins.
static void *first_writes(void *unused) { if (atomic_fetch_add(&flag, 1) == 0) seen = 1; return NULL; }
void data_race_between_joins(void) {
  pthread_t twins[2];
  for (int i = 0; i < 2; i++) pthread_create(&twins[i], NULL, first_writes, NULL);
  pthread_join(twins[0], NULL);
  copy = seen;
  pthread_join(twins[1], NULL);
}

struct padded { char tag; long value; unsigned low : 3, high : 5; };
static struct padded made(void) { struct padded own; own.tag = 1; own.value = 2; own.low = 5; return own; }
void fine_to_copy_padding(void) { struct padded a = made(), b = a; assert(b.tag + b.value + b.low == 8); }

// A release fence publishes what came before it, whatever else is written to the block afterwards.
static void *fence_then_publish(void *unused) {
  int *block = malloc(2 * sizeof *block);
  block[0] = 7;
  atomic_thread_fence(memory_order_release);
  block[1] = 8;
  atomic_store_explicit(&slot, block, memory_order_relaxed);
  return NULL;
}
static void read_first(void) { int *block = atomic_load(&slot); assert(!block || *block == 7); }
void fine_to_publish_by_fence(void) { beside(fence_then_publish, NULL, read_first); }

static void *bump(void *counter) { atomic_fetch_add((atomic_int *)counter, 1); return NULL; }
static void bump_flag(void) { bump(&flag); }
void fine_to_reset_an_atomic(void) {
  for (int round = 0; round < 2; round++) {
    memset(&flag, 0, sizeof flag);
    beside(bump, &flag, bump_flag);
    assert(flag == 2);
  }
}

static _Thread_local int own;
static void *lend_own(void *unused) { atomic_store(&slot, &own); return NULL; }
static void rest(void) {}
void dead_frame_of_a_thread_local(void) { beside(lend_own, NULL, rest); seen = *atomic_load(&slot); }
void dead_frame_of_an_array(void) { int *kept; { int cells[seen + 2]; cells[0] = 1; kept = cells; } seen = *kept; }
void bad_operation_by_overlap(void) { static char text[8]; memcpy(text, text + 1, 4); }
void bad_operation_by_a_shift(void) { seen = 1 << (seen + 40); }

static void is_seen(void) { assert(seen); }
void assertion_at_exit(void) { atexit(is_seen); }
void fine_exit_handler(void) { atexit(is_seen); seen = 1; }

// The compare-and-swap succeeds after the block is replaced only if the new block is at the old address.
static void *replace(void *unused) {
  while (!atomic_load(&other));
  free(atomic_exchange(&slot, NULL));
  publish();
  atomic_store(&flag, 1);
  return NULL;
}
static void swap_stale(void) {
  int *stale = atomic_load(&slot);
  atomic_store(&other, 1);
  while (!atomic_load(&flag));
  assert(!atomic_compare_exchange_strong(&slot, &stale, NULL));
}
void assertion_by_a_reused_address(void) { publish(); beside(replace, NULL, swap_stale); }

// The same, where one thread frees the block and another allocates.
static void *only_free(void *unused) {
  while (!atomic_load(&other));
  free(atomic_exchange(&slot, NULL));
  return NULL;
}
static void *only_publish(void *unused) {
  while (!atomic_load(&other) || atomic_load(&slot));
  publish();
  atomic_store(&flag, 1);
  return NULL;
}
static void publish_and_swap(void) { beside(only_publish, NULL, swap_stale); }
void assertion_by_an_address_from_another_thread(void) { publish(); beside(only_free, NULL, publish_and_swap); }
void assertion_by_an_address_of_another_size(void) { void *old = malloc(8); free(old); assert(malloc(12) != old); }
void fine_with_blocks_that_are_alive_together(void) { void *a = malloc(8), *b = malloc(8); free(a); assert(a != b); }
void fine_since_a_block_comes_back_once(void) {
  void *old = malloc(8);
  free(old);
  void *a = malloc(8), *b = malloc(8);
  assert(a != old || b != old);
}

void fine_formats(void) {
  char text[64];
  int length = sprintf(text, "%*d|%-3s|%05d|%#x|%hhd|%+.2f|%.3d", 3, 1, "a", -42, 255, 255, 1.5, 7);
  assert(!strcmp(text, "  1|a  |-0042|0xff|-1|+1.50|007") && length == 31);
  assert(snprintf(text, 3, "%d", 1234) == 4 && !strcmp(text, "12"));
}
void out_of_bounds_by_a_format(void) { char text[4]; sprintf(text, "%d", 1234); }
