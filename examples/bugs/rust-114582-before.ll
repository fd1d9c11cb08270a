@ready = global i32 0

; What the author of a `_mm_stream_si32` and a release store may think they have written.
define void @publish(ptr noalias %data) {
  store i32 1, ptr %data, align 4
  store atomic i32 1, ptr @ready release, align 4
  ret void
}
