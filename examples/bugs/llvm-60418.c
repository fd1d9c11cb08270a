#include <stdatomic.h>

atomic_int state;

// The old value is ignored, but the exchange still continues a release sequence.
void cancel(void) {
    atomic_exchange_explicit(&state, 2, memory_order_relaxed);
}
