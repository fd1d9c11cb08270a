//! What compilers print, in the columns of litmus tests. The expected values follow from the instructions' definitions.

use super::assembly::{gives, test};
use super::{holds, litmus, outcomes};

#[test]
fn x86_as_printed() {
    gives(
        "X86_64",
        "x=5",
        "movl $5,%eax; movl $9,%ecx; lock cmpxchgl %ecx,x(%rip); sete %al; movzbl %al,%eax",
        "0:rax=1 x=9",
    );
    gives(
        "X86_64",
        "x=5",
        "movq x@GOTPCREL(%rip),%rcx; lock notl (%rcx); lock btsl $0,(%rcx); setc %dl",
        "0:rdx=0 x=-5",
    );
    gives("X86_64", "", "movl $-3,%eax; cltq; leaq 1(%rax,%rax,2),%rbx; negq %rbx; shlq $2,%rbx", "0:rax=-3 0:rbx=32");
    gives("X86_64", "", "movl $1,%eax; cmpl $2,%eax; cmovll %eax,%ebx; sbbl %ecx,%ecx; sarl %ecx", "0:rbx=1 0:rcx=-1");
    gives("X86_64", "", "pushq $-2; movb $1,(%rsp); movl 4(%rsp),%ebx; popq %rax", "0:rax=-255 0:rbx=-1");
    let buffered = |between: &str| {
        let threads = [("x", "y"), ("y", "x")]
            .map(|(own, other)| format!("movl $1,{own}(%rip); {between}; movl {other}(%rip),%eax"));
        holds(&test("X86_64", "", &[&threads[0], &threads[1]], "exists 0:rax=0 /\\ 1:rax=0"))
    };
    assert!(buffered("orq $0,(%rsp)") && !buffered("lock orq $0,(%rsp)") && !buffered("lock addl $0,-4(%rsp)"));
}

#[test]
fn arm_as_printed() {
    gives(
        "AArch64",
        "x=7",
        "adrp x8,:got:x; ldr x8,[x8,:got_lo12:x]; ldr w0,[x8]; adrp x9,y; str w0,[x9,:lo12:y]",
        "y=7",
    );
    gives(
        "AArch64",
        "",
        "mov w0,#3; stp x0,x30,[sp,#-16]!; bl F; ldp x1,x30,[sp],#16; ret; F: add w0,w0,w0; ret",
        "0:X0=6 0:X1=3",
    );
    gives(
        "AArch64",
        "0:X0=5",
        "cmp w0,#5; cset w1,eq; csinv w2,w0,wzr,ne; ccmp w0,#6,#0,eq; cinc w3,w0,lt",
        "0:X1=1 0:X2=-1 0:X3=6",
    );
    gives(
        "AArch64",
        "0:X0=0x1f0",
        "ubfx w1,w0,#4,#4; sbfx w2,w0,#4,#4; bfi w0,w1,#0,#2; clz w3,w0",
        "0:X0=499 0:X1=15 0:X2=-1 0:X3=23",
    );
    gives("AArch64", "x=1; 0:X1=x", "mov w0,#2; bl __aarch64_ldadd4_acq_rel", "0:X0=1 x=3");
    gives("AArch64", "int64_t x[2]={1,2}; 0:X4=x; 0:X0=1; 0:X1=2; 0:X3=9", "CASP X0,X1,X2,X3,[X4]", "x[0]=0 x[1]=9");
    gives("AArch64", "int64_t x[2]={1,2}; 0:X4=x; 0:X0=1; 0:X3=9", "CASP X0,X1,X2,X3,[X4]", "0:X1=2 x[0]=1 x[1]=2");
    gives(
        "ARM",
        "x=4",
        "movw r0,#:lower16:x; movt r0,#:upper16:x; ldr r1,[r0]; cmp r1,#4; ite eq; moveq r2,#1; movne r2,#2",
        "0:R2=1",
    );
    gives("ARM", "0:R4=7", "push {r4,lr}; rsbs r4,r4,#0; adcs r0,r4,r4; pop {r4,pc}; mov r4,#1", "0:R0=-14 0:R4=7");
    assert_eq!(litmus(&test("ARM", "0:R0=x", &["LDA R1,[R0]"], "")).origin.model, Some("armv8"));
}

#[test]
fn power_as_printed() {
    gives("PPC", "x=6", "addis 3,2,x@toc@ha; lwz 4,x@toc@l(3); cmpd 7,4,4; bne- 7,.+4; isync; extsw 3,4", "0:r3=6");
    gives(
        "PPC",
        "0:r3=2",
        "cmpwi 1,3,2; cmplwi 3,1; crand 20,6,1; li 4,8; isel 5,4,3,20; bc 12,20,.+8; li 5,0",
        "0:r5=8",
    );
    gives("PPC", "", "cmpwi 0,3,0; mfcr 6,128; rlwinm 6,6,3,1; cntlzw 7,3; srwi 7,7,5", "0:r6=1 0:r7=1");
    gives(
        "PPC",
        "0:r3=5",
        "stdu 1,-32(1); stw 3,8(1); addic 4,3,-1; subfe 5,4,3; lwz 6,8(1); addi 1,1,32",
        "0:r5=1 0:r6=5",
    );
}

