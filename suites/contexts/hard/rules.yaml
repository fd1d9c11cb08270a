# Wrong rules whose fault shows only with some operation, order, constant or kind of operand.
version: 1
rules:
  - name: fadd-not-atomic
    kind: mapping
    extends: imm-to-x86
    cases:
      - { from: "$r := fadd_$o([$x], $v)", to: "asm { $r := [$x]; [$x] := $r + $v }" }
  - name: fmin-unsigned
    kind: mapping
    extends: imm-to-x86
    cases:
      - { from: "$r := fmin_$o([$x], $v)", to: "asm { $r := fumin([$x], $v) }" }
  - name: fand-without-release
    kind: mapping
    extends: imm-to-armv8
    cases:
      - { from: "$r := fand_rel([$x], $v)", to: "$r := exclusive [$x]plain; exclusive [$x]plain := $r & $v" }
  - name: cas-failure-order
    kind: mapping
    extends: imm-to-armv8
    cases:
      - { from: "$r := cas_rel_$p([$x], $e, $n)", to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]L := $n }" }
  - name: zero-without-release
    kind: mapping
    extends: imm-to-armv8
    cases:
      - { from: "[$x]rel := 0", to: "[$x]plain := 0" }
  - name: unused-exchange-as-store
    kind: mapping
    extends: imm-to-x86
    cases:
      - { from: "$_r := xchg_$o([$x], $v)", to: "asm { [$x] := $v }" }
  - name: case-that-never-runs
    kind: mapping
    extends: imm-to-x86
    cases:
      - { from: "[$x]rlx := $v * 2", to: "asm { [$x] := $v + $v }" }
  - name: speculate-load
    kind: rewrite
    from: "if $c { $r := [$x]na }"
    to: "_t := [$x]spec; if $c { $r := _t }"
  - name: speculate-value
    kind: rewrite
    from: "if $c { $r := $v }"
    to: "_t := $v; if $c { $r := _t }"
  - name: address-dependency
    kind: rewrite
    from: "[$x]plain := $v; [$y]plain := $w"
    to: "[$y]plain := $w; [$x]plain := $v"
    where: "$x != $y"
