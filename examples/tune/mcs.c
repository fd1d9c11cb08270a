// An MCS lock with three threads. Every ordering is the default, which is the strongest.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

struct node {
  _Atomic(struct node *) next;
  atomic_int waiting;
};
static _Atomic(struct node *) tail;
static struct node nodes[3];
static int counter;

static void lock(struct node *me) {
  atomic_store(&me->next, NULL);
  atomic_store(&me->waiting, 1);
  struct node *ahead = atomic_exchange(&tail, me);
  if (!ahead) return;
  atomic_store(&ahead->next, me);
  while (atomic_load(&me->waiting)) {
  }
}

static void unlock(struct node *me) {
  struct node *expected = me, *behind;
  if (atomic_compare_exchange_strong(&tail, &expected, NULL)) return;
  while (!(behind = atomic_load(&me->next))) {
  }
  atomic_store(&behind->waiting, 0);
}

static void *add(void *node) {
  lock(node);
  counter++;
  unlock(node);
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, add, &nodes[i]);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
  assert(counter == 3);
}
