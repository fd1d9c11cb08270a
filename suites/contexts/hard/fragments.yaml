# Pairs that a search of small contexts with a few sample values would pass. Plain `check` confirms each unsound one.
# The sound ones are model-labelled (by a language model).
version: 1
model: rc11
cases:
  # The writes that the target does not read may have any value.
  - name: forwarding a store across a wait for a flag other than 0
    source: "thread { [d]na := 5; [f]rel := 1; _g := 0; while _g == 0 { _g := [g]acq }; b := [d]na }"
    target: "thread { [d]na := 5; [f]rel := 1; _g := 0; while _g == 0 { _g := [g]acq }; b := 5 }"
    open: true
    verdict: unsound
  - name: the same in Rust
    source: wait.rs
    target: wait-forwarded.rs
    verdict: unsound
  - name: weakening a wait for a flag above 3 that is then reset
    source: "thread { _g := 0; while _g <= 3 { _g := [g]acq }; [g]rlx := 0; b := [d]na }"
    target: "thread { _g := 0; while _g <= 3 { _g := [g]rlx }; [g]rlx := 0; b := [d]na }"
    open: true
    verdict: unsound
  - name: hoisting a load above a wait for a flag other than an input
    source: "thread { _g := v; while _g == v { _g := [g]acq }; b := [d]rlx }"
    target: "thread { b := [d]rlx; _g := v; while _g == v { _g := [g]acq } }"
    open: true
    verdict: unsound

  # A long fragment leaves room for a context.
  - name: dropping a store between two critical sections
    source: |
      thread {
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [x]na := 1; [y]na := 1; [l]rel := 0
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [x]na := 2; [l]rel := 0
      }
    target: |
      thread {
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [y]na := 1; [l]rel := 0
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [x]na := 2; [l]rel := 0
      }
    open: true
    events: 7
    verdict: unsound
  - name: forwarding a store to the next critical section
    source: |
      thread {
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [x]na := 1; [l]rel := 0
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; b := [x]na; [y]na := 1; [l]rel := 0
      }
    target: |
      thread {
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; [x]na := 1; [l]rel := 0
        _l := 1; while _l != 0 { _l := cas_acq([l], 0, 1) }; b := 1; [y]na := 1; [l]rel := 0
      }
    open: true
    events: 7
    verdict: unsound
  - name: sync as lwsync after three loads
    model: power
    source: "thread { a := [x]plain; b := [y]plain; c := [z]plain; fence_sync }"
    target: "thread { a := [x]plain; b := [y]plain; c := [z]plain; fence_lwsync }"
    open: true
    verdict: unsound
  - name: the erratum to Table 1 after two other stores
    source: "thread { [v]na := 1; [w]na := 1; [x]sc := 1; d := [z]na }"
    target: "thread { [v]na := 1; [w]na := 1; d := [z]na; [x]sc := 1 }"
    open: true
    verdict: unsound
  - name: a loop whose second round leaves no room
    model: c11
    source: "thread { _a := [x]rlx; while 1 { _b := cas_rlx([x], _a, _a + 1); if _b == _a { break }; _a := _b } }"
    target: "thread { _a := [x]rlx; while 1 { _b := cas_rlx([x], _a, 1 + _a); if _a == _b { break }; _a := _b } }"
    open: true
    events: 2
    verdict: inconclusive

  # Addresses, indices and the constants of `init` are values, and the solver finds others.
  - name: an address that is only compared
    source: "thread { a := cas_acqrel([head], &x, &y) }"
    target: "thread { a := cas_acqrel([head], &x, &z) }"
    open: true
    verdict: unsound
  - name: forwarding past a store with a variable index
    source: "init { buf[40] } thread { [buf + 34]na := 1; [buf + i]na := 0; a := [buf + 34]na }"
    target: "init { buf[40] } thread { [buf + 34]na := 1; [buf + i]na := 0; a := 1 }"
    open: true
    verdict: unsound
  - name: a comparison with the initial value of a private location
    source: "init { _key = 4711 } thread { _k := [_key]na; a := [x]rlx; b := a == _k }"
    target: "thread { a := [x]rlx; b := 0 }"
    open: true
    verdict: unsound
  - name: a wrong multiplier for division by 7
    source: "thread { a := [x]rlx; b := udiv(u16(a), 7) }"
    target: "thread { a := [x]rlx; b := (u16(a) * 9363) >> 16 }"
    open: true
    verdict: unsound
  - name: a right multiplier for division by 5
    source: "thread { a := [x]rlx; b := udiv(u8(a), 5) }"
    target: "thread { a := [x]rlx; b := (u8(a) * 205) >> 10 }"
    open: true
    verdict: sound
  - name: a weaker store behind a test that no sample passes
    source: "thread { a := [x]rlx; if u16(a * 77 + 5) == 1234 { [y]rel := 1 } }"
    target: "thread { a := [x]rlx; if u16(a * 77 + 5) == 1234 { [y]rlx := 1 } }"
    open: true
    verdict: unsound
  - name: a change behind a test that nothing passes
    source: "thread { a := [x]rlx; if a * 2 == 7 { [y]rel := 1 } }"
    target: "thread { a := [x]rlx; if a * 2 == 7 { [y]rlx := 1 } }"
    open: true
    verdict: sound

  # A pointer may point at more than one cell.
  - name: publishing a node before its field is set
    source: "thread { if p != 0 { [(p + 1)]na := 1; [(p)]rel := 1 } }"
    target: "thread { if p != 0 { [(p)]rel := 1; [(p + 1)]na := 1 } }"
    open: true
    verdict: unsound
  - name: the same with a header before the pointer
    source: "thread { if p != 0 { [(p + 3)]na := 1; [(p - 2)]rel := 1 } }"
    target: "thread { if p != 0 { [(p - 2)]rel := 1; [(p + 3)]na := 1 } }"
    open: true
    verdict: unsound
  - name: a field at a variable index
    source: "thread { if i == 7 { [(p + i)]na := 1; [(p)]rel := 1 } }"
    target: "thread { if i == 7 { [(p)]rel := 1; [(p + i)]na := 1 } }"
    open: true
    verdict: unsound
  - name: a field too far away to be tried
    source: "thread { if p != 0 { [(p + 5000)]na := 1; [(p)]rel := 1 } }"
    target: "thread { if p != 0 { [(p)]rel := 1; [(p + 5000)]na := 1 } }"
    open: true
    verdict: inconclusive

  # A private location is private only until its address gets out.
  - name: another value in a node that is published
    source: "thread { [_node]na := 1; [head]rel := &_node }"
    target: "thread { [_node]na := 2; [head]rel := &_node }"
    open: true
    verdict: unsound
  - name: another value in a node that is an output
    source: "thread { [_node]na := 1; p := &_node }"
    target: "thread { [_node]na := 2; p := &_node }"
    open: true
    verdict: unsound
  - name: another value in a node that a published node points to
    source: "thread { [_b]na := 1; [_a]na := &_b; [head]rel := &_a }"
    target: "thread { [_b]na := 2; [_a]na := &_b; [head]rel := &_a }"
    open: true
    verdict: unsound
  - name: publishing a private node before it is set
    source: "thread { [_node]na := 1; [head]rel := &_node }"
    target: "thread { [head]rel := &_node; [_node]na := 1 }"
    open: true
    verdict: unsound
  - name: an address that gets out in disguise
    source: "thread { [_node]na := 1; _p := &_node; [head]rel := ~_p }"
    target: "thread { [_node]na := 2; _p := &_node; [head]rel := ~_p }"
    open: true
    verdict: inconclusive
  - name: nobody sees a node before it is published
    source: "thread { [_node]rlx := 1; [_node]rlx := 2; fence_rel; [head]rlx := &_node }"
    target: "thread { [_node]rlx := 2; fence_rel; [head]rlx := &_node }"
    open: true
    events: 6
    verdict: sound

  # The context is compiled too, and may feed an input.
  - name: a fragment without events, from sc to rc11
    model: sc
    target_model: rc11
    source: &nothing "thread { a := 1 }"
    target: *nothing
    open: true
    verdict: unsound
  - name: dropping a data dependency on an input
    model: power
    source: "thread { [y]plain := _v - _v + 1 }"
    target: "thread { [y]plain := 1 }"
    open: true
    events: 6
    verdict: unsound

  # A second ring keeps the source from racing.
  - name: an SC load and a plain one, under no-mixed-sc
    source: "thread { a := [x]sc; b := [d]na }"
    target: "thread { b := [d]na; a := [x]sc }"
    open: true
    requires: no-mixed-sc
    verdict: unsound

  # The four cells of POPL 2025, Figure 6(a), that need a store to be executed again.
  - { name: W.rlx; R.acq, model: xc20, source: "thread { [x]rlx := 1; a := [y]acq }", target: "thread { a := [y]acq; [x]rlx := 1 }", open: true, events: 5, verdict: unsound }
  - { name: W.rel; R.acq, model: xc20, source: "thread { [x]rel := 1; a := [y]acq }", target: "thread { a := [y]acq; [x]rel := 1 }", open: true, events: 5, verdict: unsound }
  - { name: W.rlx; F.acq, model: xc20, source: "thread { [x]rlx := v; fence_acq }", target: "thread { fence_acq; [x]rlx := v }", open: true, events: 5, verdict: unsound }
  - { name: W.rel; F.acq, model: xc20, source: "thread { [x]rel := v; fence_acq }", target: "thread { fence_acq; [x]rel := v }", open: true, events: 5, verdict: unsound }
