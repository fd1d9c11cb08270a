//! LLVM IR: what functions lower to, which count as unchanged, and what bad text is told.

mod reader;

use deorder_checker::Source;
use deorder_checker::explore::{Budget, Stop};
use deorder_checker::frontend::{FunctionPair, Work, llvm};
use deorder_checker::text::Result;
use proptest::prelude::*;

use crate::language::{seeded, wm};

fn pairs(before: &str, after: &str) -> Result<Vec<FunctionPair>> {
    llvm::chosen_pairs(
        &Source::new("before.ll", before),
        &Source::new("after.ll", after),
        &|_| true,
        &Budget::default(),
    )
}

/// What it takes to compare `@f`, the last function of `module`, with one that only has an SC fence.
fn against_a_fence(module: &str) -> Result<Work> {
    let heading = module.rfind("\ndefine").and_then(|start| Some(start + module[start..].find("{\n")?));
    let after = format!("{}{{ fence seq_cst\n unreachable }}", &module[..heading.unwrap_or(0)]);
    Ok(pairs(module, &after)?.pop().map_or(Work::Unchanged, |pair| pair.work))
}

/// Asserts the fragment of `@f` where no pointers alias, and that it reads back.
#[track_caller]
fn lowers(module: &str, expected: &str) {
    match against_a_fence(module).unwrap() {
        Work::Cases(cases) => {
            assert_eq!(cases[0].source.to_string(), wm(&format!("thread {{ {expected} }}")).to_string());
            assert!(cases.iter().all(|case| wm(&case.source.to_string()) == case.source));
        }
        other => panic!("{other:?}"),
    }
}

/// As clang 14 writes it at `-O0`.
const UNOPTIMIZED: &str = r#"
target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"
%struct.node = type { i8, i64, %struct.node* }
@"if" = dso_local global %struct.node zeroinitializer, align 8
declare void @llvm.dbg.declare(metadata, metadata, metadata) #1
attributes #1 = { nounwind "frame-pointer"="all" }
!5 = distinct !DISubprogram(name: "f", file: !6, line: 1)
!6 = !DIFile(filename: "node.c", directory: "/")
!7 = !DILocation(line: 90, scope: !5, inlinedAt: !8)
!8 = !DILocation(line: 3, column: 5, scope: !9)
!9 = distinct !DILexicalBlock(scope: !5)
define dso_local i64 @f(%struct.node* noundef %0, i64 noundef %1) #0 !dbg !5 {
  %3 = alloca %struct.node*, align 8
  %4 = alloca i64, align 8
  call void @llvm.dbg.declare(metadata i64* %4, metadata !5, metadata !DIExpression()), !dbg !8
  store %struct.node* %0, %struct.node** %3, align 8
  store i64 %1, i64* %4, align 8
  store i8 -1, i8* getelementptr inbounds (%struct.node, %struct.node* @"if", i32 0, i32 0), align 8
  %5 = load %struct.node*, %struct.node** %3, align 8
  %6 = getelementptr inbounds %struct.node, %struct.node* %5, i32 0, i32 1
  %7 = load i64, i64* %4, align 8
  %8 = atomicrmw umax i64* %6, i64 %7 acq_rel, align 8, !dbg !7
  ret i64 %8
}"#;

/// As rustc writes it before any pass: the ordering is an argument, and a pair goes through memory.
const RUST: &str = r#"
@_ZN4demo4FLAG17h0123456789abcdefE = internal global [4 x i8] zeroinitializer, align 4
declare void @panic()
define internal { i32, i32 } @load(ptr %from, i8 range(i8 0, 5) %order) unnamed_addr personality ptr @panic {
start:
  switch i8 %order, label %bad [
    i8 2, label %acquire
  ], !prof !3
bad:
  invoke void @panic() #3
          to label %never unwind label %pad
never:
  unreachable
pad:
  %0 = landingpad { ptr, i32 }
          cleanup
  resume { ptr, i32 } %0
acquire:
  %1 = load atomic i32, ptr %from acquire, align 4
    #dbg_value(i32 %1, !4, !DIExpression(), !5)
  %2 = insertvalue { i32, i32 } undef, i32 %1, 1
  ret { i32, i32 } %2
}
define noundef i32 @f() {
  %pair = alloca [8 x i8], align 4
  %1 = tail call { i32, i32 } @load(ptr captures(none) @_ZN4demo4FLAG17h0123456789abcdefE, i8 2) #9
  store { i32, i32 } %1, ptr %pair
  %2 = getelementptr inbounds nuw i8, ptr %pair, i64 4
  %3 = load i32, ptr %2, !noundef !{}
  ret i32 %3
}"#;

