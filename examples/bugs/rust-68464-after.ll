@state = global i32 0

; The same without its failure ordering.
define i1 @claim() {
  %pair = cmpxchg ptr @state, i32 0, i32 2 release monotonic
  %claimed = extractvalue { i32, i1 } %pair, 1
  ret i1 %claimed
}
