; The C library, pthreads, C11's threads and what C++'s headers call, on top of the machine's builtins.
;
; A function here is called whatever its declared type. Arguments that it does not name are ignored, and those that the
; caller does not pass are 0. Each wait is a spin loop, so that the explorer sees when it can never end. The objects are
; no larger than glibc's, and start as zeros.
target datalayout = "e-m:e-i64:64-i128:128-n8:16:32:64-S128"

@deorder.program = constant [8 x i8] c"program\00"
@deorder.arguments = global [2 x ptr] [ptr @deorder.program, ptr null]
@__libc_single_threaded = constant i8 0
@__dso_handle = constant i8 0
@stdout = constant i64 1
@stderr = constant i64 2
@deorder.errno = thread_local global i32 0

define ptr @__errno_location() { ret ptr @deorder.errno }
define i32 @deorder.nothing() { ret i32 0 }

; These order nothing, and may return at once.

@sched_yield = alias i8, ptr @deorder.nothing
@pthread_yield = alias i8, ptr @deorder.nothing
@thrd_yield = alias i8, ptr @deorder.nothing
@fflush = alias i8, ptr @deorder.nothing
@setbuf = alias i8, ptr @deorder.nothing
@setvbuf = alias i8, ptr @deorder.nothing
@srand = alias i8, ptr @deorder.nothing
@getenv = alias i8, ptr @deorder.nothing
@pthread_attr_init = alias i8, ptr @deorder.nothing
@pthread_attr_destroy = alias i8, ptr @deorder.nothing
@pthread_attr_setdetachstate = alias i8, ptr @deorder.nothing
@pthread_attr_setstacksize = alias i8, ptr @deorder.nothing
@pthread_setname_np = alias i8, ptr @deorder.nothing
@pthread_mutexattr_destroy = alias i8, ptr @deorder.nothing
@pthread_condattr_init = alias i8, ptr @deorder.nothing
@pthread_condattr_destroy = alias i8, ptr @deorder.nothing
@pthread_condattr_setclock = alias i8, ptr @deorder.nothing
@pthread_cond_destroy = alias i8, ptr @deorder.nothing
@cnd_destroy = alias i8, ptr @deorder.nothing
@pthread_rwlock_destroy = alias i8, ptr @deorder.nothing
@pthread_spin_destroy = alias i8, ptr @deorder.nothing
@pthread_key_delete = alias i8, ptr @deorder.nothing
@tss_delete = alias i8, ptr @deorder.nothing
@sem_destroy = alias i8, ptr @deorder.nothing
@_ZNSt8ios_base4InitC1Ev = alias i8, ptr @deorder.nothing
@_ZNSt8ios_base4InitD1Ev = alias i8, ptr @deorder.nothing
@_ZNSt6thread6_StateD2Ev = alias i8, ptr @deorder.nothing
@_ZNSt18condition_variableD1Ev = alias i8, ptr @deorder.nothing

; ---- The end of the process, and the conventions of the software verification competition

define void @exit(i32 %status) {
  call void @deorder.run_exit_handlers()
  call void @deorder.exit(i32 %status)
  unreachable
}
@"std::process::exit" = alias i8, ptr @exit

define void @_exit(i32 %status) {
  call void @deorder.exit(i32 %status)
  unreachable
}

@_Exit = alias i8, ptr @_exit
@quick_exit = alias i8, ptr @_exit

; The handlers form a list of {next, function, object}, under a mutex.
@deorder.exit_handlers = global ptr null
@deorder.exit_mutex = global i32 0

define i32 @atexit(ptr %function, ptr %object) {
  %is_idle = icmp eq ptr %function, @deorder.nothing
  br i1 %is_idle, label %end, label %register
register:
  call void @deorder.lock(ptr @deorder.exit_mutex)
  call void @deorder.push_handler(ptr @deorder.exit_handlers, ptr %function, ptr %object)
  call void @deorder.unlock(ptr @deorder.exit_mutex)
  br label %end
end:
  ret i32 0
}
@__cxa_atexit = alias i8, ptr @atexit

define void @deorder.run_exit_handlers() {
  call void @deorder.lock(ptr @deorder.exit_mutex)
  %first = load ptr, ptr @deorder.exit_handlers
  store ptr null, ptr @deorder.exit_handlers
  call void @deorder.unlock(ptr @deorder.exit_mutex)
  %list = alloca ptr
  store ptr %first, ptr %list
  call void @deorder.run_handlers(ptr %list)
  ret void
}

define void @deorder.push_handler(ptr %list, ptr %function, ptr %object) {
  %node = call ptr @deorder.allocate(i64 24, i32 0)
  %next = load ptr, ptr %list
  %with_next = insertvalue [3 x ptr] undef, ptr %next, 0
  %with_function = insertvalue [3 x ptr] %with_next, ptr %function, 1
  %fields = insertvalue [3 x ptr] %with_function, ptr %object, 2
  store [3 x ptr] %fields, ptr %node
  store ptr %node, ptr %list
  ret void
}

define void @deorder.run_handlers(ptr %list) {
entry:
  br label %test
test:
  %node = load ptr, ptr %list
  %is_last = icmp eq ptr %node, null
  br i1 %is_last, label %end, label %run
run:
  %fields = load [3 x ptr], ptr %node
  %next = extractvalue [3 x ptr] %fields, 0
  %function = extractvalue [3 x ptr] %fields, 1
  %object = extractvalue [3 x ptr] %fields, 2
  store ptr %next, ptr %list
  call void %function(ptr %object)
  br label %test
end:
  ret void
}

define void @abort() {
  call void @deorder.fail()
  unreachable
}

@__VERIFIER_error = alias i8, ptr @abort
@reach_error = alias i8, ptr @abort
@__cxa_pure_virtual = alias i8, ptr @abort

define void @__VERIFIER_assume(i32 %condition) {
  call void @deorder.assume(i32 %condition)
  ret void
}

define i32 @__VERIFIER_nondet_bool() {
  %choice = call i32 @deorder.choose(i32 2)
  ret i32 %choice
}

; ---- Memory. Every block is aligned to a megabyte, and no allocation fails.

; The flag of a block whose address may come back is up while it is free. As in C11, a free synchronizes with the allocation
; that gives the block again.
@"freed blocks" = global [256 x i8] zeroinitializer

; A block must go back to its family: 0 for `malloc`, 1 for `new` and 2 for `new[]`.
define ptr @deorder.allocate_in(i64 %size, i32 %family) {
  %block = call ptr @deorder.allocate(i64 %size, i32 %family)
  %freed = call i64 @deorder.reusable(ptr %block)
  %choices = add i64 %freed, 1
  %choice = call i64 @deorder.choose(i64 %choices)
  %is_new = icmp eq i64 %choice, 0
  br i1 %is_new, label %new, label %old
new:
  ret ptr %block
old:
  %which = sub i64 %choice, 1
  %number = call i64 @deorder.flag_of(ptr %block, i64 %which)
  %flag = getelementptr i8, ptr @"freed blocks", i64 %number
  %exchange = cmpxchg ptr %flag, i8 1, i8 0 acquire monotonic
  %was_up = extractvalue {i8, i1} %exchange, 1
  %reused = call ptr @deorder.reuse(ptr %block, i64 %number, i1 %was_up)
  ret ptr %reused
}

