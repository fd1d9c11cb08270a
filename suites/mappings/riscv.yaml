# Compilation to RISC-V.
version: 1
cases:
  - { name: riscv on sb, model: rc11, rule: riscv, program: programs/sb.wm, verdict: sound }
  - { name: riscv on mp, model: rc11, rule: riscv, program: programs/mp.wm, verdict: sound }
  - { name: riscv on mp-fences, model: rc11, rule: riscv, program: programs/mp-fences.wm, verdict: sound }
  - { name: riscv on mp-rmw, model: rc11, rule: riscv, program: programs/mp-rmw.wm, verdict: sound }
  - { name: riscv on lb, model: rc11, rule: riscv, program: programs/lb.wm, verdict: sound }
  - { name: riscv on iriw-acq-sc, model: rc11, rule: riscv, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: riscv on z6u, model: rc11, rule: riscv, program: programs/z6u.wm, verdict: sound }
  - { name: riscv with the trailing fence on sb, model: weakrc11, rule: riscv-trailing-fence, program: programs/sb.wm, verdict: sound }

  - name: riscv without the branch, from RC11
    cite: PLDI 2017, §2.3
    model: rc11
    rule: riscv-no-branch
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
