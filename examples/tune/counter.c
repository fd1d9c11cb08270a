// Three threads add to a counter under the ticket lock.
#include <assert.h>
#include <pthread.h>

#include "ticket.h"

static struct ticket_lock guard;
static int counter;

static void *add(void *unused) {
  lock(&guard);
  counter++;
  unlock(&guard);
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, add, NULL);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
  assert(counter == 3);
}
