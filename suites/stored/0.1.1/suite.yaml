version: 1
model: rc11ex86
rules: [rules.yaml]
cases:
  - name: the flag publishes the data
    program: program.wm
    allowed: ["a == 1 && c == 1"]
    forbidden: ["a == 1 && c == 0"]

  - name: reuse-load keeps this program's behaviours
    program: program.wm
    rule: reuse-load
    verdict: sound

  - name: reuse-load holds in every small context
    verify: reuse-load
    events: 6
    verdict: sound

  - name: a relaxed load cannot stand in for an acquire load
    source: "thread { a := [x]rlx; b := [x]acq }"
    target: "thread { a := [x]rlx; b := a }"
    open: true
    verdict: unsound