define void @deorder.free_in(ptr %block, i32 %family) {
  %ordinal = call i64 @deorder.free(ptr %block, i32 %family)
  %has_flag = icmp ne i64 %ordinal, 0
  br i1 %has_flag, label %raise, label %end
raise:
  %number = sub i64 %ordinal, 1
  %flag = getelementptr i8, ptr @"freed blocks", i64 %number
  store atomic i8 1, ptr %flag release, align 1
  br label %end
end:
  ret void
}

define ptr @malloc(i64 %size) {
  %block = call ptr @deorder.allocate_in(i64 %size, i32 0)
  ret ptr %block
}

define void @free(ptr %block) {
  call void @deorder.free_in(ptr %block, i32 0)
  ret void
}

define ptr @_Znwm(i64 %size) {
  %block = call ptr @deorder.allocate_in(i64 %size, i32 1)
  ret ptr %block
}

@_ZnwmRKSt9nothrow_t = alias i8, ptr @_Znwm
@_ZnwmSt11align_val_t = alias i8, ptr @_Znwm

define void @_ZdlPv(ptr %block) {
  call void @deorder.free_in(ptr %block, i32 1)
  ret void
}

; A program may replace the `delete` without a size alone, and then this calls that.
define void @_ZdlPvm(ptr %block) {
  call void @_ZdlPv(ptr %block)
  ret void
}

@_ZdlPvSt11align_val_t = alias i8, ptr @_ZdlPv
@_ZdlPvmSt11align_val_t = alias i8, ptr @_ZdlPv

define ptr @_Znam(i64 %size) {
  %block = call ptr @deorder.allocate_in(i64 %size, i32 2)
  ret ptr %block
}

@_ZnamRKSt9nothrow_t = alias i8, ptr @_Znam
@_ZnamSt11align_val_t = alias i8, ptr @_Znam

define void @_ZdaPv(ptr %block) {
  call void @deorder.free_in(ptr %block, i32 2)
  ret void
}

define void @_ZdaPvm(ptr %block) {
  call void @_ZdaPv(ptr %block)
  ret void
}

@_ZdaPvSt11align_val_t = alias i8, ptr @_ZdaPv
@_ZdaPvmSt11align_val_t = alias i8, ptr @_ZdaPv

define void @"__rustc::__rust_dealloc"(ptr %block, i64 %size) {
  %own = call i64 @deorder.size_of(ptr %block)
  %matches = icmp eq i64 %own, %size
  br i1 %matches, label %free, label %wrong
wrong:
  call void @deorder.wrong_free(ptr %block)
  unreachable
free:
  call void @deorder.free_in(ptr %block, i32 0)
  ret void
}

define ptr @aligned_alloc(i64 %alignment, i64 %size) {
  %block = call ptr @deorder.allocate_in(i64 %size, i32 0)
  ret ptr %block
}
@memalign = alias i8, ptr @aligned_alloc

define i32 @posix_memalign(ptr %out, i64 %alignment, i64 %size) {
  %block = call ptr @deorder.allocate_in(i64 %size, i32 0)
  store ptr %block, ptr %out
  ret i32 0
}

define ptr @calloc(i64 %count, i64 %each) {
  %size = mul i64 %count, %each
  %block = call ptr @deorder.allocate_in(i64 %size, i32 0)
  call void @deorder.fill(ptr %block, i8 0, i64 %size)
  ret ptr %block
}

define ptr @realloc(ptr %old, i64 %size) {
  %had = call i64 @deorder.size_of(ptr %old)
  %kept = call i64 @llvm.umin.i64(i64 %had, i64 %size)
  %block = call ptr @deorder.allocate_in(i64 %size, i32 0)
  call void @deorder.copy(ptr %block, ptr %old, i64 %kept)
  call void @deorder.free_in(ptr %old, i32 0)
  ret ptr %block
}

define ptr @memmove(ptr %to, ptr %from, i64 %size) {
  call void @deorder.copy(ptr %to, ptr %from, i64 %size)
  ret ptr %to
}

define ptr @memcpy(ptr %to, ptr %from, i64 %size) {
  call void @deorder.copy_apart(ptr %to, ptr %from, i64 %size)
  ret ptr %to
}

define ptr @memset(ptr %to, i32 %byte, i64 %size) {
  call void @deorder.fill(ptr %to, i32 %byte, i64 %size)
  ret ptr %to
}

; Compares up to %size bytes, and if they are %text only up to the first 0.
define i32 @deorder.compare(ptr %a, ptr %b, i64 %size, i1 %text) {
entry:
  br label %test
test:
  %i = phi i64 [0, %entry], [%next, %compare]
  %done = icmp eq i64 %i, %size
  br i1 %done, label %end, label %compare
compare:
  %in_a = getelementptr i8, ptr %a, i64 %i
  %in_b = getelementptr i8, ptr %b, i64 %i
  %x = load i8, ptr %in_a
  %y = load i8, ptr %in_b
  %order = call i32 @llvm.ucmp.i32.i8(i8 %x, i8 %y)
  %differ = icmp ne i8 %x, %y
  %is_zero = icmp eq i8 %x, 0
  %ends = and i1 %is_zero, %text
  %stops = or i1 %differ, %ends
  %next = add i64 %i, 1
  br i1 %stops, label %end, label %test
end:
  %result = phi i32 [0, %test], [%order, %compare]
  ret i32 %result
}

define i32 @memcmp(ptr %a, ptr %b, i64 %size) {
  %order = call i32 @deorder.compare(ptr %a, ptr %b, i64 %size, i1 false)
  ret i32 %order
}
@bcmp = alias i8, ptr @memcmp

define i32 @strncmp(ptr %a, ptr %b, i64 %size) {
  %order = call i32 @deorder.compare(ptr %a, ptr %b, i64 %size, i1 true)
  ret i32 %order
}

define i32 @strcmp(ptr %a, ptr %b) {
  %order = call i32 @deorder.compare(ptr %a, ptr %b, i64 -1, i1 true)
  ret i32 %order
}

define i64 @strlen(ptr %text) {
entry:
  br label %test
test:
  %i = phi i64 [0, %entry], [%next, %test]
  %at = getelementptr i8, ptr %text, i64 %i
  %byte = load i8, ptr %at
  %ends = icmp eq i8 %byte, 0
  %next = add i64 %i, 1
  br i1 %ends, label %end, label %test
end:
  ret i64 %i
}

define ptr @strcpy(ptr %to, ptr %from) {
  %length = call i64 @strlen(ptr %from)
  %size = add i64 %length, 1
  call void @deorder.copy(ptr %to, ptr %from, i64 %size)
  ret ptr %to
}

