version: 1
rules:
  # Two loads of one location become one, unless the second is the stronger.
  - name: reuse-load
    kind: rewrite
    from: "$a := [$x]$o; $b := [$x]$p"
    to: "$a := [$x]$o; $b := $a"
    where: "$p <= $o"
    expect: { rc11ex86: sound }
