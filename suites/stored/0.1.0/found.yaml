version: 1
cases:
- name: reorder W.tso; W.tso
  model: tso
  source: |
    thread {
      asm { [x] := 1 }
      asm { [y] := 2 }
    }
    thread {
      asm { r1 := [y] }
      asm { r2 := [x] }
    }
  target: |
    thread {
      asm { [y] := 2 }
      asm { [x] := 1 }
    }
    thread {
      asm { r1 := [y] }
      asm { r2 := [x] }
    }
  verdict: unsound
