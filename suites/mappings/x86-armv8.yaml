# Compilation to x86 (PLDI 2017, Theorem 1; OOPSLA 2024, Theorem 4.3) and to ARMv8.
version: 1
rules: [broken.yaml]
cases:
  - { name: x86 on sb, model: rc11ex86, rule: x86, program: programs/sb.wm, verdict: sound }
  - { name: x86 on mp, model: rc11ex86, rule: x86, program: programs/mp.wm, verdict: sound }
  - { name: x86 on mp-fences, model: rc11ex86, rule: x86, program: programs/mp-fences.wm, verdict: sound }
  - { name: x86 on mp-rmw, model: rc11ex86, rule: x86, program: programs/mp-rmw.wm, verdict: sound }
  - { name: x86 on z6u, model: rc11ex86, rule: x86, program: programs/z6u.wm, verdict: sound }
  - { name: x86-fence-loads on sb, model: rc11ex86, rule: x86-fence-loads, program: programs/sb.wm, verdict: sound }
  - { name: x86-fence-loads on mp, model: rc11ex86, rule: x86-fence-loads, program: programs/mp.wm, verdict: sound }
  - { name: x86-fence-loads on mp-fences, model: rc11ex86, rule: x86-fence-loads, program: programs/mp-fences.wm, verdict: sound }
  - { name: x86-fence-loads on mp-rmw, model: rc11ex86, rule: x86-fence-loads, program: programs/mp-rmw.wm, verdict: sound }
  - { name: x86-fence-loads on z6u, model: rc11ex86, rule: x86-fence-loads, program: programs/z6u.wm, verdict: sound }
  - { name: x86-nt on sb, model: rc11ex86, rule: x86-nt, program: programs/sb.wm, verdict: sound }
  - { name: x86-nt on mp, model: rc11ex86, rule: x86-nt, program: programs/mp.wm, verdict: sound }
  - { name: x86-nt on mp-fences, model: rc11ex86, rule: x86-nt, program: programs/mp-fences.wm, verdict: sound }
  - { name: x86-nt on mp-rmw, model: rc11ex86, rule: x86-nt, program: programs/mp-rmw.wm, verdict: sound }
  - { name: x86-nt on z6u, model: rc11ex86, rule: x86-nt, program: programs/z6u.wm, verdict: sound }

  - name: x86 from C11 on IRIW-acq-sc
    cite: PLDI 2017, §4
    model: c11
    rule: x86
    program: programs/iriw-acq-sc.wm
    verdict: sound

  - name: what x86 gives
    cite: OOPSLA 2024, Definition 4.1
    rule: x86
    program: "thread { [x]sc := 1; fence_acq; a := fadd_rlx([y], 1); asm { [x] :=nt 2 } }"
    result: "thread { asm { [x] := 1; mfence; a := fadd([y], 1); [x] :=nt 2 } }"
    verdict: sound

  - name: what x86-nt gives
    cite: OOPSLA 2024, Definition 4.2
    rule: x86-nt
    program: "thread { [x]rlx := 1; [y]rel := 1; fence_acqrel; [z]sc := 1 }"
    result: "thread { asm { [x] :=nt 1; sfence; [y] := 1; sfence; sfence; [z] := 1; mfence } }"
    verdict: sound

  - name: x86 needs its mfence
    model: rc11ex86
    rule: x86-without-mfence
    program: programs/sb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 0 && b == 0

  - name: x86-nt needs its sfence
    model: rc11ex86
    rule: x86-nt-without-sfence
    program: programs/mp.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - { name: armv8 on sb, model: rc11, rule: armv8, program: programs/sb.wm, verdict: sound }
  - { name: armv8 on mp, model: rc11, rule: armv8, program: programs/mp.wm, verdict: sound }
  - { name: armv8 on mp-fences, model: rc11, rule: armv8, program: programs/mp-fences.wm, verdict: sound }
  - { name: armv8 on mp-rmw, model: rc11, rule: armv8, program: programs/mp-rmw.wm, verdict: sound }
  - { name: armv8 on lb, model: rc11, rule: armv8, program: programs/lb.wm, verdict: sound }
  - { name: armv8 on iriw-acq-sc, model: rc11, rule: armv8, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: armv8 on z6u, model: rc11, rule: armv8, program: programs/z6u.wm, verdict: sound }

  - name: armv8 without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: armv8-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
  - { name: armv8 without the branch from weakRC11, model: weakrc11, rule: armv8-no-branch, program: programs/lb.wm, verdict: sound }

  - name: an operand that the exclusive load would overwrite
    model: rc11
    rule: armv8
    program: "thread { a := 2; a := fadd_rlx([x], a) }"
    result: "thread { a := 2; _t := a; a := exclusive [x]plain; exclusive [x]plain := a + _t; if a == a { } }"
    verdict: sound
