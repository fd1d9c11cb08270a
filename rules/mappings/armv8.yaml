# A read-modify-write is the round of its loop in which the exclusive store succeeds. `if $r == $r { }`
# is the branch that closes the loop, or one that makes later stores wait for a relaxed load.
version: 1
rules:
  - name: armv8-no-branch
    kind: mapping
    about: To ARMv8, with ldar and stlr, as compilers do it
    cite: PLDI 2017, §A.2; ECOOP 2020, §5.1
    model: weakrc11
    target_model: armv8
    cases:
      - { from: "$r := [$x]$o", to: "$r := [$x]plain", where: "$o <= rlx" }
      - { from: "$r := [$x]$o", to: "$r := [$x]A", where: "$o <= sc" }
      - { from: "[$x]$o := $v", to: "[$x]plain := $v", where: "$o <= rlx" }
      - { from: "[$x]$o := $v", to: "[$x]L := $v", where: "$o <= sc" }
      - { from: "fence_acq", to: "fence_dmb_ld" }
      - { from: "fence_$o", to: "fence_dmb", where: "$o <= sc" }
      - from: "$r := $f_$o([$x], $v)"
        to: "$r := exclusive [$x]plain; exclusive [$x]plain := $f($r, $v); if $r == $r { }"
        where: "$o <= rlx"
      - from: "$r := $f_$o([$x], $v)"
        to: "$r := exclusive [$x]A; exclusive [$x]plain := $f($r, $v); if $r == $r { }"
        where: "$o <= acq"
      - from: "$r := $f_$o([$x], $v)"
        to: "$r := exclusive [$x]plain; exclusive [$x]L := $f($r, $v); if $r == $r { }"
        where: "$o <= rel"
      - from: "$r := $f_$o([$x], $v)"
        to: "$r := exclusive [$x]A; exclusive [$x]L := $f($r, $v); if $r == $r { }"
        where: "$o <= sc"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rlx"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]A; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= acq"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]L := $n }"
        where: "$o, $p <= rel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]A; if $r == $e { exclusive [$x]L := $n }"
        where: "$o, $p <= sc"
    expect: { weakrc11: sound, rc11: unsound }

  - name: armv8
    kind: mapping
    about: To ARMv8, with a branch after relaxed loads
    cite: PLDI 2017, §2.3
    extends: armv8-no-branch
    model: rc11
    cases:
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain; if $r == $r { }" }
    expect: { rc11: sound }

  - name: imm-to-armv8
    kind: mapping
    about: From IMM to ARMv8
    cite: ECOOP 2020, §5.1
    extends: armv8-no-branch
    model: imm
    expect: { imm: sound }