/// The answer is herd7's. gcc ends an acquiring update so.
#[test]
fn a_branch_on_a_store_conditional_depends_on_what_it_stored() {
    let overtakes = |value: &str| {
        let update = format!("lwarx 9,0,10; {value}; stwcx. 8,0,10; bne 0,L; isync; li 7,2; stw 7,0(11); L:");
        let threads = [&update[..], "li 9,3; stw 9,0(11); sync; li 9,9; stw 9,0(10)"];
        holds(&test("PPC", "0:r10=x; 0:r11=y; 1:r10=x; 1:r11=y", &threads, "exists 0:r9=9 /\\ y=3 /\\ 0:r7=2"))
    };
    assert!(!overtakes("addi 8,9,1") && overtakes("li 8,1"));
}

/// The answers are herd7's.
#[test]
fn a_select_delays_stores_and_a_predicate_delays_nothing() {
    let reordered = |last: &str| {
        let (other, seen) = if last.contains("STR") { ("LDR W6,[X0]", "0:X6=1") } else { ("STR W4,[X0]", "1:X6=0") };
        let threads = [&format!("{other}; STLR W4,[X1]")[..], &format!("LDR W5,[X1]; CMP W5,#1; {last}")];
        holds(&test(
            "AArch64",
            "0:X0=x; 0:X1=y; 0:X4=1; 1:X0=x; 1:X1=y; 1:X4=1",
            &threads,
            &format!("exists 1:X5=1 /\\ {seen}"),
        ))
    };
    assert!(!reordered("CSEL W7,W4,W4,EQ; STR W7,[X0]") && reordered("CSEL W7,W4,W4,EQ; STR W4,[X0]"));
    assert!(reordered("CSEL W7,WZR,WZR,EQ; LDR W6,[X0,W7,SXTW]"));
    assert!(!reordered("EOR W8,W5,W5; CSEL W7,W8,WZR,EQ; LDR W6,[X0,W7,SXTW]"));
    assert!(reordered("EOR W8,W5,W5; CSEL W7,WZR,W8,EQ; LDR W6,[X0,W7,SXTW]"));
    let buffered = |store: &str| {
        let threads = [&format!("LDR R4,[R0]; CMP R4,#1; {store}")[..], "LDR R4,[R0]; DMB; STR R2,[R1]"];
        holds(&test("ARM", "0:R0=x; 0:R1=y; 1:R0=y; 1:R1=x; 0:R2=1; 1:R2=1", &threads, "exists 0:R4=1 /\\ 1:R4=1"))
    };
    assert!(buffered("STREQ R2,[R1]") && !buffered("BNE L; STR R2,[R1]; L:") && !buffered("BXNE LR; STR R2,[R1]"));
}

#[test]
fn a_load_barrier_does_not_wait_for_an_atomic_that_returns_nothing() {
    let stale = |update: &str| {
        let threads = ["STR W2,[X0]; STLR W2,[X1]", &format!("{update}; DMB ISHLD; LDR W4,[X0]")];
        holds(&test("AArch64", "0:X0=x; 0:X1=y; 1:X0=x; 1:X1=y; 0:X2=1; 1:X2=1", &threads, "exists y=2 /\\ 1:X4=0"))
    };
    assert!(stale("STADD W2,[X1]") && stale("LDADDA W2,WZR,[X1]") && !stale("LDADD W2,W3,[X1]"));
}

#[test]
fn an_exclusive_pair_updates_both_halves_at_once() {
    let swap = "LDXP X6,X7,[X4]; STXP W3,X0,X0,[X4]";
    let state = "int64_t x[2]; 0:X4=x; 1:X4=x; 0:X0=1; 1:X0=2";
    assert!(!holds(&test("AArch64", state, &[swap, swap], "exists 0:X3=0 /\\ 1:X3=0 /\\ x[0]=1 /\\ x[1]=2")));
    let add = "L: LDXP X0,X1,[X4]; ADD X0,X0,#1; ADD X1,X1,#2; STXP W3,X0,X1,[X4]; CBNZ W3,L";
    assert_eq!(
        outcomes(&test("AArch64", "int64_t x[2]; 0:X4=x; 1:X4=x", &[add, add], "locations [x]")),
        ["x[0]=2 x[1]=4"]
    );
}

#[test]
fn code_that_is_moved_out_of_line_is_no_loop() {
    let program = litmus(&test(
        "AArch64",
        "0:X1=x",
        &["LDR W0,[X1]; CBNZ W0,Far; Back: STR W0,[X1]; RET; Far: MOV W0,#2; B Back"],
        "",
    ));
    assert!(!program.to_string().contains("while"), "{program}");
}
