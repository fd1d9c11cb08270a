# `if $r == $r { }` is the compare and branch that makes later stores wait for a load. A
# read-modify-write is the round of its loop in which the exclusive store succeeds, and has
# its branch between the load and the store, as in Figure 9.
version: 1
rules:
  - name: power-leading
    kind: mapping
    about: To Power, with sync before SC accesses
    cite: PLDI 2017, Figures 9 and 10
    model: rc11
    target_model: power
    cases:
      - { from: "$r := [$x]na", to: "$r := [$x]plain" }
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain; if $r == $r { }" }
      - { from: "$r := [$x]$o", to: "$r := [$x]plain; if $r == $r { }; fence_isync", where: "$o <= acq" }
      - { from: "$r := [$x]sc", to: "fence_sync; $r := [$x]plain; if $r == $r { }; fence_isync" }
      - { from: "[$x]$o := $v", to: "[$x]plain := $v", where: "$o <= rlx" }
      - { from: "[$x]rel := $v", to: "fence_lwsync; [$x]plain := $v" }
      - { from: "[$x]sc := $v", to: "fence_sync; [$x]plain := $v" }
      - { from: "fence_sc", to: "fence_sync" }
      - { from: "fence_$o", to: "fence_lwsync", where: "$o < sc" }
      - from: "$r := $f_rlx([$x], $v)"
        to: "$r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v)"
      - from: "$r := $f_acq([$x], $v)"
        to: "$r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isync"
      - from: "$r := $f_rel([$x], $v)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v)"
      - from: "$r := $f_acqrel([$x], $v)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isync"
      - from: "$r := $f_sc([$x], $v)"
        to: "fence_sync; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_isync"
      # One sequence serves both outcomes of a cas, so it is that of the least mode above both orders.
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rlx"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isync"
        where: "$o, $p <= acq"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isync"
        where: "$o, $p <= acqrel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_sync; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_isync"
        where: "$o == sc || $p == sc"
    expect: { rc11: sound, c11: unsound }

  - name: power-trailing
    kind: mapping
    about: To Power, with sync after SC accesses
    cite: PLDI 2017, Figures 9 and 10
    extends: power-leading
    cases:
      - { from: "$r := [$x]sc", to: "$r := [$x]plain; fence_sync" }
      - { from: "[$x]sc := $v", to: "fence_lwsync; [$x]plain := $v; fence_sync" }
      - from: "$r := $f_sc([$x], $v)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $r { }; exclusive [$x]plain := $f($r, $v); fence_sync"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "fence_lwsync; $r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }; fence_sync"
        where: "$o == sc || $p == sc"
    expect: { rc11: sound, c11: unsound }

  - name: power-leading-no-branch
    kind: mapping
    about: As power-leading, with nothing after relaxed loads
    cite: PLDI 2017, Theorem 3
    extends: power-leading
    model: weakrc11
    cases: &no-branch
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain" }
    expect: { weakrc11: sound, rc11: unsound }

  - name: power-trailing-no-branch
    kind: mapping
    about: As power-trailing, with nothing after relaxed loads
    cite: PLDI 2017, Theorem 3
    extends: power-trailing
    model: weakrc11
    cases: *no-branch
    expect: { weakrc11: sound, rc11: unsound }

  - name: imm-to-power
    kind: mapping
    about: From IMM to Power
    cite: ECOOP 2020, §5.1
    extends: power-leading-no-branch
    model: imm
    expect: { imm: sound }