define i32 @abs(i32 %number) {
  %result = call i32 @llvm.abs.i32(i32 %number, i1 false)
  ret i32 %result
}

; Rust's hash maps ask for their seeds here.
define i64 @getrandom(ptr %to, i64 %size) {
  call void @deorder.fill(ptr %to, i8 0, i64 %size)
  ret i64 %size
}

; ---- Output. Each thread has its own, and all streams are one.

@deorder.text = constant [3 x i8] c"%s\00"
@deorder.line = constant [4 x i8] c"%s\0A\00"
@deorder.character = constant [3 x i8] c"%c\00"
@deorder.int = constant [3 x i8] c"%d\00"
@deorder.long = constant [4 x i8] c"%ld\00"
@deorder.unsigned = constant [4 x i8] c"%lu\00"
@deorder.double = constant [3 x i8] c"%g\00"
@_ZSt4cout = constant i8 0

@_ZSt4cerr = alias i8, ptr @_ZSt4cout
@_ZSt4clog = alias i8, ptr @_ZSt4cout

define i64 @write(i32 %file, ptr %text, i64 %size) {
  call void @deorder.print(ptr %text, i64 %size)
  ret i64 %size
}

define i32 @puts(i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.line, i64 %value)
  ret i32 0
}

define i32 @fputs(i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.text, i64 %value)
  ret i32 0
}

define i32 @putchar(i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.character, i64 %value)
  ret i32 0
}

@fputc = alias i8, ptr @putchar
@putc = alias i8, ptr @putchar

define ptr @_ZNSolsEi(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.int, i64 %value)
  ret ptr %stream
}

define ptr @_ZNSolsEl(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.long, i64 %value)
  ret ptr %stream
}

@_ZNSolsEx = alias i8, ptr @_ZNSolsEl

define ptr @_ZNSolsEm(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.unsigned, i64 %value)
  ret ptr %stream
}

@_ZNSolsEj = alias i8, ptr @_ZNSolsEm
@_ZNSolsEy = alias i8, ptr @_ZNSolsEm
@_ZNSolsEt = alias i8, ptr @_ZNSolsEm
@_ZNSolsEb = alias i8, ptr @_ZNSolsEm

define ptr @_ZNSolsEd(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.double, i64 %value)
  ret ptr %stream
}

define ptr @_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_PKc(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.text, i64 %value)
  ret ptr %stream
}

define ptr @_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_c(ptr %stream, i64 %value) {
  call i32 (ptr, ...) @printf(ptr @deorder.character, i64 %value)
  ret ptr %stream
}

define ptr @_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l(ptr %stream, ptr %text, i64 %size) {
  call void @deorder.print(ptr %text, i64 %size)
  ret ptr %stream
}

define ptr @_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_(ptr %stream) {
  call i32 @putchar(i64 10)
  ret ptr %stream
}

define ptr @_ZNSolsEPFRSoS_E(ptr %stream, ptr %manipulator) {
  %same = call ptr %manipulator(ptr %stream)
  ret ptr %same
}

; ---- Time, in nanoseconds. For each thread it stands still until some reading, and from then on gains over 11 days at each.
; A sleep adds what it asks for, and a wait that times out adds three years.

; What the readings of the thread have added. An iteration that changes it is not idle.
@deorder.leaps = thread_local global i64 0

define void @deorder.pass_time(i1 %passes, i64 %nanoseconds) {
  %before = load i64, ptr @deorder.leaps
  %step = select i1 %passes, i64 %nanoseconds, i64 0
  %after = add i64 %before, %step
  store i64 %after, ptr @deorder.leaps
  call void @deorder.pass(i64 %step, i64 0)
  ret void
}

define i32 @usleep(i32 %microseconds) {
  %wide = zext i32 %microseconds to i64
  %step = mul i64 %wide, 1000
  call void @deorder.pass(i64 %step, i64 0)
  ret i32 0
}

define i32 @sleep(i32 %seconds) {
  %wide = zext i32 %seconds to i64
  %step = mul i64 %wide, 1000000000
  call void @deorder.pass(i64 %step, i64 0)
  ret i32 0
}

define i32 @clock_nanosleep(i32 %clock, i32 %flags, ptr %time) {
  %parts = load {i64, i64}, ptr %time
  %seconds = extractvalue {i64, i64} %parts, 0
  %rest = extractvalue {i64, i64} %parts, 1
  %whole = mul i64 %seconds, 1000000000
  %total = add i64 %whole, %rest
  %is_relative = icmp eq i32 %flags, 0
  %step = select i1 %is_relative, i64 %total, i64 0
  call void @deorder.pass(i64 %step, i64 %total)
  ret i32 0
}

define i32 @nanosleep(ptr %time) {
  %status = call i32 @clock_nanosleep(i32 0, i32 0, ptr %time)
  ret i32 %status
}
@thrd_sleep = alias i8, ptr @nanosleep

define i32 @clock_gettime(i32 %clock, ptr %out) {
  %now = call i64 @_ZNSt6chrono3_V212steady_clock3nowEv()
  %seconds = udiv i64 %now, 1000000000
  %rest = urem i64 %now, 1000000000
  %with_seconds = insertvalue {i64, i64} zeroinitializer, i64 %seconds, 0
  %time = insertvalue {i64, i64} %with_seconds, i64 %rest, 1
  store {i64, i64} %time, ptr %out
  ret i32 0
}

define i64 @_ZNSt6chrono3_V212steady_clock3nowEv() {
  %runs = call i1 @deorder.clock_runs()
  call void @deorder.pass_time(i1 %runs, i64 1000000001001001)
  %now = call i64 @deorder.now()
  ret i64 %now
}
@_ZNSt6chrono3_V212system_clock3nowEv = alias i8, ptr @_ZNSt6chrono3_V212steady_clock3nowEv

; ---- Threads

define i32 @pthread_create(ptr %out, ptr %attributes, ptr %function, ptr %argument) {
  %handle = call i64 @deorder.spawn(ptr %function, ptr %argument)
  store i64 %handle, ptr %out
  ret i32 0
}

define i32 @thrd_create(ptr %out, ptr %function, ptr %argument) {
  %status = call i32 @pthread_create(ptr %out, ptr null, ptr %function, ptr %argument)
  ret i32 %status
}

define i32 @pthread_join(i64 %handle, ptr %out) {
  call void @deorder.give_up(i64 %handle)
  call void @deorder.join(i64 %handle)
  %is_wanted = icmp ne ptr %out, null
  br i1 %is_wanted, label %give, label %end
give:
  %result = call i64 @deorder.result_of(i64 %handle)
  store i64 %result, ptr %out
  br label %end
end:
  ret i32 0
}

define i32 @thrd_join(i64 %handle, ptr %out) {
  call void @deorder.give_up(i64 %handle)
  call void @deorder.join(i64 %handle)
  %is_wanted = icmp ne ptr %out, null
  br i1 %is_wanted, label %give, label %end
give:
  %result = call i32 @deorder.result_of(i64 %handle)
  store i32 %result, ptr %out
  br label %end
end:
  ret i32 0
}

