# A dependency is false if the thread's labels are the same without it. XC20 and Weakestmo see only
# labels. IMM and the hardware follow the syntax, so there its removal lets a store go early.
version: 1
rules:
  - name: xc20-false-data
    kind: rewrite
    about: Drop an operand that cannot change the value stored
    cite: ECOOP 2020, §1, LB-fake
    cases:
      - { from: "$r := [$x]rlx; [$y]rlx := $v + $r * 0", to: &constant "$r := [$x]rlx; [$y]rlx := $v" }
      - { from: "$r := [$x]rlx; [$y]rlx := $v + $r - $r", to: *constant }
      - { from: "$r := [$x]rlx; [$y]rlx := $v + ($r ^ $r)", to: *constant }
    expect: &expect { xc20: sound, weakestmo: sound, imm: unsound }

  - name: xc20-false-control
    kind: rewrite
    about: Take a store that both branches make out of the branch
    cite: POPL 2025, §1, LBfd
    from: "$r := [$x]rlx; if $r == $e { [$y]rlx := $v } else { [$y]rlx := $v }"
    to: *constant
    expect: *expect
