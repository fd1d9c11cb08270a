# What compilers do across other code. $S and $T stand for any statements within the limits of `where`.
# Each rule has a twin that lacks one part of its condition.
version: 1
rules:
  - name: sink-past-acquire
    kind: rewrite
    about: Move a plain store down into a critical section (roach motel)
    from: &sink-from "[$x]na := $v; $S; $a := [$y]acq"
    to: &sink-to "$S; $a := [$y]acq; [$x]na := $v"
    where: "$x != $y && $x, release, sc not in $S"
    expect: &proved { rc11ex86: proved, rc11: proved, rc20: proved }
    default: false

  - name: sink-past-acquire-unguarded
    kind: rewrite
    about: Sink a plain store even across a release
    from: *sink-from
    to: *sink-to
    where: "$x != $y && $x, sc not in $S"
    expect: &unsound { rc11ex86: unsound }

  - name: hoist-past-release
    kind: rewrite
    about: Move a plain load up into a critical section (roach motel)
    from: &hoist-from "[$y]rel := $v; $S; $a := [$x]na"
    to: &hoist-to "$a := [$x]na; [$y]rel := $v; $S"
    where: "$x != $y && $x, acquire, sc not in $S && terminates($S)"
    expect: *proved
    default: false

  - name: hoist-past-release-unguarded
    kind: rewrite
    about: Hoist a plain load even above code that may never reach it
    from: *hoist-from
    to: *hoist-to
    where: "$x != $y && $x, acquire, sc not in $S"
    expect: *unsound

  - name: forward-store-across
    kind: rewrite
    about: Give a load the value of an earlier store, across other code
    from: &store-from "[$x]$o := $v; $S; $r := [$x]$p"
    to: &store-to "[$x]$o := $v; $S; $r := $v"
    where: "$p <= rlx && $x, acquire, sc not in $S"
    expect: *proved
    default: false

  - name: forward-store-across-unguarded
    kind: rewrite
    about: Forward a store even across an acquire
    from: *store-from
    to: *store-to
    where: "$p <= rlx && $x, sc not in $S"
    expect: *unsound

  - name: forward-load-across
    kind: rewrite
    about: Reuse the value of an earlier load, across other code
    from: &load-from "$a := [$x]$o; $S; $b := [$x]$p"
    to: &load-to "$a := [$x]$o; $S; $b := $a"
    where: "$p <= $o && $p <= rlx && $x, acquire, sc not in $S"
    expect: *proved
    default: false

  - name: forward-load-across-unguarded
    kind: rewrite
    about: Reuse a load even across an acquire
    from: *load-from
    to: *load-to
    where: "$p <= $o && $p <= rlx && $x, sc not in $S"
    expect: *unsound

  - name: dead-store-across
    kind: rewrite
    about: Drop a store that a later one overwrites, across other code
    from: &dead-from "[$x]$o := $v; $S; [$x]$p := $w"
    to: &dead-to "$S; [$x]$p := $w"
    where: "$o <= $p && $o <= rlx && $x, release, sc not in $S"
    expect: *proved
    default: false

  - name: dead-store-across-unguarded
    kind: rewrite
    about: Drop an overwritten store even across a release
    from: *dead-from
    to: *dead-to
    where: "$o <= $p && $o == rlx && $x, sc not in $S"
    expect: *unsound

  - name: hoist-invariant-load
    kind: rewrite
    about: Do a loop's plain load once, before the loop
    from: &invariant-from "while $c { $S; $a := [$x]na; $T }"
    to: &invariant-to "if $c { _t := [$x]na }; while $c { $S; $a := _t; $T }"
    where: "$x, acquire, sc not in $S, $T && terminates($S)"
    expect: *proved
    default: false

  - name: hoist-invariant-load-unguarded
    kind: rewrite
    about: Hoist a load even out of a loop that writes its location
    from: *invariant-from
    to: *invariant-to
    where: "$x not in $S && acquire, sc not in $S, $T && terminates($S)"
    expect: *unsound

  - name: sink-loop-store
    kind: rewrite
    about: Do a loop's plain store once, after the loop
    from: &loop-from "while $c { $S; [$x]na := $v; $T }"
    to: &loop-to "if $c { while $c { $S; _t := $v; $T }; [$x]na := _t }"
    where: "$x, release, sc not in $S, $T"
    expect: *proved
    default: false

  - name: sink-loop-store-unguarded
    kind: rewrite
    about: Sink a store even out of a loop that accesses its location
    from: *loop-from
    to: *loop-to
    where: "$x not in $S && release, sc not in $S, $T"
    expect: *unsound
