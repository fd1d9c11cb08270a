# A pass that joins threads and then tidies up. One of its steps is wrong beside inline assembly.
version: 1
model: rc11ex86
steps: [merge-stores, sequentialize, forward-store]
