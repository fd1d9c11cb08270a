# Figure 6(b) of POPL 2025. In each, the mode of what goes is at most the mode of what stays.
version: 1
rules:
  - name: xc20-read-after-read
    kind: rewrite
    about: Reuse the value of a load for the next load
    cite: POPL 2025, Figure 6(b), RAR
    from: "$a := [$x]$o; $b := [$x]$p"
    to: "$a := [$x]$o; $b := $a"
    where: "$p <= $o"
    expect: &sound { xc20: sound }

  # Unlike forward-store, it keeps an acquire load, which under xc20 stops re-execution.
  - name: xc20-read-after-write
    kind: rewrite
    about: Give a load no stronger than the store before it that store's value
    cite: POPL 2025, Figure 6(b), RAW
    from: "[$x]$o := $v; $r := [$x]$p"
    to: "[$x]$o := $v; $r := $v"
    where: "$p <= $o"
    expect: *sound

  - name: xc20-overwritten
    kind: rewrite
    about: Drop a store that the next one overwrites
    cite: POPL 2025, Figure 6(b), OW
    from: "[$x]$p := $v; [$x]$o := $w"
    to: "[$x]$o := $w"
    where: "$p <= $o"
    expect: *sound

  - name: xc20-fences
    kind: rewrite
    about: Keep the stronger of two fences
    cite: POPL 2025, Figure 6(b), FE
    cases:
      - { from: "fence_$o; fence_$p", to: "fence_$o", where: "$p <= $o" }
      - { from: "fence_$p; fence_$o", to: "fence_$o", where: "$p < $o" }
    expect: *sound