const CAS_LOOP: &str = "@x = global i32 0
define void @f() {
entry:
  br label %again
again:
  %old = phi i32 [ 0, %entry ], [ %seen, %again ]
  %new = xor i32 %old, 4
  %pair = cmpxchg ptr @x, i32 %old, i32 %new release monotonic
  %seen = extractvalue { i32, i1 } %pair, 0
  %done = extractvalue { i32, i1 } %pair, 1
  br i1 %done, label %out, label %again
out:
  ret void
}";

const ASSEMBLY: &str = r#"
define i32 @f(ptr noalias %p, ptr noalias %q) {
  call void asm sideeffect "movl $1,$0; sfence", "=*m,r,~{flags}"(ptr elementtype(i32) %p, i32 1)
  call void asm sideeffect inteldialect "movnti dword ptr [${0:q}], ${1:k}", "r,r"(ptr %q, i32 2)
  %a = call i32 asm sideeffect "lock; xaddl $0,$1", "=r,=*m,0,*m"(ptr %p, i32 3, ptr %p)
  %b = call i32 asm sideeffect "lock cmpxchgl $2,($1)", "={ax},r,r,0"(ptr %q, i32 5, i32 %a)
  call void asm sideeffect "lock orq $$0,(%rsp)\0A\09", ""()
  ret i32 %b
}"#;

#[test]
fn unoptimized_code_leaves_only_its_shared_accesses() {
    lowers(UNOPTIMIZED, "[v_if]na := -1; _r1 := fumax_acqrel([arg0_8], _in_arg1); result := _r1");
    lowers(RUST, "_r1 := [FLAG]acq; result := _r1");
}

#[test]
fn statements_know_their_ir_and_source_lines() {
    let Work::Cases(cases) = against_a_fence(UNOPTIMIZED).unwrap() else { panic!() };
    let (origin, update) = (&cases[0].source.origin, cases[0].source.threads[0].body[1].span);
    assert_eq!((origin.line(update), origin.debug_line(update)), (Some(22), Some("node.c:3")));
}

#[test]
fn a_loop_keeps_what_changes_in_a_register() {
    let body = "_r2 := cas_rel([x], _v1, _v1 ^ 4); if _v1 == _r2 { break loop1 } else { _v1 := _r2; continue loop1 }";
    lowers(CAS_LOOP, &format!("_v1 := 0; loop1: while 1 {{ {body} }}"));
}

#[test]
fn assembly_becomes_x86_events() {
    let rest = "_r1 := fadd<i32>([p], 3); _r2 := cas([q], _r1, 5); mfence";
    lowers(ASSEMBLY, &format!("asm {{ [p] := 1; sfence; [q] :=nt 2; {rest} }}; result := _r2"));
}

#[test]
fn assembly_has_an_assemblers_numbers_and_locked_instructions() {
    let function = r#"
define void @f(ptr %p) {
  call void asm sideeffect "movb $$010, $0; lock; notb $0; lock orl $$0, (%esp)", "=*m"(ptr elementtype(i8) %p)
  ret void
}"#;
    lowers(function, "asm { [p] := 8; fxor<i8>([p], -1); mfence }");
}

#[test]
fn a_loop_is_proved_only_if_every_iteration_agrees() {
    let searches =
        |after: &str| matches!(&pairs(CAS_LOOP, after).unwrap()[0].work, Work::Cases(cases) if !cases.is_empty());
    let first = "%p = cmpxchg ptr @x, i32 0, i32 4 release monotonic
        %s = extractvalue { i32, i1 } %p, 0
        %d = icmp eq i32 %s, 0
        br i1 %d, label %out, label %again";
    let peeled = CAS_LOOP.replacen("br label %again", first, 1).replace("[ 0, %entry ]", "[ %s, %entry ]");
    assert!(!searches(&peeled));
    assert!(searches(&peeled.replace("%seen, %again", "%s, %again")));
    assert!(searches(&peeled.replace("%new release", "%new monotonic")));
}

#[test]
fn names_and_annotations_change_nothing_but_callees_and_constants_do() {
    let module = "@c = internal constant i32 1
        define i32 @g(i32, i32) { ret i32 %0 }
        define i32 @f(i32 %n) { %v = load i32, ptr @c\n %r = call i32 @g(i32 %v, i32 %n)\n ret i32 %r }";
    let unchanged = |from, to| {
        let pairs = pairs(module, &module.replace(from, to)).unwrap();
        pairs.iter().map(|pair| matches!(pair.work, Work::Unchanged)).collect::<Vec<bool>>()
    };
    assert_eq!(unchanged("%v", "%renamed"), [true, true]);
    assert_eq!(
        unchanged("call i32 @g(i32 %v, i32 %n)", "tail call i32 @g(i32 noundef %v, i32 %n) #2, !dbg !7"),
        [true, true]
    );
    assert_eq!(unchanged("ret i32 %0", "ret i32 %1"), [false, false]);
    assert_eq!(unchanged("i32 1", "i32 2"), [true, false]);
    assert_eq!(unchanged("i32 %v, i32 %n", "i32 %n, i32 %v"), [true, false]);
}

