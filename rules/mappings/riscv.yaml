# The mapping of the RISC-V manual's appendix on RVWMO. A compare-and-swap is the round of its loop in which `sc`
# succeeds. `fence.tso` is the two fences that it stands for. `if $r == $r { }` makes later stores wait for a read.
version: 1
rules:
  - name: riscv-no-branch
    kind: mapping
    about: To RISC-V, with fences around loads and stores, as the manual has it
    cite: The RISC-V Instruction Set Manual, Volume I, RVWMO Explanatory Material
    model: weakrc11
    target_model: riscv
    cases:
      - { from: "$r := [$x]$o", to: "$r := [$x]plain", where: "$o <= rlx" }
      - { from: "$r := [$x]acq", to: "$r := [$x]plain; fence_r_rw" }
      - { from: "$r := [$x]sc", to: "fence_rw_rw; $r := [$x]plain; fence_r_rw" }
      - { from: "[$x]$o := $v", to: "[$x]plain := $v", where: "$o <= rlx" }
      - { from: "[$x]$o := $v", to: "fence_rw_w; [$x]plain := $v", where: "$o <= sc" }
      - { from: "fence_acq", to: "fence_r_rw" }
      - { from: "fence_rel", to: "fence_rw_w" }
      - { from: "fence_acqrel", to: "fence_r_rw; fence_w_w" }
      - { from: "fence_sc", to: "fence_rw_rw" }
      - { from: "$r := $f_rlx([$x], $v)", to: "$r := $f_plain([$x], $v)" }
      - { from: "$r := $f_acq([$x], $v)", to: "$r := $f_aq([$x], $v)" }
      - { from: "$r := $f_rel([$x], $v)", to: "$r := $f_rl([$x], $v)" }
      - { from: "$r := $f_$o([$x], $v)", to: "$r := $f_aqrl([$x], $v)", where: "$o <= sc" }
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= rlx"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]aq; if $r == $e { exclusive [$x]plain := $n }"
        where: "$o, $p <= acq"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]plain; if $r == $e { exclusive [$x]rl := $n }"
        where: "$o, $p <= rel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]aq; if $r == $e { exclusive [$x]rl := $n }"
        where: "$o, $p <= acqrel"
      - from: "$r := cas_$o_$p([$x], $e, $n)"
        to: "$r := exclusive [$x]aqrl; if $r == $e { exclusive [$x]rl := $n }"
        where: "$o, $p <= sc"
    expect: { weakrc11: sound, rc11: unsound }

  - name: riscv-trailing-fence
    kind: mapping
    about: To RISC-V, with a fence after each SC store too, as clang 19 does it
    extends: riscv-no-branch
    model: weakrc11
    cases:
      - { from: "[$x]sc := $v", to: "fence_rw_w; [$x]plain := $v; fence_rw_rw" }
    expect: { weakrc11: sound, rc11: unsound }

  - name: riscv
    kind: mapping
    about: To RISC-V, with a branch after relaxed reads
    cite: PLDI 2017, §2.3
    extends: riscv-no-branch
    model: rc11
    cases:
      - { from: "$r := [$x]rlx", to: "$r := [$x]plain; if $r == $r { }" }
      - { from: "$r := $f_rlx([$x], $v)", to: "$r := $f_plain([$x], $v); if $r == $r { }" }
      - { from: "$r := $f_rel([$x], $v)", to: "$r := $f_rl([$x], $v); if $r == $r { }" }
    expect: { rc11: sound }
