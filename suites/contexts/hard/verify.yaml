# Plain `check` confirms each unsound verdict.
version: 1
rules: rules.yaml
cases:
  - { name: fadd as a load and a store, verify: fadd-not-atomic, verdict: unsound }
  - { name: fmin as fumin, verify: fmin-unsigned, verdict: unsound }
  - { name: fand without its release, verify: fand-without-release, verdict: unsound }
  - { name: a cas without its order for failure, verify: cas-failure-order, verdict: unsound }
  - { name: a store of 0 without its release, verify: zero-without-release, verdict: unsound }
  - { name: an unused exchange as a store, verify: unused-exchange-as-store, verdict: unsound }
  - { name: a case that no program uses, verify: case-that-never-runs, events: 3, verdict: inconclusive }
  - { name: a load hoisted out of its test, model: rc11, verify: speculate-load, events: 4, verdict: unsound }
  - { name: a division hoisted out of its test, model: rc11, verify: speculate-value, events: 4, verdict: unsound }
  - { name: a store moved above an address dependency, model: armv8, verify: address-dependency, events: 6, verdict: unsound }
