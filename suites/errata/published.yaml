# Each published claim that fails, and its repair. docs/errata.md explains them.
version: 1
model: rc11ex86
cases:
  - name: Table 1 as deordering
    cite: PLDI 2017, Table 1, against Definition 1
    model: [rc11, rc11ex86]
    program: ../../examples/errata/table-1.wm
    rule: deorder-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0 && c == 0
  - name: Table 1 as reordering
    model: [rc11, rc11ex86]
    program: ../../examples/errata/table-1.wm
    rule: reorder-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0 && c == 0
  - { name: repaired deordering refuses, program: ../../examples/errata/table-1.wm, rule: deorder, applies: false }
  - { name: repaired reordering refuses, program: ../../examples/errata/table-1.wm, rule: reorder, applies: false }

  - name: promotion beside mixed SC accesses
    cite: PLDI 2017, §7, against Definition 1
    model: [rc11, rc11ex86]
    program: ../../examples/errata/promote-sc.wm
    rule: promote-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 2 && b == 0 && c == 0
  - { name: repaired promotion refuses mixed SC, program: ../../examples/errata/promote-sc.wm, rule: promote, applies: false }

  - name: promotion of an assembly store
    cite: OOPSLA 2024, Theorem D.15, against Definition B.8
    program: ../../examples/errata/promote-asm.wm
    rule: promote-asm-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0
  - { name: repaired promotion refuses it, program: ../../examples/errata/promote-asm.wm, rule: promote, applies: false }

  - name: NITIA that ignores read-modify-writes
    cite: OOPSLA 2024, §4.4.4, against Definition B.8
    program: ../../examples/errata/nitia.wm
    rule: sequentialize-nitia-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0 && c == 0
  - name: repaired NITIA joins only the other threads
    program: ../../examples/errata/nitia.wm
    rule: sequentialize-nitia
    verdict: sound

  - name: non-temporal mapping beside assembly
    cite: OOPSLA 2024, Theorem 4.3, against Definition B.8
    program: ../../examples/errata/nt-mapping.wm
    rule: x86-nt-published
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0
  - { name: repaired mapping refuses it, program: ../../examples/errata/nt-mapping.wm, rule: x86-nt, applies: false }
  - { name: the usual mapping is sound on it, program: ../../examples/errata/nt-mapping.wm, rule: x86, verdict: sound }
