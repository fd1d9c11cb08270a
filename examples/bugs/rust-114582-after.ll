@ready = global i32 0

; On x86 the hint makes the first store a `movnti`.
define void @publish(ptr noalias %data) {
  store i32 1, ptr %data, align 4, !nontemporal !0
  store atomic i32 1, ptr @ready release, align 4
  ret void
}

!0 = !{i32 1}