define i32 @pthread_detach(i64 %handle) {
  call void @deorder.give_up(i64 %handle)
  ret i32 0
}
@thrd_detach = alias i8, ptr @pthread_detach

define void @pthread_exit(ptr %result) {
  call void @deorder.end_thread(ptr %result)
  unreachable
}
@thrd_exit = alias i8, ptr @pthread_exit

define i64 @pthread_self() {
  %handle = call i64 @deorder.handle()
  ret i64 %handle
}
@thrd_current = alias i8, ptr @pthread_self

define i32 @pthread_equal(i64 %a, i64 %b) {
  %same = icmp eq i64 %a, %b
  %result = zext i1 %same to i32
  ret i32 %result
}
@thrd_equal = alias i8, ptr @pthread_equal

; std::thread. Its state has a deleting destructor and `_M_run` as its second and third virtual functions.
define void @_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE(ptr %thread, ptr %owner) {
  %state = load ptr, ptr %owner
  store ptr null, ptr %owner
  call i32 @pthread_create(ptr %thread, ptr null, ptr @deorder.run_state, ptr %state)
  ret void
}

define void @deorder.run_state(ptr %state) {
  %table = load ptr, ptr %state
  %functions = load [3 x ptr], ptr %table
  %run = extractvalue [3 x ptr] %functions, 2
  call void %run(ptr %state)
  %delete = extractvalue [3 x ptr] %functions, 1
  call void %delete(ptr %state)
  ret void
}

define void @_ZNSt6thread4joinEv(ptr %thread) {
  %handle = load i64, ptr %thread
  call void @deorder.join(i64 %handle)
  store i64 0, ptr %thread
  ret void
}

define void @_ZNSt6thread6detachEv(ptr %thread) {
  store i64 0, ptr %thread
  ret void
}

; ---- Thread-locals. Their destructors form a list of handlers.

@deorder.destructors = thread_local global ptr null

define i32 @__cxa_thread_atexit(ptr %function, ptr %object) {
  call void @deorder.push_handler(ptr @deorder.destructors, ptr %function, ptr %object)
  call void @deorder.at_thread_end(ptr @deorder.destroy_thread_locals)
  ret i32 0
}
@__cxa_thread_atexit_impl = alias i8, ptr @__cxa_thread_atexit

define ptr @deorder.destroy_thread_locals(ptr %result) {
  call void @deorder.run_handlers(ptr @deorder.destructors)
  ret ptr %result
}

@deorder.keys = global i32 0
@deorder.key_destructors = global [128 x ptr] zeroinitializer
@deorder.key_values = thread_local global [128 x ptr] zeroinitializer

define i32 @pthread_key_create(ptr %out, ptr %destructor) {
  %earlier = atomicrmw add ptr @deorder.keys, i32 1 monotonic
  %key = add i32 %earlier, 1
  %slot = getelementptr ptr, ptr @deorder.key_destructors, i32 %key
  store ptr %destructor, ptr %slot
  store i32 %key, ptr %out
  ret i32 0
}
@tss_create = alias i8, ptr @pthread_key_create

define ptr @pthread_getspecific(i32 %key) {
  %slot = getelementptr ptr, ptr @deorder.key_values, i32 %key
  %value = load ptr, ptr %slot
  ret ptr %value
}
@tss_get = alias i8, ptr @pthread_getspecific

define i32 @pthread_setspecific(i32 %key, ptr %value) {
  %slot = getelementptr ptr, ptr @deorder.key_values, i32 %key
  store ptr %value, ptr %slot
  call i32 @__cxa_thread_atexit(ptr @deorder.destroy_key, i32 %key)
  ret i32 0
}
@tss_set = alias i8, ptr @pthread_setspecific

define void @deorder.destroy_key(i32 %key) {
  %slot = getelementptr ptr, ptr @deorder.key_values, i32 %key
  %value = load ptr, ptr %slot
  %own = getelementptr ptr, ptr @deorder.key_destructors, i32 %key
  %destructor = load ptr, ptr %own
  %has_value = icmp ne ptr %value, null
  %has_destructor = icmp ne ptr %destructor, null
  %has_both = and i1 %has_value, %has_destructor
  br i1 %has_both, label %destroy, label %end
destroy:
  store ptr null, ptr %slot
  call void %destructor(ptr %value)
  br label %end
end:
  ret void
}

; ---- Mutexes: the holder at 0, how often it has locked again at 4, and at 16 the kind. That is 1 if it is
; recursive, and -1 once it is destroyed.

define i32 @pthread_mutexattr_init(ptr %attributes) {
  store i32 0, ptr %attributes
  ret i32 0
}

define i32 @pthread_mutexattr_settype(ptr %attributes, i32 %kind) {
  store i32 %kind, ptr %attributes
  ret i32 0
}

define i32 @deorder.set_kind(ptr %mutex, i32 %kind) {
  store i64 0, ptr %mutex
  %at = getelementptr i8, ptr %mutex, i64 16
  store i32 %kind, ptr %at
  ret i32 0
}

define i32 @pthread_mutex_init(ptr %mutex, ptr %attributes) {
  %is_default = icmp eq ptr %attributes, null
  %from = select i1 %is_default, ptr @deorder.zero, ptr %attributes
  %kind = load i32, ptr %from
  %status = call i32 @deorder.set_kind(ptr %mutex, i32 %kind)
  ret i32 %status
}
@deorder.zero = constant i32 0

define i32 @mtx_init(ptr %mutex, i32 %type) {
  %kind = and i32 %type, 1
  %status = call i32 @deorder.set_kind(ptr %mutex, i32 %kind)
  ret i32 %status
}

define i32 @pthread_mutex_destroy(ptr %mutex) {
  %status = call i32 @deorder.set_kind(ptr %mutex, i32 -1)
  ret i32 %status
}
@mtx_destroy = alias i8, ptr @pthread_mutex_destroy

; If the mutex is recursive and the thread holds it, adds %change to its depth unless that would go below 0.
define i1 @deorder.nest(ptr %mutex, i32 %change) {
  %kind_at = getelementptr i8, ptr %mutex, i64 16
  %kind = load i32, ptr %kind_at
  switch i32 %kind, label %no [i32 1, label %recursive  i32 -1, label %destroyed]
destroyed:
  call void @deorder.misuse()
  unreachable
recursive:
  %holds = call i1 @deorder.holds(ptr %mutex)
  br i1 %holds, label %held, label %no
held:
  %depth_at = getelementptr i8, ptr %mutex, i64 4
  %depth = load i32, ptr %depth_at
  %new = add i32 %depth, %change
  %is_outermost = icmp slt i32 %new, 0
  br i1 %is_outermost, label %no, label %nested
nested:
  store i32 %new, ptr %depth_at
  ret i1 true
no:
  ret i1 false
}

