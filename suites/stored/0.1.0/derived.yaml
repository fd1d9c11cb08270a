version: 1
rules:
- name: derived-reorder
  kind: deorder
  about: The cells of the reorder table that are sound under tso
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
