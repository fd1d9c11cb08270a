version: 1
rules:
  - name: imm
    kind: mapping
    about: The identity into IMM, where a non-atomic access is a relaxed one
    cite: ECOOP 2020, Theorem 1
    model: weakestmo
    target_model: imm
    cases:
      - { from: "$r := [$x]na", to: "$r := [$x]rlx" }
      - { from: "[$x]na := $v", to: "[$x]rlx := $v" }
    # Under weakestmo a search of programs can only be inconclusive, so that claim is left to the suites.
    expect: { weakrc11: sound, rc11: unsound }
