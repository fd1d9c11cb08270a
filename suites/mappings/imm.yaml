# From IMM to the four architectures (ECOOP 2020, §5.1), and into IMM (Theorem 1).
version: 1
rules: [broken.yaml]
cases:
  - { name: x86 on mp, model: imm, rule: imm-to-x86, program: programs/mp.wm, verdict: sound }
  - { name: x86 on mp-fences, model: imm, rule: imm-to-x86, program: programs/mp-fences.wm, verdict: sound }
  - { name: x86 on mp-rmw, model: imm, rule: imm-to-x86, program: programs/mp-rmw.wm, verdict: sound }
  - { name: x86 on sb, model: imm, rule: imm-to-x86, program: programs/sb.wm, verdict: sound }
  - { name: x86 on lb, model: imm, rule: imm-to-x86, program: programs/lb.wm, verdict: sound }
  - { name: x86 on lb-data, model: imm, rule: imm-to-x86, program: programs/lb-data.wm, verdict: sound }
  - { name: x86 on iriw-acq-sc, model: imm, rule: imm-to-x86, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: x86 on z6u, model: imm, rule: imm-to-x86, program: programs/z6u.wm, verdict: sound }

  - { name: power on mp, model: imm, rule: imm-to-power, program: programs/mp.wm, verdict: sound }
  - { name: power on mp-fences, model: imm, rule: imm-to-power, program: programs/mp-fences.wm, verdict: sound }
  - { name: power on mp-rmw, model: imm, rule: imm-to-power, program: programs/mp-rmw.wm, verdict: sound }
  - { name: power on sb, model: imm, rule: imm-to-power, program: programs/sb.wm, verdict: sound }
  - { name: power on lb, model: imm, rule: imm-to-power, program: programs/lb.wm, verdict: sound }
  - { name: power on lb-data, model: imm, rule: imm-to-power, program: programs/lb-data.wm, verdict: sound }
  - { name: power on iriw-acq-sc, model: imm, rule: imm-to-power, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: power on z6u, model: imm, rule: imm-to-power, program: programs/z6u.wm, verdict: sound }

  - { name: armv7 on mp, model: imm, rule: imm-to-armv7, program: programs/mp.wm, verdict: sound }
  - { name: armv7 on mp-fences, model: imm, rule: imm-to-armv7, program: programs/mp-fences.wm, verdict: sound }
  - { name: armv7 on mp-rmw, model: imm, rule: imm-to-armv7, program: programs/mp-rmw.wm, verdict: sound }
  - { name: armv7 on sb, model: imm, rule: imm-to-armv7, program: programs/sb.wm, verdict: sound }
  - { name: armv7 on lb, model: imm, rule: imm-to-armv7, program: programs/lb.wm, verdict: sound }
  - { name: armv7 on lb-data, model: imm, rule: imm-to-armv7, program: programs/lb-data.wm, verdict: sound }
  - { name: armv7 on iriw-acq-sc, model: imm, rule: imm-to-armv7, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: armv7 on z6u, model: imm, rule: imm-to-armv7, program: programs/z6u.wm, verdict: sound }

  - { name: armv8 on mp, model: imm, rule: imm-to-armv8, program: programs/mp.wm, verdict: sound }
  - { name: armv8 on mp-fences, model: imm, rule: imm-to-armv8, program: programs/mp-fences.wm, verdict: sound }
  - { name: armv8 on mp-rmw, model: imm, rule: imm-to-armv8, program: programs/mp-rmw.wm, verdict: sound }
  - { name: armv8 on sb, model: imm, rule: imm-to-armv8, program: programs/sb.wm, verdict: sound }
  - { name: armv8 on lb, model: imm, rule: imm-to-armv8, program: programs/lb.wm, verdict: sound }
  - { name: armv8 on lb-data, model: imm, rule: imm-to-armv8, program: programs/lb-data.wm, verdict: sound }
  - { name: armv8 on iriw-acq-sc, model: imm, rule: imm-to-armv8, program: programs/iriw-acq-sc.wm, verdict: sound }
  - { name: armv8 on z6u, model: imm, rule: imm-to-armv8, program: programs/z6u.wm, verdict: sound }

  - name: Power needs its isync
    model: imm
    rule: power-without-isync
    program: programs/mp.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 0

  - name: ARMv8 needs ldar for SC loads
    model: imm
    rule: armv8-with-ldapr
    program: programs/sb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 0 && b == 0

  - { name: the identity on mp, model: [weakestmo, weakrc11], rule: imm, program: programs/mp.wm, verdict: sound }
  - { name: the identity on lb, model: [weakestmo, weakrc11], rule: imm, program: programs/lb.wm, verdict: sound }
  - { name: the identity on lb-data, model: [weakestmo, weakrc11], rule: imm, program: programs/lb-data.wm, verdict: sound }
  - name: the identity from RC11
    model: rc11
    rule: imm
    program: programs/lb.wm
    verdict: unsound
    reason: new-outcome
    outcome: a == 1 && b == 1
