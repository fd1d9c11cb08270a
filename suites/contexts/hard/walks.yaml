# The bound is too small for each of these. The context comes from the walk at which the proof fails.
version: 1
model: rc11
cases:
  - { name: W.sc; R.na, source: "thread { [x]sc := 1; a := [y]na }", target: "thread { a := [y]na; [x]sc := 1 }", open: true, events: 4, threads: 2, verdict: unsound }
  - { name: R.rlx; R.sc, source: "thread { a := [x]rlx; b := [y]sc }", target: "thread { b := [y]sc; a := [x]rlx }", open: true, events: 4, verdict: unsound }
  - { name: R.na; F.rel, source: "thread { a := [x]na; fence_rel }", target: "thread { fence_rel; a := [x]na }", open: true, events: 4, verdict: unsound }
  - { name: an SC fence as acqrel, source: "thread { fence_sc }", target: "thread { fence_acqrel }", open: true, events: 3, verdict: unsound }
