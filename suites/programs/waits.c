// Each entry has the one bug that its name gives. Those that start with `fine_` have none.
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_barrier_t barrier;
static sem_t tokens;
static atomic_int taken, left, right;
static int ready, total;
static _Thread_local int own;

static void *call(void *function) { ((void (*)(void))function)(); return NULL; }
static void both(void (*first)(void), void (*second)(void)) {
  pthread_t threads[2];
  pthread_create(&threads[0], NULL, call, first);
  pthread_create(&threads[1], NULL, call, second);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}

static void nest(pthread_mutex_t *outer, pthread_mutex_t *inner) {
  pthread_mutex_lock(outer);
  pthread_mutex_lock(inner);
  pthread_mutex_unlock(inner);
  pthread_mutex_unlock(outer);
}
static void a_then_b(void) { nest(&a, &b); }
static void b_then_a(void) { nest(&b, &a); }
void deadlock(void) { both(a_then_b, b_then_a); }
void misuse(void) { pthread_mutex_unlock(&a); }

static void announce(void) { pthread_mutex_lock(&a); ready = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&a); }
static void wait_blindly(void) { pthread_mutex_lock(&a); pthread_cond_wait(&changed, &a); pthread_mutex_unlock(&a); }
static void wait_once(void) { pthread_mutex_lock(&a); if (!ready) pthread_cond_wait(&changed, &a); assert(ready); pthread_mutex_unlock(&a); }
static void wait_well(void) { pthread_mutex_lock(&a); while (!ready) pthread_cond_wait(&changed, &a); pthread_mutex_unlock(&a); }
void hang_on_a_lost_signal(void) { both(announce, wait_blindly); }
void assertion_after_a_spurious_wakeup(void) { both(announce, wait_once); }
void fine_condition(void) { both(wait_well, announce); }

static void left_yields(void) { left = 1; while (right); left = 0; }
static void right_yields(void) { right = 1; while (left); right = 0; }
void hang_in_two_spins(void) { both(left_yields, right_yields); }

static void poll(void) {
  for (int seen = 0; !seen; puts("polled")) { pthread_mutex_lock(&a); seen = ready; pthread_mutex_unlock(&a); }
}
void fine_polling_under_a_lock(void) { both(poll, announce); }

static void count_down(void) { for (int i = 40; i >= 0; i--) left = i; }
static void read_until_zero(void) { int seen = left; while (seen != 0) seen = left; }
void fine_wait_that_reads_ahead(void) { both(count_down, read_until_zero); }

static void add_by_swap(void) { while (atomic_exchange(&taken, 1)); total++; taken = 0; }
static void add_by_weak_cas(void) { int free = 0; while (!atomic_compare_exchange_weak(&taken, &free, 1)) free = 0; total++; taken = 0; }
void fine_spin_locks(void) { both(add_by_swap, add_by_weak_cas); assert(total == 2); }

static void write_shared(void) { pthread_rwlock_wrlock(&shared); total++; pthread_rwlock_unlock(&shared); }
static void write_as_reader(void) { pthread_rwlock_rdlock(&shared); total++; pthread_rwlock_unlock(&shared); }
void fine_writer_and_reader(void) { both(write_shared, write_as_reader); assert(total == 2); }
void data_race_of_readers(void) { both(write_as_reader, write_as_reader); }

static void add(void) { total++; }
static void meet(void) {
  pthread_once(&once, add);
  assert(++own == 1 && total == 1);
  if (pthread_barrier_wait(&barrier)) total++;
  sem_wait(&tokens);
  ready++;
  sem_post(&tokens);
}
void fine_once_barrier_and_semaphore(void) {
  pthread_barrier_init(&barrier, NULL, 2);
  sem_init(&tokens, 0, 1);
  both(meet, meet);
  assert(total == 2 && ready == 2);
}

static void read_then_tell(void) { write_as_reader(); atomic_store_explicit(&left, 1, memory_order_relaxed); }
static void hear_then_read(void) { while (!atomic_load_explicit(&left, memory_order_relaxed)); write_as_reader(); }
void data_race_of_readers_in_turn(void) { both(read_then_tell, hear_then_read); }

static void futex(int operation, int value) { syscall(SYS_futex, &taken, operation, value, NULL, NULL, 0); }
static void sleep_until_set(void) { left = 1; while (!taken) futex(FUTEX_WAIT, 0); }
static void set_and_wake(void) { taken = 1; if (left) futex(FUTEX_WAKE, 1); }
static void set_weakly_and_wake(void) { atomic_store_explicit(&taken, 1, memory_order_release); if (left) futex(FUTEX_WAKE, 1); }
void fine_futex(void) { both(sleep_until_set, set_and_wake); }
void hang_on_a_lost_wakeup(void) { both(sleep_until_set, set_weakly_and_wake); }

static long seconds(void) { struct timespec now; clock_gettime(CLOCK_MONOTONIC, &now); return now.tv_sec; }
void assertion_past_a_deadline(void) { long start = seconds(); assert(seconds() < start + 5); }
void fine_waits_for_two_deadlines(void) { for (int i = 0; i < 2; i++) for (long end = seconds() + 5; seconds() < end;); }

void misuse_by_joining_twice(void) { pthread_t t; pthread_create(&t, NULL, call, add); pthread_join(t, NULL); pthread_join(t, NULL); }
void misuse_by_joining_after_a_detach(void) { pthread_t t; pthread_create(&t, NULL, call, add); pthread_detach(t); pthread_join(t, NULL); }

static struct node { struct node *_Atomic next; } nodes[2], *_Atomic top;
static void push(struct node *node) {
  struct node *seen = top;
  do node->next = seen; while (!atomic_compare_exchange_weak(&top, &seen, node));
}
static void push_first(void) { push(&nodes[0]); }
static void push_second(void) { push(&nodes[1]); }
void fine_pushes_that_repeat_a_store(void) { both(push_first, push_second); assert(top->next); }

static void set_left(void) { left = 1; }
static void never_looks_again(void) { int seen = left; while (!seen) {} }
void hang_after_a_stale_load(void) { both(never_looks_again, set_left); }
static void stores_and_waits(void) { do atomic_store_explicit(&right, 1, memory_order_relaxed); while (!left); }
static void answers(void) { while (!atomic_load_explicit(&right, memory_order_relaxed)); left = 1; }
void fine_answer_to_a_repeated_store(void) {
  int zero = 0;
  while (!atomic_compare_exchange_weak(&taken, &zero, 1));
  both(stores_and_waits, answers);
}

static long stamp;
static void stamps(void) { stamp = seconds(); left = 1; }
static void compares(void) { while (!left); assert(seconds() >= stamp); }
void fine_clocks_of_two_threads(void) { both(stamps, compares); }
void fine_sleep_takes_time(void) { long start = seconds(); sleep(2); assert(seconds() >= start + 2); }

static int times_out(void) { struct timespec never = {0}; return pthread_cond_timedwait(&changed, &a, &never) != 0; }
void assertion_after_five_timeouts(void) {
  pthread_mutex_lock(&a);
  for (int tries = 0; times_out(); tries++) assert(tries < 4);
}
static void polls(void) { pthread_mutex_lock(&a); while (!ready) times_out(); pthread_mutex_unlock(&a); }
static void sets_without_a_signal(void) { pthread_mutex_lock(&a); ready = 1; pthread_mutex_unlock(&a); }
void fine_polling_by_timeouts(void) { both(polls, sets_without_a_signal); }
