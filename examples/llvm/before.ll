; Typed pointers, so that LLVM 14 reads this file as later releases do.
@data = global i32 0
@turn = global i32 0

; Reads the turn with a read-modify-write, which must see its latest value.
define i32 @peek() {
  %turn = atomicrmw or i32* @turn, i32 0 monotonic
  ret i32 %turn
}

; Gives up the turn, and ignores what it was.
define void @give_up() {
  %ignored = atomicrmw xchg i32* @turn, i32 1 monotonic
  ret void
}

; Writes the data twice, and then publishes it.
define void @publish(i32 %value) {
  store i32 0, i32* @data, align 4
  store i32 %value, i32* @data, align 4
  store atomic i32 1, i32* @turn release, align 4
  ret void
}

define i32 @acquire() {
  %turn = load atomic i32, i32* @turn acquire, align 4
  ret i32 %turn
}
