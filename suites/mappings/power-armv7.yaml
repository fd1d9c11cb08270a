# The results of PLDI 2017 on compilation to Power and ARMv7.
version: 1
rules: [broken.yaml]
cases:
  - name: power, trailing, from C11 on IRIW-acq-sc
    cite: PLDI 2017, §1
    model: c11
    rule: power-trailing
    program: programs/iriw-acq-sc.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1 && c == 0 && d == 0
  - name: power, leading, from C11 on Z6.U
    cite: PLDI 2017, §2.1
    model: c11
    rule: power-leading
    program: programs/z6u.wm
    verdict: unsound
    reason: new-outcome
    outcome: b == 1 && c == 3 && a == 0
  - name: power, leading, from C11 on Rsync+Rsc
    cite: PLDI 2017, §A.1
    model: c11
    rule: power-leading
    program: programs/rsync-rsc.wm
    verdict: unsound
    reason: new-outcome
    outcome: b == 0 && d == 1 && e == 2 && f == 1
  - name: power, both, from C11 on Rsync+Rsc
    cite: PLDI 2017, §A.1
    model: c11
    rule: power-both
    program: programs/rsync-rsc.wm
    verdict: unsound
    reason: new-outcome
    outcome: b == 0 && d == 1 && e == 2 && f == 1

  # Theorem 2.
  - { name: power leading from RC11 on iriw-acq-sc, model: rc11, rule: power-leading, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: power leading from RC11 on z6u, model: rc11, rule: power-leading, program: programs/z6u.wm, verdict: sound }
  - { name: power leading from RC11 on rsync-rsc, model: rc11, rule: power-leading, program: programs/rsync-rsc.wm, verdict: sound }
  - { name: power leading from RC11 on sb, model: rc11, rule: power-leading, program: programs/sb.wm, verdict: sound }
  - { name: power leading from RC11 on lb, model: rc11, rule: power-leading, program: programs/lb.wm, verdict: sound }
  - { name: power leading from RC11 on mp-rmw, model: rc11, rule: power-leading, program: programs/mp-rmw.wm, verdict: sound }
  - { name: power leading from RC11 on mp-fences, model: rc11, rule: power-leading, program: programs/mp-fences.wm, verdict: sound }
  - { name: power trailing from RC11 on iriw-acq-sc, model: rc11, rule: power-trailing, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: power trailing from RC11 on z6u, model: rc11, rule: power-trailing, program: programs/z6u.wm, verdict: sound }
  - { name: power trailing from RC11 on rsync-rsc, model: rc11, rule: power-trailing, program: programs/rsync-rsc.wm, verdict: sound }
  - { name: power trailing from RC11 on sb, model: rc11, rule: power-trailing, program: programs/sb.wm, verdict: sound }
  - { name: power trailing from RC11 on lb, model: rc11, rule: power-trailing, program: programs/lb.wm, verdict: sound }
  - { name: power trailing from RC11 on mp-rmw, model: rc11, rule: power-trailing, program: programs/mp-rmw.wm, verdict: sound }
  - { name: power trailing from RC11 on mp-fences, model: rc11, rule: power-trailing, program: programs/mp-fences.wm, verdict: sound }

  - name: power, the two conventions mixed
    cite: PLDI 2017, §5
    model: rc11
    rule: power-mixed
    program: programs/sb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 0 && b == 0

  - name: power, leading, without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: power-leading-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
  - name: power, trailing, without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: power-trailing-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
  # Theorem 3.
  - { name: power leading without the branch from weakRC11 on lb, model: weakrc11, rule: power-leading-no-branch, program: programs/lb.wm, verdict: sound }
  - { name: power leading without the branch from weakRC11 on mp-fences, model: weakrc11, rule: power-leading-no-branch, program: programs/mp-fences.wm, verdict: sound }
  - { name: power trailing without the branch from weakRC11 on lb, model: weakrc11, rule: power-trailing-no-branch, program: programs/lb.wm, verdict: sound }
  - { name: power trailing without the branch from weakRC11 on mp-fences, model: weakrc11, rule: power-trailing-no-branch, program: programs/mp-fences.wm, verdict: sound }

  - name: armv7, trailing, from C11 on IRIW-acq-sc
    cite: PLDI 2017, §6
    model: c11
    rule: armv7-trailing
    program: programs/iriw-acq-sc.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1 && c == 0 && d == 0

  # Theorem 2.
  - { name: armv7 leading from RC11 on iriw-acq-sc, model: rc11, rule: armv7-leading, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: armv7 leading from RC11 on z6u, model: rc11, rule: armv7-leading, program: programs/z6u.wm, verdict: sound }
  - { name: armv7 leading from RC11 on rsync-rsc, model: rc11, rule: armv7-leading, program: programs/rsync-rsc.wm, verdict: sound }
  - { name: armv7 leading from RC11 on sb, model: rc11, rule: armv7-leading, program: programs/sb.wm, verdict: sound }
  - { name: armv7 leading from RC11 on lb, model: rc11, rule: armv7-leading, program: programs/lb.wm, verdict: sound }
  - { name: armv7 leading from RC11 on mp-rmw, model: rc11, rule: armv7-leading, program: programs/mp-rmw.wm, verdict: sound }
  - { name: armv7 leading from RC11 on mp-fences, model: rc11, rule: armv7-leading, program: programs/mp-fences.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on iriw-acq-sc, model: rc11, rule: armv7-trailing, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on z6u, model: rc11, rule: armv7-trailing, program: programs/z6u.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on rsync-rsc, model: rc11, rule: armv7-trailing, program: programs/rsync-rsc.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on sb, model: rc11, rule: armv7-trailing, program: programs/sb.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on lb, model: rc11, rule: armv7-trailing, program: programs/lb.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on mp-rmw, model: rc11, rule: armv7-trailing, program: programs/mp-rmw.wm, verdict: sound }
  - { name: armv7 trailing from RC11 on mp-fences, model: rc11, rule: armv7-trailing, program: programs/mp-fences.wm, verdict: sound }

  - name: armv7, the two conventions mixed
    cite: PLDI 2017, §5
    model: rc11
    rule: armv7-mixed
    program: programs/sb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 0 && b == 0

  - name: armv7, leading, without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: armv7-leading-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
  - name: armv7, trailing, without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: armv7-trailing-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
  # Theorem 3.
  - { name: armv7 leading without the branch from weakRC11 on lb, model: weakrc11, rule: armv7-leading-no-branch, program: programs/lb.wm, verdict: sound }
  - { name: armv7 leading without the branch from weakRC11 on mp-fences, model: weakrc11, rule: armv7-leading-no-branch, program: programs/mp-fences.wm, verdict: sound }
  - { name: armv7 trailing without the branch from weakRC11 on lb, model: weakrc11, rule: armv7-trailing-no-branch, program: programs/lb.wm, verdict: sound }
  - { name: armv7 trailing without the branch from weakRC11 on mp-fences, model: weakrc11, rule: armv7-trailing-no-branch, program: programs/mp-fences.wm, verdict: sound }

  - { name: power on an exchange, model: rc11, rule: power-leading, program: programs/release-sequence.wm, verdict: sound }
  - { name: armv7 on an exchange, model: rc11, rule: armv7-leading, program: programs/release-sequence.wm, verdict: sound }
  - name: armv7 needs the branch before the exclusive store
    cite: PLDI 2017, Figure 9 and §F
    model: rc11
    rule: armv7-late-branch
    program: programs/release-sequence.wm
    verdict: unsound
    reason: new-outcome
    outcome: c == 1 && a == 2 && b == 0
