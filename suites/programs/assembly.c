// x86's own instructions. Each entry has the one bug that its name gives. Those that start with `fine_` have none.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
static int data, lock, x, y, saw_x, saw_y;

static void *call(void *function) { ((void (*)(void))function)(); return NULL; }
static void both(void (*first)(void), void (*second)(void)) {
  pthread_t thread;
  pthread_create(&thread, NULL, call, first);
  second();
  pthread_join(thread, NULL);
}

static void consume(void) { if (atomic_load_explicit(&ready, memory_order_acquire)) assert(data == 42); }
static void stream(void) { __builtin_nontemporal_store(42, &data); atomic_store_explicit(&ready, 1, memory_order_release); }
static void stream_and_fence(void) { __asm__("movnti %1, %0; sfence" : "=m"(data) : "r"(42) : "memory"); ready = 1; }
void data_race_of_a_streaming_store(void) { both(stream, consume); }
void fine_with_sfence(void) { both(stream_and_fence, consume); }

static void add(void) {
  for (int old = 1; old;) __asm__ volatile("xchgl %0, %1" : "+r"(old), "+m"(lock) : : "memory");
  data++;
  __asm__ volatile("movl $0, %0" : "=m"(lock) : : "memory");
}
void fine_lock(void) { both(add, add); assert(data == 2); }

static void left(void) { __asm__ volatile("movl $1, %0; movl %2, %1" : "=m"(x), "=r"(saw_y) : "m"(y)); }
static void right(void) { __asm__ volatile("movl $1, %0; movl %2, %1" : "=m"(y), "=r"(saw_x) : "m"(x)); }
void assertion_by_store_buffering(void) { both(left, right); assert(saw_x || saw_y); }

#define FENCE "lock; addl $0, -4(%%rsp);"
static void fenced_left(void) { __asm__ volatile("movl $1, %0;" FENCE "movl %2, %1" : "=m"(x), "=r"(saw_y) : "m"(y)); }
static void fenced_right(void) { __asm__ volatile("movl $1, %0;" FENCE "movl %2, %1" : "=m"(y), "=r"(saw_x) : "m"(x)); }
void fine_with_a_locked_add_to_the_stack(void) { both(fenced_left, fenced_right); assert(saw_x || saw_y); }

static unsigned long bits[2];
static void add_under_a_bit(void) {
  for (_Bool was = 1; was;) __asm__ volatile("lock btsq %2, %0" : "+m"(bits[0]), "=@ccc"(was) : "r"(65L) : "memory");
  data++;
  __asm__ volatile("lock btrq $1, 8(%0)" : : "r"(bits) : "memory");
}
void fine_bit_lock(void) { both(add_under_a_bit, add_under_a_bit); assert(data == 2 && !bits[0]); }
