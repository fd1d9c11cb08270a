@state = global i32 0

; `compare_exchange(0, 2, Release, Acquire)`
define i1 @claim() {
  %pair = cmpxchg ptr @state, i32 0, i32 2 release acquire
  %claimed = extractvalue { i32, i1 } %pair, 1
  ret i1 %claimed
}