define i32 @pthread_mutex_lock(ptr %mutex) {
  %is_nested = call i1 @deorder.nest(ptr %mutex, i32 1)
  br i1 %is_nested, label %end, label %lock
lock:
  call void @deorder.lock(ptr %mutex)
  br label %end
end:
  ret i32 0
}
@mtx_lock = alias i8, ptr @pthread_mutex_lock

define i32 @pthread_mutex_unlock(ptr %mutex) {
  %is_nested = call i1 @deorder.nest(ptr %mutex, i32 -1)
  br i1 %is_nested, label %end, label %unlock
unlock:
  call void @deorder.unlock(ptr %mutex)
  br label %end
end:
  ret i32 0
}
@mtx_unlock = alias i8, ptr @pthread_mutex_unlock

define i32 @pthread_mutex_trylock(ptr %mutex) {
  %is_nested = call i1 @deorder.nest(ptr %mutex, i32 1)
  br i1 %is_nested, label %nested, label %try
nested:
  ret i32 0
try:
  %status = call i32 @pthread_spin_trylock(ptr %mutex)
  ret i32 %status
}

define i32 @mtx_trylock(ptr %mutex) {
  %status = call i32 @pthread_mutex_trylock(ptr %mutex)
  %busy = lshr i32 %status, 4
  ret i32 %busy
}

define i32 @pthread_spin_init(ptr %lock) {
  store i32 0, ptr %lock
  ret i32 0
}

define i32 @pthread_spin_lock(ptr %lock) {
  call void @deorder.lock(ptr %lock)
  ret i32 0
}

define i32 @pthread_spin_unlock(ptr %lock) {
  call void @deorder.unlock(ptr %lock)
  ret i32 0
}

define i32 @pthread_spin_trylock(ptr %lock) {
  %took = call i1 @deorder.try_lock(ptr %lock)
  %status = select i1 %took, i32 0, i32 16 ; EBUSY
  ret i32 %status
}

; ---- Condition variables: a bit for each thread that waits. They order nothing by themselves.

define i32 @pthread_cond_init(ptr %condition) {
  store i64 0, ptr %condition
  ret i32 0
}

@cnd_init = alias i8, ptr @pthread_cond_init
@_ZNSt18condition_variableC1Ev = alias i8, ptr @pthread_cond_init


define i1 @deorder.wait(ptr %condition, ptr %mutex, i1 %timed) {
  %is_early = call i1 @deorder.sleep(ptr %condition, ptr %mutex, i1 %timed)
  call void @deorder.lock(ptr %mutex)
  ret i1 %is_early
}

; Releases the mutex and waits. Gives whether that ended without a signal. A %timed wait never hangs.
define i1 @deorder.sleep(ptr %condition, ptr %mutex, i1 %timed) {
entry:
  br i1 %timed, label %with_limit, label %without
with_limit:
  %times_out = call i1 @deorder.times_out()
  %late = select i1 %times_out, i64 100000000000000000, i64 0
  call void @deorder.pass(i64 %late, i64 0)
  br label %decided
without:
  %wakes = call i1 @deorder.wakes_early()
  br label %decided
decided:
  %is_early = phi i1 [%times_out, %with_limit], [%wakes, %without]
  br i1 %is_early, label %early, label %register
early:
  call void @deorder.unlock(ptr %mutex)
  br label %end
register:
  %handle = call i64 @deorder.handle()
  %bit = shl i64 1, %handle
  atomicrmw or ptr %condition, i64 %bit monotonic
  call void @deorder.unlock(ptr %mutex)
  br label %sleep
sleep:
  %waiters = load atomic i64, ptr %condition monotonic, align 8
  %own = and i64 %waiters, %bit
  %is_woken = icmp eq i64 %own, 0
  br i1 %is_woken, label %end, label %unwoken
unwoken:
  br i1 %timed, label %gives_up, label %sleep
gives_up:
  call void @deorder.assume(i32 0)
  unreachable
end:
  ret i1 %is_early
}

define i32 @pthread_cond_wait(ptr %condition, ptr %mutex) {
  call i1 @deorder.wait(ptr %condition, ptr %mutex, i1 false)
  ret i32 0
}
@cnd_wait = alias i8, ptr @pthread_cond_wait

define void @_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(ptr %condition, ptr %guard) {
  %mutex = load ptr, ptr %guard
  call i1 @deorder.wait(ptr %condition, ptr %mutex, i1 false)
  ret void
}

define i32 @pthread_cond_timedwait(ptr %condition, ptr %mutex) {
  %timed_out = call i1 @deorder.wait(ptr %condition, ptr %mutex, i1 true)
  %status = select i1 %timed_out, i32 110, i32 0 ; ETIMEDOUT
  ret i32 %status
}
@pthread_cond_clockwait = alias i8, ptr @pthread_cond_timedwait

; Wakes any one of the waiters.
define i32 @pthread_cond_signal(ptr %condition) {
entry:
  br label %look
look:
  %waiters = load atomic i64, ptr %condition monotonic, align 8
  %count = call i64 @llvm.ctpop.i64(i64 %waiters)
  %is_empty = icmp eq i64 %count, 0
  br i1 %is_empty, label %end, label %choose
choose:
  %chosen = call i64 @deorder.choose(i64 %count)
  br label %skip
skip:
  %rest = phi i64 [%waiters, %choose], [%higher, %skip]
  %skipped = phi i64 [0, %choose], [%next, %skip]
  %less = sub i64 %rest, 1
  %higher = and i64 %rest, %less
  %next = add i64 %skipped, 1
  %is_found = icmp eq i64 %skipped, %chosen
  br i1 %is_found, label %wake, label %skip
wake:
  %bit = xor i64 %rest, %higher
  %others = xor i64 %waiters, %bit
  %exchange = cmpxchg ptr %condition, i64 %waiters, i64 %others monotonic monotonic
  %woke = extractvalue {i64, i1} %exchange, 1
  call void @deorder.assume(i1 %woke)
  br label %end
end:
  ret i32 0
}

@cnd_signal = alias i8, ptr @pthread_cond_signal
@_ZNSt18condition_variable10notify_oneEv = alias i8, ptr @pthread_cond_signal

define i32 @pthread_cond_broadcast(ptr %condition) {
  atomicrmw xchg ptr %condition, i64 0 monotonic
  ret i32 0
}

@cnd_broadcast = alias i8, ptr @pthread_cond_broadcast
@_ZNSt18condition_variable10notify_allEv = alias i8, ptr @pthread_cond_broadcast

; ---- Read-write locks
;
; The word at 0 counts the readers in its low byte, has 256 while a writer holds the lock, counts the waiting writers
; in steps of 512, and the writers so far in steps of 65536. A reader must not synchronize with another. So it takes
; that word without acquiring, and acquires from the word at 4, where each writer releases the count of writers.
; The byte at 8 says whether a writer holds the lock.

define i32 @pthread_rwlock_init(ptr %lock) {
  store [2 x i64] zeroinitializer, ptr %lock
  ret i32 0
}

