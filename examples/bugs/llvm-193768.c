#include <stdatomic.h>

int parcel;
atomic_int sent, answered;

__attribute__((noinline)) void raise_flag(atomic_int *flag) {
    atomic_store_explicit(flag, 1, memory_order_release);
}

__attribute__((noinline)) int is_raised(atomic_int *flag) {
    return atomic_load_explicit(flag, memory_order_acquire);
}

// Whoever answers may have put something else in the parcel.
int ask(void) {
    parcel = 5;
    raise_flag(&sent);
    while (!is_raised(&answered)) {}
    return parcel;
}
