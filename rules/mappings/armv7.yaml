# `if $r == $r { }` is the compare and branch that makes later stores wait for a load. A
# read-modify-write is the round of its loop in which the exclusive store succeeds. Its branch
# must come before that store: in this model nothing else orders an exchange's store after its load.
version: 1
rules:
  - name: armv7-leading
    kind: mapping
    about: To ARMv7, with dmb before SC accesses
    cite: PLDI 2017, §6
    model: rc11
    target_model: armv7
    cases:
      - { from: "$r := [$x]na", to: "$r := [$x]plain" }
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain; if $r == $r { }" }
      - { from: "$r := [$x]$o", to: "$r := [$x]plain; if $r == $r { }; fence_isb", where: "$o <= acq" }
      - { from: "$r := [$x]sc", to: "fence_dmb; $r := [$x]plain; if $r == $r { }; fence_isb" }
      - { from: "[$x]$o := $v", to: "[$x]plain := $v", where: "$o <= rlx" }
      - { from: "[$x]rel := $v", to: "fence_dmb; [$x]plain := $v" }
      - { from: "[$x]sc := $v", to: "fence_dmb; [$x]plain := $v" }
      - { from: "fence_sc", to: "fence_dmb" }
      - { from: "fence_$o", to: "fence_dmb", where: "$o < sc" }
      - from: "$r := $f_rlx([$x], $v)"
        to: "$r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v)"
      - from: "$r := $f_acq([$x], $v)"
        to: "$r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isb"
      - from: "$r := $f_rel([$x], $v)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v)"
      - from: "$r := $f_acqrel([$x], $v)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isb"
      - from: "$r := $f_sc([$x], $v)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isb"
      # One sequence serves both outcomes of a cas, so it is that of the least mode above both orders.
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rlx"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isb"
        where: "$o, $p <= acq"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isb"
        where: "$o, $p <= acqrel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isb"
        where: "$o == sc || $p == sc"
    expect: { rc11: sound }

  - name: armv7-trailing
    kind: mapping
    about: To ARMv7, with dmb after SC accesses
    cite: PLDI 2017, §6
    extends: armv7-leading
    cases:
      - { from: "$r := [$x]sc", to: "$r := [$x]plain; fence_dmb" }
      - { from: "[$x]sc := $v", to: "fence_dmb; [$x]plain := $v; fence_dmb" }
      - from: "$r := $f_sc([$x], $v)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_dmb"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_dmb; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_dmb"
        where: "$o == sc || $p == sc"
    expect: { rc11: sound, c11: unsound }

  - name: armv7-leading-no-branch
    kind: mapping
    about: As armv7-leading, with nothing after relaxed loads
    cite: PLDI 2017, §6 and Theorem 3
    extends: armv7-leading
    model: weakrc11
    cases: &no-branch
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain" }
    expect: { weakrc11: sound, rc11: unsound }

  - name: armv7-trailing-no-branch
    kind: mapping
    about: As armv7-trailing, with nothing after relaxed loads
    cite: PLDI 2017, §6 and Theorem 3
    extends: armv7-trailing
    model: weakrc11
    cases: *no-branch
    expect: { weakrc11: sound, rc11: unsound }

  - name: imm-to-armv7
    kind: mapping
    about: From IMM to ARMv7
    cite: ECOOP 2020, §5.1
    extends: armv7-leading-no-branch
    model: imm
    expect: { imm: sound }
