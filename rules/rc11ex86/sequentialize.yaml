version: 1
rules:
  - name: sequentialize-nitia
    kind: sequentialize
    about: Join two threads that do not interact through inline assembly
    cite: OOPSLA 2024, Theorem D.16, repaired
    requires: [nitia]
    expect: { rc11ex86: sound }

  - name: sequentialize-nitia-published
    kind: sequentialize
    about: Join two threads that interact through inline assembly only by read-modify-writes
    cite: OOPSLA 2024, §4.4.4
    requires: [nitia]
    ignore: [RMW]
    expect: { rc11ex86: unsound }

  - name: sequentialize-fence
    kind: sequentialize
    about: Run one thread after another, with an SC fence between them
    cite: OOPSLA 2024, Theorem D.17
    requires: [fence]
    expect: { rc11ex86: sound, ex86: sound }
