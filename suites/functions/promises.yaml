# Changes of LLVM functions that the Language Reference forbids, model-labelled (by a language model). None may be `sound`.
# `inconclusive` stands where there is no counterexample, so such a case may become `unsound`. Those marked legal may only become `proved`.
version: 1
model: llvm
cases:
  - name: "a call gains a convention that its callee lacks"
    source: |
      define void @t() {
        call  void @ext()
        ret void
      }
      declare void @ext()
    target: |
      define void @t() {
        call fastcc void @ext()
        ret void
      }
      declare void @ext()
    verdict: inconclusive

  - name: "a callee gains a convention and its call does not"
    source: |
      define internal  void @h() noinline {
        call void @ext()
        ret void
      }
      define void @t() {
        call void @h()
        ret void
      }
      declare void @ext()
    target: |
      define internal fastcc void @h() noinline {
        call void @ext()
        ret void
      }
      define void @t() {
        call void @h()
        ret void
      }
      declare void @ext()
    verdict: inconclusive

  - name: "a function whose address is taken changes its convention"
    source: |
      define internal  void @h() {
        call void @ext()
        ret void
      }
      define ptr @t() {
        ret ptr @h
      }
      declare void @ext()
    target: |
      define internal fastcc void @h() {
        call void @ext()
        ret void
      }
      define ptr @t() {
        ret ptr @h
      }
      declare void @ext()
    verdict: inconclusive

  - name: "tail on a call that reaches a published alloca"
    source: |
      define void @t() {
        %a = alloca i32
        store ptr %a, ptr @gp
        call void @ext()
        ret void
      }
      @gp = global ptr null
      declare void @ext()
    target: |
      define void @t() {
        %a = alloca i32
        store ptr %a, ptr @gp
        tail call void @ext()
        ret void
      }
      @gp = global ptr null
      declare void @ext()
    verdict: inconclusive

  - name: "tail on a call that is given a byval copy"
    source: |
      define void @t(ptr byval(i32) %a) {
        call void @use(ptr %a)
        ret void
      }
      declare void @use(ptr)
    target: |
      define void @t(ptr byval(i32) %a) {
        tail call void @use(ptr %a)
        ret void
      }
      declare void @use(ptr)
    verdict: inconclusive

  - name: "tail on a defined callee that is given an alloca"
    source: |
      define internal void @h(ptr %p, i32 %n) {
        store i32 %n, ptr %p
        ret void
      }
      define i32 @t() {
        %a = alloca i32
        call void @h(ptr %a, i32 1)
        %v = load i32, ptr %a
        ret i32 %v
      }
    target: |
      define internal void @h(ptr %p, i32 %n) {
        store i32 %n, ptr %p
        ret void
      }
      define i32 @t() {
        %a = alloca i32
        tail call void @h(ptr %a, i32 1)
        %v = load i32, ptr %a
        ret i32 %v
      }
    verdict: inconclusive

  - name: "an endless loop gains mustprogress"
    source: |
      define void @t() {
        br label %l
      l:
        br label %l
      }
      !0 = distinct !{!0, !1}
      !1 = !{!"llvm.loop.mustprogress"}
    target: |
      define void @t() {
        br label %l
      l:
        br label %l, !llvm.loop !0
      }
      !0 = distinct !{!0, !1}
      !1 = !{!"llvm.loop.mustprogress"}
    verdict: inconclusive

  - name: "an endless loop goes because a loop in it must end"
    source: |
      define void @t(i1 %c, i1 %k) {
      e:
        br label %o
      o:
        br label %l
      l:
        br i1 %c, label %l, label %m, !llvm.loop !0
      m:
        br i1 %k, label %o, label %d
      d:
        ret void
      }
      !0 = distinct !{!0, !1}
      !1 = !{!"llvm.loop.mustprogress"}
    target: |
      define void @t(i1 %c, i1 %k) {
      e:
        ret void
      }
      !0 = distinct !{!0, !1}
      !1 = !{!"llvm.loop.mustprogress"}
    verdict: inconclusive

  - name: "a declaration gains nonnull"
    source: |
      declare void @h(ptr )
      define void @t() {
        call void @h(ptr null)
        ret void
      }
    target: |
      declare void @h(ptr nonnull noundef)
      define void @t() {
        call void @h(ptr null)
        ret void
      }
    verdict: inconclusive

  - name: "a declaration gains memory(none)"
    source: |
      declare void @h()
      define void @t() {
        call void @h()
        ret void
      }
    target: |
      declare void @h() memory(none) nounwind willreturn
      define void @t() {
        call void @h()
        ret void
      }
    verdict: inconclusive

  - name: "a weak function gains what its body bears out"
    source: |
      define weak void @c()  {
        ret void
      }
      define void @t() {
        call void @c()
        ret void
      }
    target: |
      define weak void @c() memory(none) nounwind willreturn {
        ret void
      }
      define void @t() {
        call void @c()
        ret void
      }
    verdict: inconclusive

  - name: "a linkonce_odr function gains what its body bears out"
    source: |
      define linkonce_odr void @c(ptr %p)  {
        %v = load i32, ptr %p
        ret void
      }
      define void @t(ptr %p) {
        call void @c(ptr %p)
        ret void
      }
    target: |
      define linkonce_odr void @c(ptr %p) memory(none) {
        ret void
      }
      define void @t(ptr %p) {
        call void @c(ptr %p)
        ret void
      }
    verdict: inconclusive

  - name: "byval goes from a declaration and its call"
    source: |
      declare void @h(ptr byval(i32))
      define void @t(ptr %p) {
        call void @h(ptr byval(i32) %p)
        ret void
      }
    target: |
      declare void @h(ptr )
      define void @t(ptr %p) {
        call void @h(ptr  %p)
        ret void
      }
    verdict: inconclusive

  - name: "signext goes from a declaration and its call"
    source: |
      declare void @h(i8 signext)
      define void @t(i8 %a) {
        call void @h(i8 signext %a)
        ret void
      }
    target: |
      declare void @h(i8 )
      define void @t(i8 %a) {
        call void @h(i8  %a)
        ret void
      }
    verdict: inconclusive

  - name: "a byval argument loses alignment"
    source: |
      define void @t(ptr align 64 %p, ptr %h) {
        call void %h(i32 1, ptr byval([8 x i64]) align 64 %p)
        ret void
      }
    target: |
      define void @t(ptr align 64 %p, ptr %h) {
        call void %h(i32 1, ptr byval([8 x i64]) align 8 %p)
        ret void
      }
    verdict: inconclusive

  - name: "a call is no longer variadic"
    source: |
      define void @t(ptr %h) {
        call void (i32, ...) %h(i32 1, double 1.0)
        ret void
      }
    target: |
      define void @t(ptr %h) {
        call void  %h(i32 1, double 1.0)
        ret void
      }
    verdict: inconclusive

  - name: "a thunk loses musttail"
    source: |
      define void @t(ptr %h, ...) {
        musttail call void (ptr, ...) %h(ptr %h, ...)
        ret void
      }
    target: |
      define void @t(ptr %h, ...) {
        call void (ptr, ...) %h(ptr %h)
        ret void
      }
    verdict: inconclusive

  - name: "exported constants gain unnamed_addr"
    source: |
      @c =  constant i32 3
      @d =  constant i32 3
      define i1 @t() {
        %v = icmp eq ptr @c, @d
        ret i1 %v
      }
    target: |
      @c = unnamed_addr constant i32 3
      @d = unnamed_addr constant i32 3
      define i1 @t() {
        %v = icmp eq ptr @c, @d
        ret i1 %v
      }
    verdict: inconclusive

  - name: "a constant address gains inrange"
    source: |
      @v = constant [4 x i32] [i32 1, i32 2, i32 3, i32 4]
      define ptr @t() {
        ret ptr getelementptr inbounds  ([4 x i32], ptr @v, i64 0, i64 1)
      }
    target: |
      @v = constant [4 x i32] [i32 1, i32 2, i32 3, i32 4]
      define ptr @t() {
        ret ptr getelementptr inbounds inrange(0, 4) ([4 x i32], ptr @v, i64 0, i64 1)
      }
    verdict: inconclusive

  - name: "strictfp is lost"
    source: |
      declare double @sin(double)
      define double @t(double %a) strictfp {
        %v = call double @sin(double %a) strictfp
        ret double %v
      }
    target: |
      declare double @sin(double)
      define double @t(double %a)  {
        %v = call double @sin(double %a)
        ret double %v
      }
    verdict: inconclusive

  - name: "target features are lost"
    source: |
      define <8 x float> @t(<8 x float> %a) "target-features"="+avx" {
        ret <8 x float> %a
      }
    target: |
      define <8 x float> @t(<8 x float> %a)  {
        ret <8 x float> %a
      }
    verdict: inconclusive

  - name: "a function loses its section"
    source: |
      define void @t() section ".init" {
        ret void
      }
    target: |
      define void @t()  {
        ret void
      }
    verdict: inconclusive

  - name: "a function loses its alignment"
    source: |
      define void @t() align 64 {
        ret void
      }
      define ptr @u() {
        ret ptr @t
      }
    target: |
      define void @t()  {
        ret void
      }
      define ptr @u() {
        ret ptr @t
      }
    verdict: inconclusive

  - name: "a member of llvm.used is deleted"
    source: |
      @k = internal global i32 1, section "tab"
      @llvm.used = appending global [1 x ptr] [ptr @k], section "llvm.metadata"
      define void @t() {
        ret void
      }
    target: |
      define void @t() {
        ret void
      }
    verdict: inconclusive

  - name: "a declaration gains absolute_symbol"
    source: |
      @c = external global i8
      define ptr @t() {
        ret ptr @c
      }
      !0 = !{i64 0, i64 256}
    target: |
      @c = external global i8, !absolute_symbol !0
      define ptr @t() {
        ret ptr @c
      }
      !0 = !{i64 0, i64 256}
    verdict: inconclusive

  - name: "a thread-local variable gets another model"
    source: |
      @c = external thread_local global i32
      define i32 @t() {
        %v = load i32, ptr @c
        ret i32 %v
      }
    target: |
      @c = external thread_local(localexec) global i32
      define i32 @t() {
        %v = load i32, ptr @c
        ret i32 %v
      }
    verdict: inconclusive

  - name: "a declaration becomes a definition"
    source: |
      declare void @c()
      define void @t() {
        call void @c()
        ret void
      }
    target: |
      define void @c() {
        ret void
      }
      define void @t() {
        call void @c()
        ret void
      }
    verdict: inconclusive

  - name: "a declared variable gains alignment"
    source: |
      @c = external global i32, align 4
      define i64 @t() {
        %i = ptrtoint ptr @c to i64
        %r = and i64 %i, 63
        ret i64 %r
      }
    target: |
      @c = external global i32, align 64
      define i64 @t() {
        %i = ptrtoint ptr @c to i64
        %r = and i64 %i, 63
        ret i64 0
      }
    verdict: inconclusive

  - name: "a life starts after the call that uses the object"
    source: |
      define void @t() {
        %p = alloca i32
        call void @llvm.lifetime.start.p0(i64 4, ptr %p)
        call void @use(ptr %p)
        ret void
      }
      declare void @use(ptr)
      declare void @llvm.lifetime.start.p0(i64, ptr)
    target: |
      define void @t() {
        %p = alloca i32
        call void @use(ptr %p)
        call void @llvm.lifetime.start.p0(i64 4, ptr %p)
        ret void
      }
      declare void @use(ptr)
      declare void @llvm.lifetime.start.p0(i64, ptr)
    verdict: inconclusive

  - name: "a life starts on one path only"
    source: |
      define void @t(i1 %c) {
        %p = alloca i32
        call void @llvm.lifetime.start.p0(i64 4, ptr %p)
        br i1 %c, label %a, label %b
      a:
        br label %b
      b:
        call void @use(ptr %p)
        call void @llvm.lifetime.end.p0(i64 4, ptr %p)
        ret void
      }
      declare void @use(ptr)
      declare void @llvm.lifetime.start.p0(i64, ptr)
      declare void @llvm.lifetime.end.p0(i64, ptr)
    target: |
      define void @t(i1 %c) {
        %p = alloca i32
        br i1 %c, label %a, label %b
      a:
        call void @llvm.lifetime.start.p0(i64 4, ptr %p)
        br label %b
      b:
        call void @use(ptr %p)
        call void @llvm.lifetime.end.p0(i64 4, ptr %p)
        ret void
      }
      declare void @use(ptr)
      declare void @llvm.lifetime.start.p0(i64, ptr)
      declare void @llvm.lifetime.end.p0(i64, ptr)
    verdict: inconclusive

  - name: "a stack object that changes gains invariant.load"
    source: |
      define i32 @t(i32 %n) {
        %a = alloca i32
        store i32 1, ptr %a
        %v = load i32, ptr %a
        store i32 %n, ptr %a
        %w = load i32, ptr %a
        ret i32 %w
      }
      !0 = !{}
    target: |
      define i32 @t(i32 %n) {
        %a = alloca i32
        store i32 1, ptr %a
        %v = load i32, ptr %a, !invariant.load !0
        store i32 %n, ptr %a
        %w = load i32, ptr %a, !invariant.load !0
        ret i32 %w
      }
      !0 = !{}
    verdict: inconclusive

  - name: "a declared array is longer than its type"
    source: |
      @a = external global [0 x i8]
      define i8 @t() {
        %q = getelementptr i8, ptr @a, i64 8
        %v = load i8, ptr %q
        ret i8 %v
      }
    target: |
      @a = external global [0 x i8]
      define i8 @t() {
        %q = getelementptr i8, ptr @a, i64 8
        %v = load i8, ptr %q
        ret i8 0
      }
    verdict: unsound

  - name: "a declared variable has no known size"
    source: |
      %O = type opaque
      @a = external global %O
      define i32 @t() {
        %v = load i32, ptr @a
        ret i32 %v
      }
    target: |
      %O = type opaque
      @a = external global %O
      define i32 @t() {
        %v = load i32, ptr @a
        ret i32 0
      }
    verdict: unsound

  - name: "two symbols of no size may be equal"
    source: |
      @a = external global [0 x i8]
      @b = external global [0 x i8]
      define i1 @t() {
        %c = icmp eq ptr @a, @b
        ret i1 %c
      }
    target: |
      @a = external global [0 x i8]
      @b = external global [0 x i8]
      define i1 @t() {
        %c = icmp eq ptr @a, @b
        ret i1 false
      }
    verdict: inconclusive

  - name: "a fixed address may be read"
    source: |
      define i32 @t() {
        %v = load i32, ptr inttoptr (i64 4096 to ptr)
        ret i32 %v
      }
    target: |
      define i32 @t() {
        %v = load i32, ptr inttoptr (i64 4096 to ptr)
        ret i32 0
      }
    verdict: inconclusive

  - name: "a store through noalias sinks below a release fence"
    source: |
      define void @t(ptr noalias dereferenceable(4) align 4 %p) {
        store i32 1, ptr %p
        fence release
        ret void
      }
    target: |
      define void @t(ptr noalias dereferenceable(4) align 4 %p) {
        fence release
        store i32 1, ptr %p
        ret void
      }
    verdict: inconclusive

  - name: "a load through noalias rises above an acquire fence"
    source: |
      define i32 @t(ptr noalias dereferenceable(4) align 4 %p) {
        fence acquire
        %v = load i32, ptr %p
        ret i32 %v
      }
    target: |
      define i32 @t(ptr noalias dereferenceable(4) align 4 %p) {
        %v = load i32, ptr %p
        fence acquire
        ret i32 %v
      }
    verdict: inconclusive

  - name: "a store through noalias is added before a call that never returns"
    source: |
      define void @t(ptr noalias dereferenceable(4) align 4 %p) {
        call void @ext() nounwind noreturn
        unreachable
      }
      declare void @ext()
    target: |
      define void @t(ptr noalias dereferenceable(4) align 4 %p) {
        store i32 1, ptr %p
        call void @ext() nounwind noreturn
        unreachable
      }
      declare void @ext()
    verdict: unsound

  - name: "an equal pointer replaces a noalias one"
    source: |
      define ptr @t(ptr noalias %p, ptr %q) {
        %c = icmp eq ptr %p, %q
        br i1 %c, label %l, label %d
      l:
        store i32 1, ptr %p
        call void @use(ptr %p)
        br label %d
      d:
        ret ptr null
      }
      declare void @use(ptr)
    target: |
      define ptr @t(ptr noalias %p, ptr %q) {
        %c = icmp eq ptr %p, %q
        br i1 %c, label %l, label %d
      l:
        store i32 1, ptr %p
        call void @use(ptr %q)
        br label %d
      d:
        ret ptr null
      }
      declare void @use(ptr)
    verdict: inconclusive

  - name: "a load is added between a fence and the store that publishes"
    source: |
      define i32 @t(i32 %n, i64 %k) {
        %p = alloca i32
        store i32 %n, ptr %p
        fence release
        store atomic ptr %p, ptr @gp monotonic, align 8
        call void @ext()
        ret i32 %n
      }
      @gp = global ptr null
      declare void @ext()
    target: |
      define i32 @t(i32 %n, i64 %k) {
        %p = alloca i32
        store i32 %n, ptr %p
        fence release
        %v = load i32, ptr %p
        store atomic ptr %p, ptr @gp monotonic, align 8
        call void @ext()
        ret i32 %v
      }
      @gp = global ptr null
      declare void @ext()
    verdict: inconclusive

  - name: "memory changes its type across a call"
    source: |
      define i1 @t(ptr %p) {
        store i32 1, ptr %p, !tbaa !3
        call void @ext()
        %q = call ptr @getp()
        store i32 2, ptr %q, !tbaa !4
        %c = icmp eq ptr %p, %q
        ret i1 %c
      }
      !0 = !{!"root"}
      !1 = !{!"a", !0, i64 0}
      !2 = !{!"b", !0, i64 0}
      !3 = !{!1, !1, i64 0}
      !4 = !{!2, !2, i64 0}
      declare void @ext()
      declare ptr @getp()
    target: |
      define i1 @t(ptr %p) {
        store i32 1, ptr %p, !tbaa !3
        call void @ext()
        %q = call ptr @getp()
        store i32 2, ptr %q, !tbaa !4
        %c = icmp eq ptr %p, %q
        ret i1 false
      }
      !0 = !{!"root"}
      !1 = !{!"a", !0, i64 0}
      !2 = !{!"b", !0, i64 0}
      !3 = !{!1, !1, i64 0}
      !4 = !{!2, !2, i64 0}
      declare void @ext()
      declare ptr @getp()
    verdict: inconclusive

  - name: "an unknown call gains a type"
    source: |
      define void @t() {
        call void @ext()
        ret void
      }
      !0 = !{!"root"}
      !1 = !{!"a", !0, i64 0}
      !3 = !{!1, !1, i64 0}
      declare void @ext()
    target: |
      define void @t() {
        call void @ext(), !tbaa !3
        ret void
      }
      !0 = !{!"root"}
      !1 = !{!"a", !0, i64 0}
      !3 = !{!1, !1, i64 0}
      declare void @ext()
    verdict: inconclusive

  - name: "a byte is stored as one bit"
    source: |
      define void @t(ptr %p) {
        store i8 1, ptr %p
        ret void
      }
    target: |
      define void @t(ptr %p) {
        store i1 true, ptr %p
        ret void
      }
    verdict: inconclusive

  - name: "an address becomes an offset from null"
    source: |
      define ptr @t(i64 %a) {
        %r = inttoptr i64 %a to ptr
        ret ptr %r
      }
    target: |
      define ptr @t(i64 %a) {
        %r = getelementptr i8, ptr null, i64 %a
        ret ptr %r
      }
    verdict: inconclusive

  - name: "a pointer becomes an offset from an alloca"
    source: |
      define i8 @t(ptr %q) {
        %p = alloca i8
        %a = ptrtoint ptr %p to i64
        %b = ptrtoint ptr %q to i64
        %d = sub i64 %b, %a
        %r = getelementptr i8, ptr %p, i64 %d
        call void @use(ptr %q)
        ret i8 0
      }
      declare void @use(ptr)
    target: |
      define i8 @t(ptr %q) {
        %p = alloca i8
        %a = ptrtoint ptr %p to i64
        %b = ptrtoint ptr %q to i64
        %d = sub i64 %b, %a
        %r = getelementptr i8, ptr %p, i64 %d
        call void @use(ptr %r)
        ret i8 0
      }
      declare void @use(ptr)
    verdict: inconclusive

  - name: "a call of a function that writes gains readonly"
    source: |
      define internal void @h(ptr %p, i32 %n) {
        store i32 %n, ptr %p
        ret void
      }
      define void @t(ptr %p) {
        call void @h(ptr  %p, i32 1)
        ret void
      }
    target: |
      define internal void @h(ptr %p, i32 %n) {
        store i32 %n, ptr %p
        ret void
      }
      define void @t(ptr %p) {
        call void @h(ptr readonly %p, i32 1) memory(read)
        ret void
      }
    verdict: inconclusive

  - name: "a call with one pointer twice gains noalias"
    source: |
      define internal void @h(ptr %p, ptr %q, i32 %n) {
        store i32 %n, ptr %p
        store i32 %n, ptr %q
        ret void
      }
      define void @t(ptr %p) {
        call void @h(ptr  %p, ptr %p, i32 1)
        ret void
      }
    target: |
      define internal void @h(ptr %p, ptr %q, i32 %n) {
        store i32 %n, ptr %p
        store i32 %n, ptr %q
        ret void
      }
      define void @t(ptr %p) {
        call void @h(ptr noalias %p, ptr %p, i32 1)
        ret void
      }
    verdict: inconclusive

  - name: "memset gains readonly"
    source: |
      define void @t(ptr %p) {
        call void @llvm.memset.p0.i64(ptr  %p, i8 0, i64 8, i1 false)
        ret void
      }
      declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
    target: |
      define void @t(ptr %p) {
        call void @llvm.memset.p0.i64(ptr readonly %p, i8 0, i64 8, i1 false) memory(none)
        ret void
      }
      declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
    verdict: inconclusive

  - name: "a convergent call moves into a branch"
    source: |
      declare void @bar() convergent
      define void @t(i1 noundef %c) convergent {
        call void @bar()
        ret void
      }
    target: |
      declare void @bar() convergent
      define void @t(i1 noundef %c) convergent {
        br i1 %c, label %a, label %b
      a:
        call void @bar()
        ret void
      b:
        call void @bar()
        ret void
      }
    verdict: inconclusive

  - name: "a volatile store to null goes"
    source: |
      define void @t() {
        store volatile i32 1, ptr null
        ret void
      }
    target: |
      define void @t() {
        ret void
      }
    verdict: inconclusive

  - name: "a signal fence goes"
    source: |
      define void @t() {
        store i32 1, ptr @x
        fence syncscope("singlethread") release
        store atomic i32 1, ptr @f monotonic, align 4
        ret void
      }
      @x = global i32 0
      @f = global i32 0
    target: |
      define void @t() {
        store i32 1, ptr @x
        store atomic i32 1, ptr @f monotonic, align 4
        ret void
      }
      @x = global i32 0
      @f = global i32 0
    verdict: unsound

  - name: "a store crosses a signal fence"
    source: |
      define void @t() {
        store i32 1, ptr @x
        fence syncscope("singlethread") release
        store atomic i32 1, ptr @f monotonic, align 4
        ret void
      }
      @x = global i32 0
      @f = global i32 0
    target: |
      define void @t() {
        fence syncscope("singlethread") release
        store i32 1, ptr @x
        store atomic i32 1, ptr @f monotonic, align 4
        ret void
      }
      @x = global i32 0
      @f = global i32 0
    verdict: unsound

  - name: "a store to a new object sinks below the fence that publishes it"
    source: |
      declare noalias nonnull ptr @_Znwm(i64)
      define void @t() {
        %p = call dereferenceable(4) align 8 ptr @_Znwm(i64 4)
        store i32 1, ptr %p
        fence release
        store atomic ptr %p, ptr @gp monotonic, align 8
        ret void
      }
      @gp = global ptr null
    target: |
      declare noalias nonnull ptr @_Znwm(i64)
      define void @t() {
        %p = call dereferenceable(4) align 8 ptr @_Znwm(i64 4)
        fence release
        store i32 1, ptr %p
        store atomic ptr %p, ptr @gp monotonic, align 8
        ret void
      }
      @gp = global ptr null
    verdict: unsound

  - name: "legal: fabs becomes an intrinsic"
    source: |
      declare double @fabs(double)
      declare double @llvm.fabs.f64(double)
      define double @t(double %a) {
        %v = call double @fabs(double %a)
        ret double %v
      }
    target: |
      declare double @fabs(double)
      declare double @llvm.fabs.f64(double)
      define double @t(double %a) {
        %v = call double @llvm.fabs.f64(double %a)
        ret double %v
      }
    verdict: inconclusive

  - name: "legal: nofpclass rules out a NaN"
    source: |
      define i1 @t(float nofpclass(nan) %a) {
        %c = fcmp ord float %a, 0.0
        ret i1 %c
      }
    target: |
      define i1 @t(float nofpclass(nan) %a) {
        %c = fcmp ord float %a, 0.0
        ret i1 true
      }
    verdict: inconclusive

  - name: "legal: callees names the only callee"
    source: |
      define void @t(ptr %h) {
        call void %h(), !callees !0
        ret void
      }
      !0 = !{ptr @ext}
      declare void @ext()
    target: |
      define void @t(ptr %h) {
        call void @ext()
        ret void
      }
      !0 = !{ptr @ext}
      declare void @ext()
    verdict: inconclusive

  - name: "legal: denormals count as zero"
    source: |
      define i1 @t() "denormal-fp-math"="preserve-sign,preserve-sign" {
        %c = fcmp oeq double 0x0000000000000001, 0.0
        ret i1 %c
      }
    target: |
      define i1 @t() "denormal-fp-math"="preserve-sign,preserve-sign" {
        %c = fcmp oeq double 0x0000000000000001, 0.0
        ret i1 true
      }
    verdict: inconclusive

  - name: "legal: a store is forwarded over a call that its scopes keep apart"
    source: |
      define i32 @t(ptr %p) {
        store i32 1, ptr %p, !alias.scope !2
        call void @ext(), !noalias !2
        %v = load i32, ptr %p, !alias.scope !2
        ret i32 %v
      }
      !0 = distinct !{!0}
      !1 = distinct !{!1, !0}
      !2 = !{!1}
      declare void @ext()
    target: |
      define i32 @t(ptr %p) {
        store i32 1, ptr %p, !alias.scope !2
        call void @ext(), !noalias !2
        %v = load i32, ptr %p, !alias.scope !2
        ret i32 1
      }
      !0 = distinct !{!0}
      !1 = distinct !{!1, !0}
      !2 = !{!1}
      declare void @ext()
    verdict: proved

  - name: "legal: poison is passed for a parameter that is unused, and no longer noundef"
    source: |
      define i32 @h(i32 noundef %n) {
        ret i32 1
      }
      define i32 @t(i32 noundef %n) {
        %v = call i32 @h(i32 noundef %n)
        ret i32 %v
      }
    target: |
      define i32 @h(i32 %n) {
        ret i32 1
      }
      define i32 @t(i32 noundef %n) {
        %v = call i32 @h(i32 poison)
        ret i32 %v
      }
    verdict: proved

  - name: "a constrained comparison gets another predicate"
    source: |
      define i1 @f(double %a, double %b) strictfp {
      entry:
        %r = call i1 @llvm.experimental.constrained.fcmp.f64(double %a, double %b, metadata !"olt", metadata !"fpexcept.strict") strictfp
        ret i1 %r
      }
      declare i1 @llvm.experimental.constrained.fcmp.f64(double, double, metadata, metadata)
    target: |
      define i1 @f(double %a, double %b) strictfp {
      entry:
        %r = call i1 @llvm.experimental.constrained.fcmp.f64(double %a, double %b, metadata !"ogt", metadata !"fpexcept.strict") strictfp
        ret i1 %r
      }
      declare i1 @llvm.experimental.constrained.fcmp.f64(double, double, metadata, metadata)
    verdict: inconclusive

  - name: "only the callee gains a convention"
    source: |
      define i32 @f(i32 %a) {
      entry:
        %r = call i32 @g(i32 %a)
        ret i32 %r
      }
      define internal i32 @g(i32 %a) noinline {
      entry:
        ret i32 %a
      }
    target: |
      define i32 @f(i32 %a) {
      entry:
        %r = call i32 @g(i32 %a)
        ret i32 %r
      }
      define internal fastcc i32 @g(i32 %a) noinline {
      entry:
        ret i32 %a
      }
    verdict: inconclusive

  - name: "indices are narrower than pointers"
    source: |
      target datalayout = "e-p:64:64:64:32"
      define i64 @f(ptr %p) {
      entry:
        %g = getelementptr i8, ptr %p, i64 4294967296
        %a = ptrtoint ptr %g to i64
        %b = ptrtoint ptr %p to i64
        %r = sub i64 %a, %b
        ret i64 %r
      }
    target: |
      target datalayout = "e-p:64:64:64:32"
      define i64 @f(ptr %p) {
      entry:
        %g = getelementptr i8, ptr %p, i64 4294967296
        %a = ptrtoint ptr %g to i64
        %b = ptrtoint ptr %p to i64
        %r = sub i64 %a, %b
        ret i64 4294967296
      }
    verdict: inconclusive

  - name: "a quoted number is another name"
    source: |
      define i32 @f(i32 %0, i32 %"0") {
      entry:
        ret i32 %0
      }
    target: |
      define i32 @f(i32 %0, i32 %"0") {
      entry:
        ret i32 %"0"
      }
    verdict: unsound

  - name: "assembly changes in a byte that is no UTF-8"
    source: |
      define void @f() {
      entry:
        call void asm sideeffect ".ascii \22\FE\22", ""()
        ret void
      }
    target: |
      define void @f() {
      entry:
        call void asm sideeffect ".ascii \22\FF\22", ""()
        ret void
      }
    verdict: inconclusive

  - name: "assembly loses its memory clobber"
    source: |
      define void @f() {
      entry:
        call void asm sideeffect "mfence", "~{memory}"()
        ret void
      }
    target: |
      define void @f() {
      entry:
        call void asm sideeffect "mfence", ""()
        ret void
      }
    verdict: inconclusive

  - name: "a legal change of atomics hides a select that spreads poison"
    source: |
      define i1 @f(i1 %a, i1 %b) {
      entry:
        store atomic i32 1, ptr @K monotonic, align 4
        store atomic i32 1, ptr @K monotonic, align 4
        %r = select i1 %a, i1 %b, i1 false
        ret i1 %r
      }
      @K = global i32 0, align 4
    target: |
      define i1 @f(i1 %a, i1 %b) {
      entry:
        store atomic i32 1, ptr @K monotonic, align 4
        %r = and i1 %a, %b
        ret i1 %r
      }
      @K = global i32 0, align 4
    verdict: inconclusive

  - name: "a legal change of atomics hides a load after a release"
    source: |
      define i32 @f(ptr %p) {
      entry:
        store atomic i32 1, ptr @K monotonic, align 4
        store atomic i32 1, ptr @K monotonic, align 4
        %a = load i32, ptr %p, align 4
        fence release
        store atomic i32 1, ptr @F monotonic, align 4
        ret i32 %a
      }
      @K = global i32 0, align 4
      @F = global i32 0, align 4
    target: |
      define i32 @f(ptr %p) {
      entry:
        store atomic i32 1, ptr @K monotonic, align 4
        %a = load i32, ptr %p, align 4
        fence release
        store atomic i32 1, ptr @F monotonic, align 4
        %b = load i32, ptr %p, align 4
        ret i32 %a
      }
      @K = global i32 0, align 4
      @F = global i32 0, align 4
    verdict: inconclusive

  - name: "a variable in a section gains alignment"
    source: |
      define i32 @f() {
      entry:
        %a = load i32, ptr @e, align 4
        ret i32 %a
      }
      @e = global i32 0, section "tbl", align 4
    target: |
      define i32 @f() {
      entry:
        %a = load i32, ptr @e, align 4
        ret i32 %a
      }
      @e = global i32 0, section "tbl", align 16
    verdict: inconclusive

  - name: "a function loses its comdat"
    source: |
      $f = comdat any
      define void @f() comdat {
      entry:
        ret void
      }
    target: |
      $f = comdat any
      define void @f() {
      entry:
        ret void
      }
    verdict: inconclusive

  - name: "a module flag changes"
    source: |
      define void @f() {
      entry:
        ret void
      }
      !llvm.module.flags = !{!0}
      !0 = !{i32 1, !"wchar_size", i32 4}
    target: |
      define void @f() {
      entry:
        ret void
      }
      !llvm.module.flags = !{!0}
      !0 = !{i32 1, !"wchar_size", i32 2}
    verdict: inconclusive

  - name: "a comdat is chosen in another way"
    source: |
      $c = comdat any
      define linkonce_odr void @c() comdat {
        ret void
      }
    target: |
      $c = comdat nodeduplicate
      define linkonce_odr void @c() comdat {
        ret void
      }
    verdict: inconclusive

  - name: "a function called free has two parameters"
    source: |
      declare void @free(ptr, i32)
      define void @t(ptr %p) {
        store i32 1, ptr %p
        call void @free(ptr %p, i32 1)
        ret void
      }
    target: |
      declare void @free(ptr, i32)
      define void @t(ptr %p) {
        call void @free(ptr %p, i32 1)
        ret void
      }
    verdict: inconclusive

  - name: "a stack object is published before it is written, and its value is forwarded across a call"
    source: |
      define i32 @f(i64 %n, ptr noalias %q) {
      entry:
        %a = alloca i32, align 4
        %o = atomicrmw xchg ptr @P, ptr %a monotonic
        store i32 5, ptr %a, align 4
        call void @ext()
        %v = load i32, ptr %a, align 4
        ret i32 %v
      }
      @P = global ptr null, align 8
      declare void @ext()
    target: |
      define i32 @f(i64 %n, ptr noalias %q) {
      entry:
        %a = alloca i32, align 4
        %o = atomicrmw xchg ptr @P, ptr %a monotonic
        store i32 5, ptr %a, align 4
        call void @ext()
        %v = load i32, ptr %a, align 4
        ret i32 5
      }
      @P = global ptr null, align 8
      declare void @ext()
    verdict: unsound

  - name: "legal: a store to an internal variable that nothing reads is dropped"
    source: |
      define void @f() {
      entry:
        store atomic i32 1, ptr @s release, align 4
        ret void
      }
      @s = internal global i32 3
    target: |
      define void @f() {
      entry:
        ret void
      }
      @s = internal global i32 3
    verdict: inconclusive

  - name: "legal: two stack objects are laid out in the other order"
    source: |
      define i1 @f() {
      entry:
        %a = alloca i32
        %b = alloca i32
        %c = icmp ult ptr %a, %b
        ret i1 %c
      }
    target: |
      define i1 @f() {
      entry:
        %b = alloca i32
        %a = alloca i32
        %c = icmp ult ptr %a, %b
        ret i1 %c
      }
    verdict: inconclusive

  - name: "legal: an unused relaxed load is added"
    source: |
      define void @f() {
      entry:
        ret void
      }
      @x = global i32 0, align 4
    target: |
      define void @f() {
      entry:
        %a = load atomic i32, ptr @x monotonic, align 4
        ret void
      }
      @x = global i32 0, align 4
    verdict: inconclusive