; Waits until none of the bits of %blockers is set, or if it only %tries gives EBUSY.
define i32 @deorder.lock_shared(ptr %lock, i32 %blockers, i1 %tries) {
entry:
  %released_at = getelementptr i8, ptr %lock, i64 4
  br label %look
look:
  %seen = load atomic i32, ptr %lock monotonic, align 4
  %blocking = and i32 %seen, %blockers
  %is_free = icmp eq i32 %blocking, 0
  br i1 %is_free, label %take, label %busy
busy:
  br i1 %tries, label %fail, label %look
fail:
  ret i32 16
take:
  %new = add i32 %seen, 1
  %writers = lshr i32 %seen, 16
  %exchange = cmpxchg ptr %lock, i32 %seen, i32 %new monotonic monotonic
  %took = extractvalue {i32, i1} %exchange, 1
  br i1 %took, label %acquire, label %look
acquire:
  %released = load atomic i32, ptr %released_at acquire, align 4
  %is_last = icmp eq i32 %released, %writers
  br i1 %is_last, label %end, label %acquire
end:
  ret i32 0
}

define i32 @deorder.lock_exclusive(ptr %lock, i32 %change, i1 %tries) {
entry:
  br label %look
look:
  %seen = load atomic i32, ptr %lock monotonic, align 4
  %holders = and i32 %seen, 511
  %is_free = icmp eq i32 %holders, 0
  br i1 %is_free, label %take, label %busy
busy:
  br i1 %tries, label %fail, label %look
fail:
  ret i32 16
take:
  %new = add i32 %seen, %change
  %exchange = cmpxchg ptr %lock, i32 %seen, i32 %new acquire monotonic
  %took = extractvalue {i32, i1} %exchange, 1
  br i1 %took, label %held, label %look
held:
  %at = getelementptr i8, ptr %lock, i64 8
  store i8 1, ptr %at
  ret i32 0
}

define i32 @pthread_rwlock_rdlock(ptr %lock) {
  %status = call i32 @deorder.lock_shared(ptr %lock, i32 256, i1 false)
  ret i32 %status
}

define i32 @pthread_rwlock_tryrdlock(ptr %lock) {
  %status = call i32 @deorder.lock_shared(ptr %lock, i32 256, i1 true)
  ret i32 %status
}

define i32 @pthread_rwlock_wrlock(ptr %lock) {
  %status = call i32 @deorder.lock_exclusive(ptr %lock, i32 256, i1 false)
  ret i32 %status
}

define i32 @pthread_rwlock_trywrlock(ptr %lock) {
  %status = call i32 @deorder.lock_exclusive(ptr %lock, i32 256, i1 true)
  ret i32 %status
}

; Rust's lock lets no new reader in while a writer waits.
define i32 @deorder.read_after_writers(ptr %lock, i1 %tries) {
  %status = call i32 @deorder.lock_shared(ptr %lock, i32 65280, i1 %tries)
  ret i32 %status
}

define void @deorder.write_before_readers(ptr %lock) {
  %status = call i32 @deorder.lock_exclusive(ptr %lock, i32 256, i1 true)
  %took = icmp eq i32 %status, 0
  br i1 %took, label %end, label %wait
wait:
  atomicrmw add ptr %lock, i32 512 monotonic
  call i32 @deorder.lock_exclusive(ptr %lock, i32 -256, i1 false)
  br label %end
end:
  ret void
}

define i32 @pthread_rwlock_unlock(ptr %lock) {
  %at = getelementptr i8, ptr %lock, i64 8
  %writers = load i8, ptr %at
  %is_reader = icmp eq i8 %writers, 0
  br i1 %is_reader, label %reader, label %writer
reader:
  atomicrmw sub ptr %lock, i32 1 release
  ret i32 0
writer:
  store i8 0, ptr %at
  %released_at = getelementptr i8, ptr %lock, i64 4
  atomicrmw add ptr %released_at, i32 1 release
  atomicrmw add ptr %lock, i32 65280 release
  ret i32 0
}

; ---- Semaphores

; Takes 1 from the count. If that is 0 it waits, or with %tries says so.
define i1 @deorder.count_down(ptr %count, i1 %tries) {
entry:
  br label %look
look:
  %seen = load atomic i32, ptr %count monotonic, align 4
  %is_free = icmp sgt i32 %seen, 0
  br i1 %is_free, label %take, label %busy
busy:
  br i1 %tries, label %end, label %look
take:
  %new = sub i32 %seen, 1
  %exchange = cmpxchg ptr %count, i32 %seen, i32 %new acquire monotonic
  %took = extractvalue {i32, i1} %exchange, 1
  br i1 %took, label %end, label %look
end:
  ret i1 %is_free
}

define i32 @sem_init(ptr %semaphore, i32 %is_shared, i32 %count) {
  store i32 %count, ptr %semaphore
  ret i32 0
}

define i32 @sem_wait(ptr %semaphore) {
  call i1 @deorder.count_down(ptr %semaphore, i1 false)
  ret i32 0
}

define i32 @sem_trywait(ptr %semaphore) {
  %took = call i1 @deorder.count_down(ptr %semaphore, i1 true)
  store i32 11, ptr @deorder.errno ; EAGAIN
  %status = select i1 %took, i32 0, i32 -1
  ret i32 %status
}

define i32 @sem_post(ptr %semaphore) {
  atomicrmw add ptr %semaphore, i32 1 release
  ret i32 0
}

; ---- Barriers: the arrivals so far at 0, the rounds that are over at 4, and at 8 how many must arrive.

define i32 @pthread_barrier_init(ptr %barrier, ptr %attributes, i32 %count) {
  store i64 0, ptr %barrier
  %at = getelementptr i8, ptr %barrier, i64 8
  store i32 %count, ptr %at
  ret i32 0
}

define i32 @pthread_barrier_destroy(ptr %barrier) {
  %status = call i32 @pthread_barrier_init(ptr %barrier, ptr null, i32 0)
  ret i32 %status
}

define i32 @pthread_barrier_wait(ptr %barrier) {
  %rounds = getelementptr i8, ptr %barrier, i64 4
  %count_at = getelementptr i8, ptr %barrier, i64 8
  %count = load i32, ptr %count_at
  %is_unusable = icmp eq i32 %count, 0
  br i1 %is_unusable, label %misuse, label %arrive
misuse:
  call void @deorder.misuse()
  unreachable
arrive:
  %earlier = atomicrmw add ptr %barrier, i32 1 acq_rel
  %round = udiv i32 %earlier, %count
  %arrived = add i32 %earlier, 1
  %next = udiv i32 %arrived, %count
  %is_last = icmp ne i32 %next, %round
  br i1 %is_last, label %open, label %wait
open:
  store atomic i32 %next, ptr %rounds release, align 4
  ret i32 -1 ; PTHREAD_BARRIER_SERIAL_THREAD
wait:
  %over = load atomic i32, ptr %rounds acquire, align 4
  %is_open = icmp ugt i32 %over, %round
  br i1 %is_open, label %end, label %wait
end:
  ret i32 0
}

