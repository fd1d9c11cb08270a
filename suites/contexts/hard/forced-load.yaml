# A load of x races in the source too, unless store buffering forces it to read the exchange.
version: 1
model: rc11
cases:
  - name: a release exchange does not merge into a non-atomic store
    source: "thread { [x]na := 1; b := xchg_rel([x], 2) }"
    target: "thread { [x]na := 2; b := 1 }"
    open: true
    events: 5
    verdict: unsound
