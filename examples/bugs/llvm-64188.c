#include <stdatomic.h>
#include <stdlib.h>

atomic_int progress;

__attribute__((noinline)) void report(int step) {
    atomic_store_explicit(&progress, step, memory_order_release);
}

// Whoever acquires the last step, and learns the pointer by any means, may read the cell.
int *fill(int steps) {
    int *cell = malloc(sizeof *cell);
    for (int step = 0; step < steps; step++) {
        *cell = step;
        report(step + 1);
    }
    return cell;
}
