# The repaired rules in small contexts. `deorder verify rules/` checks them at full size.
version: 1
model: rc11ex86
cases:
  - { name: merge-loads, verify: merge-loads, events: 5, verdict: sound, cite: "PLDI 2017, Lemma I.5" }
  - { name: merge-stores, verify: merge-stores, events: 5, verdict: sound, cite: "PLDI 2017, Lemma I.6" }
  - { name: forward-store, verify: forward-store, events: 5, verdict: sound, cite: "PLDI 2017, Lemma I.7" }
  - { name: forward-sc-store, verify: forward-sc-store, events: 5, verdict: sound, cite: "PLDI 2017, Lemma I.7" }
  - { name: forward-rmw, verify: forward-rmw, events: 4, verdict: sound, cite: "PLDI 2017, Lemma I.7" }
  - { name: merge-store-rmw, verify: merge-store-rmw, events: 4, verdict: sound, cite: "PLDI 2017, Lemma I.8" }
  - { name: merge-fences, verify: merge-fences, events: 5, verdict: sound, cite: "PLDI 2017, Lemma I.10" }
  - { name: reorder, verify: reorder, events: 5, verdict: sound, cite: "PLDI 2017, Table 1 and Proposition 3" }
  - { name: deorder, verify: deorder, events: 5, verdict: sound, cite: "PLDI 2017, Table 1 and Proposition 3" }
  - { name: strengthen, verify: strengthen, events: 5, verdict: sound, cite: "OOPSLA 2024, §4.4.2" }
  - { name: promote, verify: promote, events: 6, verdict: sound }
  - { name: sequentialize-nitia, verify: sequentialize-nitia, events: 6, verdict: sound }
  - { name: sequentialize-fence, verify: sequentialize-fence, events: 6, verdict: sound, cite: "OOPSLA 2024, D.17" }
  - { name: x86, verify: x86, events: 6, verdict: sound, cite: "OOPSLA 2024, Theorem 4.3" }
  - { name: x86-nt, verify: x86-nt, events: 6, verdict: sound }
