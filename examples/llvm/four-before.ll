@data = global i32 0
@ready = global i32 0

; Four shared accesses, of which a pass may drop the load of @data.
define i32 @exchange(i32 %value) {
  store i32 %value, i32* @data, align 4
  %again = load i32, i32* @data, align 4
  store atomic i32 1, i32* @ready release, align 4
  %reply = load atomic i32, i32* @ready acquire, align 4
  %sum = add nsw i32 %again, %reply
  ret i32 %sum
}
