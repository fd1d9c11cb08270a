# Figure 6(c) of POPL 2025. Other interleavings, which `sequentialize` also gives, are unsound under xc20.
# Weakestmo fails on SEQ, which is in suites/multi-execution: it needs values that pass through three threads.
version: 1
rules:
  - name: xc20-sequentialize
    kind: sequentialize
    about: Run one thread after another
    cite: POPL 2025, Figure 6(c)
    requires: [in-turn]
    expect: { xc20: sound }
