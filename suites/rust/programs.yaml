# Rust as people write it. The expectations follow from Rust's documentation and from RC11.
version: 1
model: rc11ex86
cases:
  - name: widths, signs and every read-modify-write
    program: integers.rs
    allowed: ["panicked == 0 && BYTE == 1 && SMALL == 0"]
    forbidden: ["panicked == 1"]
  - name: branches, loops, patterns and the order of evaluation
    program: control.rs
    allowed: ["panicked == 0"]
    forbidden: ["panicked == 1"]
  - name: the order of destructors
    program: destructors.rs
    allowed: ["panicked == 0"]
    forbidden: ["panicked == 1"]
  - name: each instruction of asm!
    program: instructions.rs
    allowed: ["panicked == 0 && WIDE == -1"]
    forbidden: ["panicked == 1"]
  - name: a load and a store lose an update, and fetch_add and a Mutex do not
    program: counter.rs
    allowed: ["lossy == 1", "lossy == 2"]
    forbidden: ["exact != 4", "locked != 2", "print1_1 != 4", "print1_2 != 2"]
  - name: acquiring readers disagree on independent writes
    cite: PLDI 2017, §2.1
    program: iriw.rs
    allowed: ["a == 1 && b == 0 && c == 1 && d == 0"]
  - name: fences publish an Option in an UnsafeCell
    program: channel.rs
    allowed: ["got == 7"]
    forbidden: ["got != 7", "panicked == 1"]
  - name: scoped threads borrow, and are spawned on one path only
    program: scoped.rs
    allowed: ["seen == 0 && plain == 11 && total == 0", "seen == 1 && plain == 12 && total == 5"]
    forbidden: ["panicked == 1"]
  - name: a panic fails the join, poisons the mutex and prevents a later spawn
    program: panics.rs
    allowed: ["panicked == 0 && LATER == 1", "panicked == 1 && failed == 1 && poisoned == 1 && LATER == 0"]
    forbidden: ["panicked != failed", "panicked != poisoned", "panicked == LATER"]
  - name: Peterson's lock excludes with SeqCst
    program: peterson.rs
    allowed: ["TURN == 0", "TURN == 1"]
    forbidden: ["COUNT != 2", "panicked == 1"]
  - name: only a weak compare-exchange fails spuriously
    program: exchange.rs
    allowed: ["weak == 0 && once == 2", "weak == 1 && strong == 1", "slots[0] == 1", "slots[0] == 2"]
    forbidden: ["ticket != 2", "slots[0] == slots[1]", "once == 0"]
  - name: raw pointers to a local race
    program: pointer.rs
    undefined: true
  - name: a ring buffer keeps its order
    program: queue.rs
    allowed: ["digits == 27"]
    forbidden: ["digits != 27", "panicked == 1"]
  - name: a sequence lock gives whole pairs
    program: seqlock.rs
    allowed: ["first == 0", "first == 1"]
    forbidden: ["panicked == 1"]
  - name: Once and OnceLock run one closure, and publish what it did
    program: once.rs
    allowed: ["WINNER == 1", "WINNER == 2"]
    forbidden: ["panicked == 1"]
  - name: the last owner of a counted pointer frees it, once
    program: refcount.rs
    allowed: ["DROPS == 1"]
    forbidden: ["panicked == 1"]
  - name: a generic ring reuses its slots
    program: ring.rs
    allowed: ["ring_head == 3"]
    forbidden: ["panicked == 1"]
  - name: a one-shot channel delivers its message
    program: oneshot.rs
    allowed: ["got == 200"]
    forbidden: ["got != 200"]
  - name: a ticket lock excludes as its tickets wrap
    program: ticket.rs
    allowed: ["counter_value == 2"]
    forbidden: ["panicked == 1"]

  - name: a release does not publish a non-temporal store
    cite: rust-lang/rust issue 114582
    program: ../../examples/rust/stream.rs
    undefined: true
  - name: streaming in place of a plain store adds a race
    cite: rust-lang/rust issue 114582
    source: ../../examples/rust/stream-plain.rs
    target: ../../examples/rust/stream.rs
    verdict: unsound
    reason: new-race
  - name: sfence repairs it
    cite: OOPSLA 2024, §1
    source: ../../examples/rust/stream-plain.rs
    target: ../../examples/rust/stream-sfence.rs
    verdict: sound
  - name: store buffering
    program: ../../examples/rust/store-buffering.rs
    allowed: ["a == 0 && b == 0"]
  - name: message passing
    program: ../../examples/rust/message-passing.rs
    allowed: ["flag == 1 && value == 42"]
    forbidden: ["panicked == 1"]
  - name: a spin lock with a guard
    program: ../../examples/rust/spinlock.rs
    allowed: ["counter_value == 2"]
    forbidden: ["panicked == 1"]
  - name: xchg and mfence forbid store buffering
    program: ../../examples/rust/assembly.rs
    allowed: ["a == 0 && b == 1"]
    forbidden: ["a == 0 && b == 0"]