; ---- Doing something once: 0 before, 1 meanwhile and 2 after.

define i32 @pthread_once(ptr %state, ptr %function) {
entry:
  br label %try
try:
  %exchange = cmpxchg ptr %state, i32 0, i32 1 acquire acquire
  %seen = extractvalue {i32, i1} %exchange, 0
  switch i32 %seen, label %try [i32 0, label %run  i32 2, label %end]
run:
  call void %function()
  store atomic i32 2, ptr %state release, align 4
  br label %end
end:
  ret i32 0
}
@call_once = alias i8, ptr @pthread_once

@_ZSt15__once_callable = thread_local global ptr null
@_ZSt11__once_call = thread_local global ptr null

define void @__once_proxy() {
  %function = load ptr, ptr @_ZSt11__once_call
  call void %function()
  ret void
}

; The guard of a C++ static has at 0 the byte that the compiler tests, and a mutex at 4.
define i32 @__cxa_guard_acquire(ptr %guard) {
  %mutex = getelementptr i8, ptr %guard, i64 4
  call void @deorder.lock(ptr %mutex)
  %state = load atomic i8, ptr %guard monotonic, align 1
  %is_done = icmp ne i8 %state, 0
  br i1 %is_done, label %done, label %first
done:
  call void @deorder.unlock(ptr %mutex)
  ret i32 0
first:
  ret i32 1
}

define void @__cxa_guard_release(ptr %guard) {
  store atomic i8 1, ptr %guard release, align 1
  %mutex = getelementptr i8, ptr %guard, i64 4
  call void @deorder.unlock(ptr %mutex)
  ret void
}

; ---- Linux's futexes. As in the kernel, each has a mutex and a queue, which is a condition variable here.

@deorder.futexes = global [128 x {i64, i64}] zeroinitializer

define i64 @syscall(i64 %number, ptr %word, i32 %operation, i32 %value, ptr %timeout, ptr %unused, i32 %bits) {
  %is_futex = icmp eq i64 %number, 202
  br i1 %is_futex, label %futex, label %other
futex:
  %index = call i64 @deorder.futex(ptr %word)
  %queue = getelementptr {i64, i64}, ptr @deorder.futexes, i64 %index
  %mutex = getelementptr i8, ptr %queue, i64 8
  %command = and i32 %operation, 127
  %has_all_bits = icmp eq i32 %bits, -1
  switch i32 %command, label %other [i32 0, label %wait  i32 9, label %wait_bits  i32 1, label %wake  i32 10, label %wake_bits]
wait_bits:
  br i1 %has_all_bits, label %wait, label %other
wake_bits:
  br i1 %has_all_bits, label %wake, label %other
wait:
  %is_timed = icmp ne ptr %timeout, null
  %status = call i64 @deorder.futex_wait(ptr %queue, ptr %mutex, ptr %word, i32 %value, i1 %is_timed)
  ret i64 %status
wake:
  %woken = call i64 @deorder.futex_wake(ptr %queue, ptr %mutex, i32 %value)
  ret i64 %woken
other:
  call void @"syscall, other than to wait for a futex or to wake it"()
  unreachable
}

define i64 @deorder.futex_wait(ptr %queue, ptr %mutex, ptr %word, i32 %expected, i1 %is_timed) {
  call void @deorder.lock(ptr %mutex)
  %seen = load atomic i32, ptr %word monotonic, align 4
  %is_same = icmp eq i32 %seen, %expected
  br i1 %is_same, label %sleep, label %changed
changed:
  call void @deorder.unlock(ptr %mutex)
  store i32 11, ptr @deorder.errno ; EAGAIN
  ret i64 -1
sleep:
  %is_early = call i1 @deorder.sleep(ptr %queue, ptr %mutex, i1 %is_timed)
  %timed_out = and i1 %is_early, %is_timed
  br i1 %timed_out, label %late, label %woken
late:
  store i32 110, ptr @deorder.errno ; ETIMEDOUT
  ret i64 -1
woken:
  br i1 %is_early, label %end, label %acquire
acquire:
  call void @deorder.lock(ptr %mutex)
  call void @deorder.unlock(ptr %mutex)
  br label %end
end:
  ret i64 0
}

define i64 @deorder.futex_wake(ptr %queue, ptr %mutex, i32 %most) {
entry:
  call void @deorder.lock(ptr %mutex)
  %waiters = load atomic i64, ptr %queue monotonic, align 8
  %count = call i64 @llvm.ctpop.i64(i64 %waiters)
  %wanted = zext i32 %most to i64
  %woken = call i64 @llvm.umin.i64(i64 %count, i64 %wanted)
  br label %test
test:
  %left = phi i64 [%woken, %entry], [%fewer, %wake]
  %is_done = icmp eq i64 %left, 0
  br i1 %is_done, label %end, label %wake
wake:
  call i32 @pthread_cond_signal(ptr %queue)
  %fewer = sub i64 %left, 1
  br label %test
end:
  call void @deorder.unlock(ptr %mutex)
  ret i64 %woken
}
declare void @"syscall, other than to wait for a futex or to wake it"()

; ---- std::future. A result has its exception at 8, and the shared state waits on a futex.

define void @_ZNSt13__future_base12_Result_baseC2Ev(ptr %result) {
  store [2 x ptr] zeroinitializer, ptr %result
  ret void
}
@_ZNSt13__future_base12_Result_baseD2Ev = alias i8, ptr @deorder.nothing

; Gives false if it has timed out.
define i1 @deorder.await(ptr %unused, ptr %word, i32 %value, i1 %is_timed) {
  %timeout = select i1 %is_timed, ptr %word, ptr null
  %status = call i64 @syscall(i64 202, ptr %word, i32 0, i32 %value, ptr %timeout)
  %error = load i32, ptr @deorder.errno
  %has_failed = icmp ne i64 %status, 0
  %is_late = icmp eq i32 %error, 110
  %timed_out = and i1 %has_failed, %is_late
  %in_time = xor i1 %timed_out, true
  ret i1 %in_time
}
@_ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE = alias i8, ptr @deorder.await
@_ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE = alias i8, ptr @deorder.await

define void @_ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj(ptr %word) {
  call i64 @syscall(i64 202, ptr %word, i32 1, i32 2147483647)
  ret void
}

; ---- std::map and std::set. The tree is never balanced, which a program cannot tell. A node has its parent at 8, and its
; children at 16 and 24. The header's are the root, the first node and the last, and only the header is red (0).

define ptr @deorder.link_of(ptr %node, i64 %at) {
  %field = getelementptr i8, ptr %node, i64 %at
  %other = load ptr, ptr %field
  ret ptr %other
}

define void @deorder.set_link(ptr %node, i64 %at, ptr %other) {
  %field = getelementptr i8, ptr %node, i64 %at
  store ptr %other, ptr %field
  ret void
}

