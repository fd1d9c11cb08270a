@data = global i32 0
@ready = global i32 0

; four-before.ll, with the stored value forwarded to the load.
define i32 @exchange(i32 %value) {
  store i32 %value, i32* @data, align 4
  store atomic i32 1, i32* @ready release, align 4
  %reply = load atomic i32, i32* @ready acquire, align 4
  %sum = add nsw i32 %value, %reply
  ret i32 %sum
}
