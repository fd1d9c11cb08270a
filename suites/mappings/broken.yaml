# Not a suite: mappings that are wrong on purpose.
version: 1
rules:
  - name: power-mixed
    kind: mapping
    about: Leading sync for stores, and trailing sync for loads
    extends: power-leading
    cases:
      - { from: "$r := [$x]sc", to: "$r := [$x]plain; fence_sync" }
  - name: armv7-mixed
    kind: mapping
    extends: armv7-leading
    cases:
      - { from: "$r := [$x]sc", to: "$r := [$x]plain; fence_dmb" }
  - name: power-both
    kind: mapping
    about: A sync on both sides of each SC access
    extends: power-leading
    cases:
      - { from: "$r := [$x]sc", to: "fence_sync; $r := [$x]plain; fence_sync" }
      - { from: "[$x]sc := $v", to: "fence_sync; [$x]plain := $v; fence_sync" }
  - name: x86-without-mfence
    kind: mapping
    extends: x86
    cases:
      - { from: "[$x]sc := $v", to: "asm { [$x] := $v }" }
  - name: x86-nt-without-sfence
    kind: mapping
    extends: x86-nt
    cases:
      - { from: "[$x]rel := $v", to: "asm { [$x] := $v }" }
  - name: power-without-isync
    kind: mapping
    extends: imm-to-power
    cases:
      - { from: "$r := [$x]acq", to: "$r := [$x]plain; if $r == $r { }" }
  - name: armv8-with-ldapr
    kind: mapping
    extends: imm-to-armv8
    cases:
      - { from: "$r := [$x]sc", to: "$r := [$x]Q" }
  - name: armv7-late-branch
    kind: mapping
    extends: armv7-leading
    cases:
      - from: "$r := xchg_rlx([$x], $v)"
        to: "$r := exclusive [$x]plain; exclusive [$x]plain := $v; if $r == $r { }"