define i1 @deorder.is_header(ptr %node) {
  %colour = load i32, ptr %node
  %is_red = icmp eq i32 %colour, 0
  ret i1 %is_red
}

; The next node towards the child at %side.
define ptr @deorder.neighbour(ptr %start, i64 %side) {
entry:
  %back = sub i64 40, %side
  %child = call ptr @deorder.link_of(ptr %start, i64 %side)
  %has_child = icmp ne ptr %child, null
  br i1 %has_child, label %down, label %up
down:
  %low = phi ptr [%child, %entry], [%lower, %down]
  %lower = call ptr @deorder.link_of(ptr %low, i64 %back)
  %goes_on = icmp ne ptr %lower, null
  br i1 %goes_on, label %down, label %found
found:
  ret ptr %low
up:
  %node = phi ptr [%start, %entry], [%parent, %compare]
  %parent = call ptr @deorder.link_of(ptr %node, i64 8)
  %is_end = call i1 @deorder.is_header(ptr %parent)
  br i1 %is_end, label %above, label %compare
compare:
  %sibling = call ptr @deorder.link_of(ptr %parent, i64 %side)
  %is_passed = icmp eq ptr %sibling, %node
  br i1 %is_passed, label %up, label %above
above:
  ret ptr %parent
}

define ptr @_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base(ptr %node) {
  %next = call ptr @deorder.neighbour(ptr %node, i64 24)
  ret ptr %next
}
@_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base = alias i8, ptr @_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base

define ptr @_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base(ptr %node) {
  %is_end = call i1 @deorder.is_header(ptr %node)
  br i1 %is_end, label %end, label %inner
end:
  %last = call ptr @deorder.link_of(ptr %node, i64 24)
  ret ptr %last
inner:
  %earlier = call ptr @deorder.neighbour(ptr %node, i64 16)
  ret ptr %earlier
}
@_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base = alias i8, ptr @_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base

define void @_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_(i1 %is_left, ptr %node, ptr %parent, ptr %header) {
  store [4 x i64] [i64 1, i64 0, i64 0, i64 0], ptr %node
  call void @deorder.set_link(ptr %node, i64 8, ptr %parent)
  %is_first = icmp eq ptr %parent, %header
  br i1 %is_first, label %first, label %inner
first:
  call void @deorder.set_link(ptr %header, i64 8, ptr %node)
  call void @deorder.set_link(ptr %header, i64 16, ptr %node)
  call void @deorder.set_link(ptr %header, i64 24, ptr %node)
  ret void
inner:
  %side = select i1 %is_left, i64 16, i64 24
  call void @deorder.set_link(ptr %parent, i64 %side, ptr %node)
  %outermost = call ptr @deorder.link_of(ptr %header, i64 %side)
  %extends = icmp eq ptr %outermost, %parent
  %new = select i1 %extends, ptr %node, ptr %outermost
  call void @deorder.set_link(ptr %header, i64 %side, ptr %new)
  ret void
}

; If %node is the outermost at %side, its neighbour becomes that.
define void @deorder.move_end(ptr %node, ptr %header, i64 %side) {
  %outermost = call ptr @deorder.link_of(ptr %header, i64 %side)
  %inward = sub i64 40, %side
  %neighbour = call ptr @deorder.neighbour(ptr %node, i64 %inward)
  %leaves = icmp eq ptr %outermost, %node
  %new = select i1 %leaves, ptr %neighbour, ptr %outermost
  call void @deorder.set_link(ptr %header, i64 %side, ptr %new)
  ret void
}

define void @deorder.adopt(ptr %parent, i64 %side, ptr %child) {
  call void @deorder.set_link(ptr %parent, i64 %side, ptr %child)
  %exists = icmp ne ptr %child, null
  br i1 %exists, label %link, label %end
link:
  call void @deorder.set_link(ptr %child, i64 8, ptr %parent)
  br label %end
end:
  ret void
}

; The node's left subtree goes under its successor, and its right subtree takes its place.
define ptr @_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_(ptr %node, ptr %header) {
entry:
  call void @deorder.move_end(ptr %node, ptr %header, i64 16)
  call void @deorder.move_end(ptr %node, ptr %header, i64 24)
  %left = call ptr @deorder.link_of(ptr %node, i64 16)
  %right = call ptr @deorder.link_of(ptr %node, i64 24)
  %has_right = icmp ne ptr %right, null
  br i1 %has_right, label %join, label %replace
join:
  %next = call ptr @deorder.neighbour(ptr %node, i64 24)
  call void @deorder.adopt(ptr %next, i64 16, ptr %left)
  br label %replace
replace:
  %heir = phi ptr [%left, %entry], [%right, %join]
  %parent = call ptr @deorder.link_of(ptr %node, i64 8)
  %first = call ptr @deorder.link_of(ptr %parent, i64 16)
  %is_left = icmp eq ptr %first, %node
  %child_side = select i1 %is_left, i64 16, i64 24
  %is_root = icmp eq ptr %parent, %header
  %side = select i1 %is_root, i64 8, i64 %child_side
  call void @deorder.adopt(ptr %parent, i64 %side, ptr %heir)
  ret ptr %node
}

; ---- The machine's builtins, and intrinsics

declare ptr @deorder.allocate(i64, i32)
declare i64 @deorder.reusable(ptr)
declare i64 @deorder.flag_of(ptr, i64)
declare ptr @deorder.reuse(ptr, i64, i1)
declare i64 @deorder.free(ptr, i32)
declare void @deorder.pass(i64, i64)
declare i64 @deorder.now()
declare void @deorder.wrong_free(ptr)
declare void @deorder.copy_apart(ptr, ptr, i64)
declare void @deorder.give_up(i64)
declare i1 @deorder.clock_runs()
declare i64 @deorder.futex(ptr)
declare i64 @deorder.size_of(ptr)
declare void @deorder.copy(ptr, ptr, i64)
declare void @deorder.fill(ptr, i32, i64)
declare i64 @deorder.spawn(ptr, ptr)
declare void @deorder.join(i64)
declare i64 @deorder.result_of(i64)
declare i64 @deorder.handle()
declare void @deorder.at_thread_end(ptr)
declare void @deorder.end_thread(ptr)
declare void @deorder.exit(i32)
declare void @deorder.lock(ptr)
declare i1 @deorder.try_lock(ptr)
declare void @deorder.unlock(ptr)
declare i1 @deorder.holds(ptr)
declare i64 @deorder.choose(i64)
declare i1 @deorder.wakes_early()
declare i1 @deorder.times_out()
declare void @deorder.assume(i32)
declare void @deorder.fail()
declare void @deorder.misuse()
declare void @deorder.print(ptr, i64)
declare i32 @printf(ptr, ...)
declare i32 @llvm.abs.i32(i32, i1)
declare i64 @llvm.ctpop.i64(i64)
declare i32 @llvm.ucmp.i32.i8(i8, i8)
declare i64 @llvm.umin.i64(i64, i64)
