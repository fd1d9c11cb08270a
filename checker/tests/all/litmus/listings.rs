//! Whole listings, written as compilers write them.

use deorder_checker::{Source, read};

use super::behaviours;
use crate::language::wm;

#[track_caller]
fn gives(text: &str, expected: &str) {
    let program = read(&Source::new("t.s", text)).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(wm(&program.to_string()), program, "{program}");
    let found = behaviours(&program, program.origin.model.unwrap());
    assert_eq!(found.outcomes().iter().map(ToString::to_string).collect::<Vec<_>>(), [expected], "{program}");
}

const DATA: &str = ".data\n.p2align 2\n.set .LANCHOR0,. + 0\n.size x,4\nx: .long 010\n.size P0_r,4\nP0_r: .zero 4\n";

#[test]
fn every_way_to_an_address_leads_to_its_variable() {
    for code in [
        "P0: movq x@GOTPCREL(%rip), %rax # a comment\n movl (%rax), %eax\n movl %eax, P0_r(%rip)\n ret",
        "P0: adrp x0, .LANCHOR0\n add x1, x0, :lo12:.LANCHOR0 // both\n ldr w0, [x1]\n str w0, [x1, 4]\n ret",
        ".syntax unified\n.thumb\nP0: ldr r2, .L3+4\n.LPIC0: add r2, pc\n ldr r3, .L3\n ldr r3, [r2, r3] @ x\n ldr r0, [r3]\n \
         ldr r1, =P0_r\n str r0, [r1]\n bx lr\n.L3: .word x(GOT)\n .word _GLOBAL_OFFSET_TABLE_-(.LPIC0+4)",
        "P0:\n.LCF0:\n0: addis 2,12,.TOC.-.LCF0@ha\n addi 2,2,.TOC.-.LCF0@l\n addis 9,2,.LC0@toc@ha\n ld 9,.LC0@toc@l(9)\n \
         lwz 3,0(9)\n addis 9,2,P0_r@toc@ha\n stw 3,P0_r@toc@l(9)\n blr\n .long 0\n.section \".toc\",\"aw\"\n.LC0: .tc x[TC],x",
        "P0: 1: auipc a0, %got_pcrel_hi(x); ld a0, %pcrel_lo(1b)(a0)\n lw a1, 0(a0)\n sw a1, P0_r, a5\n tail done\ndone: jr ra",
    ] {
        gives(&format!("{code}\n{DATA}"), "0:r=8 x=8");
    }
}

#[test]
fn data_has_the_elements_that_its_accesses_have() {
    let code = "P0: movq p(%rip), %rax\n movswl 2(%rax), %ecx\n movw %cx, 4(%rax)\n ret\n";
    gives(
        &format!("{code}.data\np: .quad a\na: .ascii \"\\1\\0\\377\\377\"\n .zero 2\n"),
        "a[0]=1 a[1]=-1 a[2]=-1 p=&a",
    );
}

#[test]
fn a_byte_is_alone_in_the_word_that_is_updated_for_it() {
    let code = "P0: lla a0, b\n andi a1, a0, -4\n andi a0, a0, 3\n slli a0, a0, 3\n li a2, 6\n sllw a2, a2, a0\n \
                amoor.w a3, a2, (a1)\n lbu a4, b\n ret\n";
    gives(&format!("{code}.data\n.size b,1\nb: .byte 1\n"), "b=7");
}

#[test]
fn products_and_quotients_are_those_of_the_machine() {
    for (code, result) in [
        ("P0: movl x(%rip), %eax\n negl %eax\n cltd\n movl $3, %ecx\n idivl %ecx\n movl %edx, P0_r(%rip)\n ret", -2),
        ("P0: lw a0, x\n li a1, 0\n remw a2, a0, a1\n divw a3, a0, a1\n add a0, a2, a3\n sw a0, P0_r, a5\n ret", 7),
        (
            "P0: ldr r0, =x\n ldr r0, [r0]\n mvn r1, #0\n umull r2, r3, r0, r1\n smulbb r3, r3, r1\n ldr r1, =P0_r\n str r3, [r1]\n bx lr",
            -7,
        ),
        (
            "P0: plwz 3, x@PCREL(0), 1\n subfic 3, 3, 1\n srawi 3, 3, 1\n addze 3, 3\n pstw 3, P0_r@PCREL(0), 1\n blr",
            -3,
        ),
    ] {
        gives(&format!("{code}\n{DATA}"), &format!("0:r={result} x=8"));
    }
}