#[test]
fn what_a_pass_knows_of_the_whole_module_is_not_held_against_it() {
    let module = "@s = internal global i32 0
        define internal i32 @helper(i32 %n) { ret i32 %n }
        define i32 @caller() { %r = call i32 @helper(i32 1)\n ret i32 %r }
        define void @setter() { store i32 1, ptr @s\n ret void }";
    let after = "define internal i32 @helper(i32 %n) { ret i32 1 }
        define i32 @caller() { ret i32 1 }
        define void @setter() { ret void }";
    match &pairs(module, after).unwrap()[..] {
        [FunctionPair { work: Work::Cases(none), .. }, FunctionPair { work: Work::Unsupported(reason), .. }] => {
            assert!(none.is_empty() && reason.to_string().contains("the internal `@s`"), "{reason}")
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn malformed_ir_is_refused_with_its_line() {
    let deep = format!("alloca {}i8{}", "[1 x ".repeat(500), "]".repeat(500));
    for (from, to, expected) in [
        ("xor", "xorr", "before.ll:7:10: there is no instruction `xorr` (did you mean `xor`?)"),
        ("release monotonic", "release release", "before.ll:8:54: expected the ordering of a load"),
        ("%old, 4", "%oldd, 4", "before.ll:7:18: the function has no value `%oldd`"),
        ("label %out", "label %outt", "the function has no block `%outt`"),
        ("ptr @x", "ptr @y", "there is no function or global `@y`"),
        ("%new = ", "%old = ", "`%old` is defined twice"),
        ("  ret void\n", "", "expected an instruction"),
        ("void\n}", "void\n", "before.ll:2:18: this bracket has no partner"),
        ("@x =", "x =", "before.ll:1:1: expected a function"),
        ("xor i32 %old, 4", &deep, "nested more than"),
    ] {
        let error = pairs(&CAS_LOOP.replace(from, to), CAS_LOOP).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn endless_or_huge_functions_are_given_up_on() {
    let diamonds: String = (0..40)
        .map(|n| format!("%v{n} = load atomic i1, ptr %p acquire\n br i1 %v{n}, label %a{n}, label %b{n}\na{n}: br label %b{n}\nb{n}:\n"))
        .collect();
    let chain: String = (0..5000).map(|n| format!("%v{} = mul i64 %v{n}, %v{n}\n", n + 1)).collect();
    for (body, expected) in
        [("call void @f(ptr %p, i64 1)\n", "recursion"), (&diamonds.replace("%v", "%w"), "paths"), (&chain, "chain")]
    {
        match against_a_fence(&format!("\ndefine void @f(ptr %p, i64 %v0) {{\n{body} ret void }}")).unwrap() {
            Work::Unsupported(reason) => assert!(reason.to_string().contains(expected), "{reason}"),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn lowering_stops_when_the_budget_is_spent() {
    let [before, after] = [CAS_LOOP, &CAS_LOOP.replace("release", "acquire")].map(|text| Source::new("f.ll", text));
    let budget = Budget::default();
    budget.stop(Stop::Timeout);
    match &llvm::chosen_pairs(&before, &after, &|_| true, &budget).unwrap()[0].work {
        Work::Unsupported(reason) => assert_eq!(reason.to_string(), Stop::Timeout.to_string()),
        other => panic!("{other:?}"),
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn damaged_modules_never_panic_and_their_fragments_read_back(
        module in prop::sample::select(vec![UNOPTIMIZED, RUST, CAS_LOOP, ASSEMBLY]),
        edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3),
    ) {
        let odd = ["i1 ", "i64 ", "i8 ", "ptr ", "undef ", "poison ", "-9223372036854775808 ", "\"é", "{} ", "<2 x i32> ", "", "0 "];
        let mut words: Vec<&str> = module.split_inclusive([' ', '\n']).collect();
        for (at, from, kind) in edits {
            let at = at.index(words.len());
            words[at] = odd.get(usize::from(kind) % 16).copied().unwrap_or(*from.get(&words));
        }
        if let Ok(Work::Cases(cases)) = against_a_fence(&words.concat()) {
            for case in cases {
                prop_assert_eq!(wm(&case.source.to_string()), case.source);
            }
        }
    }
}
