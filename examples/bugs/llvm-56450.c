#include <stdatomic.h>

atomic_int sequence;

// The last step of a seqlock's reader: the addition changes nothing, but it writes.
int validate(void) {
    return atomic_fetch_add_explicit(&sequence, 0, memory_order_relaxed);
}