#[test]
fn predicated_instructions_may_return() {
    let code = "P0: push {r4, lr}\n sub sp, sp, #8\n ldr r1, =x\n ldr r0, [r1]\n cmp r0, #0\n addeq sp, sp, #8\n popeq {r4, pc}\n \
str r0, [sp]\n ldr r2, [sp]\n ldr r1, =P0_r\n str r2, [r1]\n add sp, sp, #8\n pop {r4, pc}";
    gives(&format!("{code}\n{DATA}"), "0:r=8 x=8");
}

#[test]
fn main_starts_threads_and_waits_for_them() {
    let text = "add: ldr w1, [x0]\n add w1, w1, #1\n str w1, [x0]\n ret\n\
                main: sub sp, sp, #16\n str x30, [sp, 8]\n adrp x19, x\n add x19, x19, :lo12:x\n mov w8, #4\n str w8, [x19]\n\
                mov x0, sp\n adr x2, add\n mov x3, x19\n bl pthread_create\n\
                ldr x0, [sp]\n mov x1, xzr\n bl pthread_join\n\
                ldr w0, [x19]\n cbnz w0, 1f\n mov x0, sp\n adr x2, add\n mov x3, x19\n bl pthread_create\n bl abort\n1: ldr x30, [sp, 8]\n add sp, sp, #16\n ret";
    gives(text, "exit_status=5 x=5");
}

#[test]
fn what_is_not_modelled_is_an_error_at_its_line() {
    for (text, expected) in [
        ("P0: movl $1, %eax\n call puts@PLT\n ret", "t.s:2:2: this calls `puts`"),
        ("P0: movl $1, %eax\n .byte 0x0f, 0xae, 0xf0\n ret", "t.s:2:2: the X86_64 instruction `.byte`"),
        ("P0: movl %fs:x@tpoff, %eax\n ret", "no integer register"),
        ("P0: adrp x0, :gottprel:x\n ret", "the relocation `gottprel`"),
        (".intel_syntax noprefix\nP0: mfence\n ret", "the directive `.intel_syntax`"),
        ("f: movl $1, %eax\n ret", "no function `P0`"),
        ("P0: ldr w1, [x0]\n br x1", "`br` is not supported"),
        ("P0: movl i(%rip), %eax\n movl $1, -16(%rsp,%rax,4)\n ret", "on the stack"),
        (&format!("P0: lw a1, i\n lla a0, .LANCHOR0\n add a0, a0, a1\n sw a1, 0(a0)\n ret\n{DATA}"), "section anchor"),
        (&format!("P0: ret\nP1: movl $1, P0_r(%rip)\n ret\n{DATA}"), "used as a shared variable"),
        ("P0: pushq %rax\n ret", "t.s:2:2: this may return with another"),
        (
            "P0: adrp x1, x\n add x1, x1, :lo12:x\n mov w0, #1\n bl __aarch64_ldadd4_relax\n ret",
            "t.s:5:2: this may return",
        ),
        ("P0: cbz w9, 1f\n dmb ish\n1: ret", "t.s:1:5: this depends on a register that nothing has written"),
        ("P0: jne 1f\n mfence\n1: ret", "flag"),
        ("P0: movl $0, x(%rip)\n ret\n.section .rodata\nx: .long 5", "read-only section"),
        ("P0: adr x1, x\n ldxr w0, [x1]\n stxr w0, w0, [x1]\n ret", "t.s:3:2: with `X0` in two roles"),
        ("P0: adrp x0, x\n str wzr, [x0]\n ret", "outside `x`"),
        ("P0: movl 4(%esp), %eax\n ret", "32-bit addresses"),
        ("hello", "no assembly"),
    ] {
        let error = read(&Source::new("t.s", text)).expect_err(text).to_string();
        assert!(error.contains(expected), "{text}\n{error}");
    }
}

#[test]
fn a_variable_with_a_numeric_label_gets_a_name_that_reads_back() {
    let text = "P0: lw a0, flag\n fence r, rw\n ret\n.bss\nflag: 0: .zero 4\n";
    let program = read(&Source::new("t.s", text)).unwrap();
    assert_eq!(wm(&program.to_string()), program, "{program}");
}
