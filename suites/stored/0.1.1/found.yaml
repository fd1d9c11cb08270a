version: 1
cases:
- name: ../../../examples/fragments/publish.wm → ../../../examples/fragments/publish-sunk.wm
  model: rc11ex86
  source: |
    thread {
      [d]na := 1
      [f]rel := 1
    }
    thread {
      r1 := [f]acq
      if r1 == 1 {
        r2 := [d]rlx
      }
    }
  target: |
    thread {
      [f]rel := 1
      [d]na := 1
    }
    thread {
      r1 := [f]acq
      if r1 == 1 {
        r2 := [d]rlx
      }
    }
  verdict: unsound
