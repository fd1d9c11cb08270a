# For each statement, the first case that fits is used. Inline assembly fits none, and stays as it is.
version: 1
rules:
  - name: x86
    kind: mapping
    about: To x86, with mfence after SC stores
    cite: PLDI 2017, Figure 8; OOPSLA 2024, Definition 4.1
    model: rc11ex86
    target_model: ex86
    cases:
      - { from: "$r := [$x]$o", to: "asm { $r := [$x] }" }
      - { from: "[$x]sc := $v", to: "asm { [$x] := $v; mfence }" }
      - { from: "[$x]$o := $v", to: "asm { [$x] := $v }" }
      - { from: "$r := $f_$o([$x], $v)", to: "asm { $r := $f([$x], $v) }" }
      - { from: "$r := cas_$o_$p([$x], $e, $n)", to: "asm { $r := cas([$x], $e, $n) }" }
      - { from: "fence_sc", to: "asm { mfence }" }
      - { from: "fence_$o", to: "skip" }
    expect: { rc11ex86: sound, rc11: sound }

  - name: x86-fence-loads
    kind: mapping
    about: To x86, with mfence before SC loads
    cite: PLDI 2017, §4
    extends: x86
    cases:
      - { from: "$r := [$x]sc", to: "asm { mfence; $r := [$x] }" }
      - { from: "[$x]sc := $v", to: "asm { [$x] := $v }" }
    expect: { rc11ex86: sound, rc11: sound }

  - name: x86-nt-published
    kind: mapping
    about: To x86, with non-temporal stores for relaxed ones, even beside inline assembly
    cite: OOPSLA 2024, Definition 4.2
    extends: x86
    cases:
      - { from: "[$x]rlx := $v", to: "asm { [$x] :=nt $v }" }
      - { from: "[$x]rel := $v", to: "asm { sfence; [$x] := $v }" }
      - { from: "[$x]sc := $v", to: "asm { sfence; [$x] := $v; mfence }" }
      - { from: "fence_$o", to: "asm { sfence }", where: "$o in {rel, acqrel}" }
    expect: { rc11ex86: unsound }

  - name: x86-nt
    kind: mapping
    about: To x86, with non-temporal stores for relaxed ones
    cite: OOPSLA 2024, Definition 4.2, repaired
    extends: x86-nt-published
    requires: [no-asm]
    expect: { rc11ex86: sound }

  - name: imm-to-x86
    kind: mapping
    about: From IMM to x86-TSO
    cite: ECOOP 2020, §5.1
    extends: x86
    model: imm
    target_model: tso
    expect: { imm: sound }
