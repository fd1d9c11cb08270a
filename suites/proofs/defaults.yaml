# Each default rule and each x86 mapping has a proof.
version: 1
model: rc11ex86
cases:
  - { name: merge-loads, verify: merge-loads, verdict: proved }
  - { name: merge-stores, verify: merge-stores, verdict: proved }
  - { name: forward-sc-store, verify: forward-sc-store, verdict: proved }
  - { name: forward-store, verify: forward-store, verdict: proved }
  - { name: forward-rmw, verify: forward-rmw, verdict: proved }
  - { name: merge-rmws, verify: merge-rmws, verdict: proved }
  - { name: merge-store-rmw, verify: merge-store-rmw, verdict: proved }
  - { name: merge-fences, verify: merge-fences, verdict: proved }
  - { name: strengthen, verify: strengthen, verdict: proved }
  - { name: promote, verify: promote, verdict: proved }
  - { name: sequentialize-nitia, verify: sequentialize-nitia, verdict: proved }
  - { name: sequentialize-fence, verify: sequentialize-fence, verdict: proved }
  - { name: x86, verify: x86, verdict: proved }
  - { name: x86-fence-loads, verify: x86-fence-loads, verdict: proved }
  - { name: x86-nt, verify: x86-nt, verdict: proved }
  - { name: deorder under rc11, model: rc11, verify: deorder, verdict: proved }
  - { name: reorder under rc11, model: rc11, verify: reorder, verdict: proved }
  - { name: sequentialize under rc11, model: rc11, verify: sequentialize, verdict: proved }
  - { name: x86 under rc11, model: rc11, verify: x86, verdict: proved }
  - name: a cas after a narrow exchange still writes all of its value
    program: "thread { a := xchg_rlx<u8>([x], 1); b := cas_rlx([x], 1, -1) }"
    rule: merge-rmws
    verdict: sound
