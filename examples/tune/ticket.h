// A ticket lock, with every ordering at its strongest.
#include <stdatomic.h>

struct ticket_lock {
  atomic_uint next, serving;
};

static inline void lock(struct ticket_lock *lock) {
  unsigned ticket = atomic_fetch_add_explicit(&lock->next, 1, memory_order_seq_cst);
  while (atomic_load_explicit(&lock->serving, memory_order_seq_cst) != ticket) {
  }
}

static inline void unlock(struct ticket_lock *lock) {
  unsigned ticket = atomic_load_explicit(&lock->serving, memory_order_seq_cst);
  atomic_store_explicit(&lock->serving, ticket + 1, memory_order_seq_cst);
}
