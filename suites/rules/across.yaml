# The rules with runs, loops and fences are proved, and each twin is refuted.
version: 1
model: rc11
cases:
  - { name: sink-past-acquire, verify: sink-past-acquire, verdict: proved }
  - { name: sink-past-acquire-unguarded, verify: sink-past-acquire-unguarded, verdict: unsound }
  - { name: hoist-past-release, verify: hoist-past-release, verdict: proved }
  - { name: hoist-past-release-unguarded, verify: hoist-past-release-unguarded, verdict: unsound }
  - { name: forward-store-across, verify: forward-store-across, verdict: proved }
  - { name: forward-store-across-unguarded, verify: forward-store-across-unguarded, verdict: unsound }
  - { name: forward-load-across, verify: forward-load-across, verdict: proved }
  - { name: forward-load-across-unguarded, verify: forward-load-across-unguarded, verdict: unsound }
  - { name: dead-store-across, verify: dead-store-across, verdict: proved }
  - { name: dead-store-across-unguarded, verify: dead-store-across-unguarded, verdict: unsound }
  - { name: hoist-invariant-load, verify: hoist-invariant-load, verdict: proved }
  - { name: hoist-invariant-load-unguarded, verify: hoist-invariant-load-unguarded, verdict: unsound }
  - { name: sink-loop-store, verify: sink-loop-store, verdict: proved }
  - { name: sink-loop-store-unguarded, verify: sink-loop-store-unguarded, verdict: unsound }
  - { name: drop-fence-before-rmw, verify: drop-fence-before-rmw, model: tso, verdict: proved }
  - { name: drop-fence-before-rmw-unguarded, verify: drop-fence-before-rmw-unguarded, verdict: unsound }
  - { name: drop-fence-after-rmw, verify: drop-fence-after-rmw, model: tso, verdict: proved }
  - { name: drop-fence-after-rmw-unguarded, verify: drop-fence-after-rmw-unguarded, verdict: unsound }
  - { name: merge-asm, verify: merge-asm, model: rc11ex86, verdict: proved }
