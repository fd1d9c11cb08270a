version: 1
rules:
- name: derived-reorder
  kind: deorder
  about: The reorder cells that are sound under tso, with --events 5 --threads 4
  reorder: true
  table:
    R.tso:
    - F.mf
    W.tso:
    - R.tso
    RMW.tso:
    - F.mf
    F.mf:
    - W.tso
    - RMW.tso
    - F.mf
  expect:
    tso: sound
