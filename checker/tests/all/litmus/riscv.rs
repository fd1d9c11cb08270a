//! RISC-V. The expected values follow from the instructions' definitions and from the rules of RVWMO.

use super::assembly::{gives, test};
use super::{holds, outcomes};

#[test]
fn instructions() {
    gives(
        "RISCV",
        "x=-2; 0:a0=x",
        "lw t0,0(a0); lwu t1,0(a0); srli t1,t1,28; addiw t0,t0,5; sw t0,(a0)",
        "0:x5=3 0:x6=15 x=3",
    );
    gives("RISCV", "x=6", "lui a0,%hi(x); lw a1,%lo(x)(a0); L: auipc a0,%pcrel_hi(y); sw a1,%pcrel_lo(L)(a0)", "y=6");
    gives(
        "RISCV",
        "x=6; 0:x6=x",
        "li x5,3; amoand.w x7,x5,(x6); amomaxu.w.aq x0,x5,(x6); seqz x8,x0; sltiu x9,x7,7",
        "0:x7=6 0:x8=1 0:x9=1 x=3",
    );
    gives("RISCV", "", "li a0,3; L: addi a1,a1,2; addi a0,a0,-1; bgtz a0,L; bltu a0,a1,M; li a1,0; M:", "0:x11=6");
    let add = "L: lr.w x5,(x6); addi x5,x5,1; sc.w x7,x5,(x6); bnez x7,L";
    assert_eq!(outcomes(&test("RISCV", "0:x6=x; 1:x6=x", &[add, add], "locations [x]")), ["x=2"]);
}

const STATE: &str = "0:a0=x; 0:a1=y; 1:a0=y; 1:a1=x; 0:t1=1; 1:t1=1";

#[test]
fn fences_order_what_they_name() {
    let buffered = |fence: &str| {
        let thread = format!("sw t1,0(a0); {fence}; lw t0,0(a1)");
        holds(&test("RISCV", STATE, &[&thread, &thread], "exists 0:t0=0 /\\ 1:t0=0"))
    };
    let fences =
        ["fence", "fence w,r", "fence iorw,ir", "fence.tso", "fence rw,w", "fence r,rw", "fence.i", "fence o,r"];
    assert_eq!(fences.map(buffered), [false, false, false, true, true, true, true, true]);
}

#[test]
fn only_atomics_have_annotations_that_keep_a_store_before_a_load() {
    let buffered = |thread: &str| holds(&test("RISCV", STATE, &[thread, thread], "exists 0:t0=0 /\\ 1:t0=0"));
    assert!(buffered("sw.rl t1,0(a0); lw.aq t0,0(a1)"));
    assert!(!buffered("amoswap.w.rl x0,t1,(a0); lr.w.aq t0,(a1)") && !buffered("amoswap.w.aq x0,t1,(a0); lw t0,0(a1)"));
}

#[test]
fn the_status_of_a_store_conditional_depends_on_its_store() {
    let stale = |branch: &str| {
        let writer = format!("lr.w t0,(a0); sc.w t2,t1,(a0); {branch}; sw t1,0(a1); L:");
        holds(&test(
            "RISCV",
            STATE,
            &[&writer, "lw t0,0(a0); fence r,r; lw t2,0(a1)"],
            "exists 0:t2=0 /\\ 1:t0=1 /\\ 1:t2=0",
        ))
    };
    assert!(stale("bnez t0,L") && !stale("bnez t2,L"));
}
