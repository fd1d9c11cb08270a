# On x86 a locked instruction drains the store buffer, so a fence beside it has nothing left to do.
# In C++ a fence also orders other accesses, which no read-modify-write does: hence the twins.
version: 1
rules:
  - name: drop-fence-before-rmw
    kind: rewrite
    about: Drop an x86 fence before a locked instruction
    from: "fence_$p; $a := $f_$o([$x], $v)"
    to: &rmw "$a := $f_$o([$x], $v)"
    where: "$o == tso"
    expect: &proved { ex86: proved, tso: proved }
    default: false

  - name: drop-fence-before-rmw-unguarded
    kind: rewrite
    about: Drop a C++ fence before an SC exchange
    from: "fence_sc; $a := xchg_sc([$x], $v)"
    to: &exchange "$a := xchg_sc([$x], $v)"
    expect: &unsound { rc11ex86: unsound }

  - name: drop-fence-after-rmw
    kind: rewrite
    about: Drop an x86 fence after a locked instruction
    from: "$a := $f_$o([$x], $v); fence_$p"
    to: *rmw
    where: "$o == tso"
    expect: *proved
    default: false

  - name: drop-fence-after-rmw-unguarded
    kind: rewrite
    about: Drop a C++ fence after an SC exchange
    from: "$a := xchg_sc([$x], $v); fence_sc"
    to: *exchange
    expect: *unsound
