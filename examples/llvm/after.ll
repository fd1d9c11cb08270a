; What instcombine of LLVM 14 makes of before.ll.
@data = global i32 0
@turn = global i32 0

define i32 @peek() {
  %turn = load atomic i32, i32* @turn monotonic, align 4
  ret i32 %turn
}

define void @give_up() {
  store atomic i32 1, i32* @turn monotonic, align 4
  ret void
}

define void @publish(i32 %value) {
  store i32 %value, i32* @data, align 4
  store atomic i32 1, i32* @turn release, align 4
  ret void
}

define i32 @acquire() {
  %turn = load atomic i32, i32* @turn acquire, align 4
  ret i32 %turn
}
