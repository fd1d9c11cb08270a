use deorder_checker::Source;
use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::frontend::llvm::read::ir::{Argument, Captures, Denied, Metadata, Op, Operand};

const MODULE: &str = r#"
target datalayout = "e-p270:32:32-i64:64-i128:128"
%pair = type { i8, i128 }
@g = thread_local global %pair { i8 1, i128 -1 }, section "s", align 16
@other = alias void (ptr), ptr @f
declare !dbg !9 extern_weak fastcc noundef i32 @callee(ptr byval(%pair), ...) #0
declare void @llvm.experimental.noalias.scope.decl(metadata)
define void @f(ptr captures(address, ret: address, provenance) initializes((0, 4), (8, 12)) shiny(3) %p) #0 personality ptr @callee {
  %q = getelementptr nuw i8, ptr %p, i64 -4
  %v = load <4 x float>, ptr %q, align 4, !mmra !1
  %w = shufflevector <4 x float> %v, <4 x float> poison, <2 x i32> <i32 0, i32 poison>
  %n = fneg nnan <2 x float> %w
  %o = atomicrmw uinc_wrap ptr %p, i128 u0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF monotonic, align 16
  call void @llvm.experimental.noalias.scope.decl(metadata !{!1})
  %r = invoke fastcc i32 (ptr, ...) @callee(ptr byval(%pair) @g) #0 [ "deopt"(i32 1) ]
          to label %ok unwind label %pad
ok:
  ret void
pad:
  %l = landingpad { ptr, i32 }
          cleanup
          catch ptr null
  resume { ptr, i32 } %l
}
attributes #0 = { nosync memory(read, argmem: readwrite) speculatable "key"="value" alignstack=8 }
!1 = !{!"prefix", i64 7, null}
"#;

#[test]
fn nothing_is_dropped() {
    let source = Source::new("all.ll", MODULE);
    let module = Module::index(&source).unwrap();
    let function = module.function("f").unwrap().unwrap();
    let names: Vec<&str> = function.attributes.iter().map(|attribute| attribute.name).collect();
    assert_eq!(names, ["nosync", "memory", "speculatable", "key", "alignstack"]);
    assert_eq!((function.effects.arguments, function.effects.elsewhere.writes), (Denied::default(), true));
    let pointer = &function.parameters[0].attributes;
    assert_eq!(pointer.all[1].argument, Argument::Ranges(vec![(0, 4), (8, 12)]));
    assert_eq!((pointer.all[2].name, &pointer.all[2].argument), ("shiny", &Argument::Number(3)));
    assert!(!pointer.captures[0].provenance && pointer.captures[1] == Captures::ALL);

    let entry = &function.blocks[0].instructions;
    assert!(matches!(entry[0].op, Op::Offset { flags, .. } if flags.nuw && !flags.inbounds));
    let (kind, node) = entry[1].metadata[0];
    assert_eq!(kind, "mmra");
    assert_eq!(module.operands(node), [Metadata::Text("prefix"), Metadata::Int(7), Metadata::Other("null")]);
    assert!(matches!(entry[3].op, Op::FloatNegate(flags, _) if flags.fast_math == 1));
    assert!(matches!(&entry[4].op, Op::Rmw { op: "uinc_wrap", value, .. } if matches!(value.value, Operand::Int(-1))));
    let Op::Call(call) = &entry[6].op else { panic!("{:?}", entry[6].op) };
    assert_eq!((call.convention, call.bundles[0].name, call.effects.nosync), ("fastcc", "deopt", true));
    assert!(
        matches!(&function.blocks[2].instructions[0].op, Op::Pad { cleanup: true, clauses, .. } if clauses.len() == 1)
    );

    let callee = module.signature("callee").unwrap().unwrap();
    assert!(callee.variadic && callee.blocks.is_empty() && module.symbols["callee"].interposable);
    assert!(matches!(&callee.parameters[0].attributes.all[0].argument, Argument::Type(ty) if ty.size == 32));
    let variable = module.variable("g").unwrap().unwrap();
    assert_eq!((variable.thread_local, variable.align, variable.section), (true, Some(16), Some("s")));
    assert_eq!(module.resolve("other"), "f");
}

#[test]
fn both_forms_of_tbaa_tell_types_and_fields_apart() {
    let old = r#"
        !0 = !{!"root"}
        !1 = !{!"char", !0, i64 0}
        !2 = !{!"int", !1, i64 0}
        !3 = !{!"pair", !2, i64 0, !2, i64 4}
        !4 = !{!"long", !1, i64 0}
        !10 = !{!3, !2, i64 0}
        !11 = !{!3, !2, i64 4}
        !12 = !{!2, !2, i64 0}
        !13 = !{!4, !4, i64 0}
        !14 = !{!1, !1, i64 0}"#;
    let new = r#"
        !0 = !{!"root"}
        !1 = !{!0, i64 1, !"char"}
        !2 = !{!1, i64 4, !"int"}
        !3 = !{!1, i64 8, !"pair", !2, i64 0, i64 4, !2, i64 4, i64 4}
        !4 = !{!1, i64 8, !"long"}
        !10 = !{!3, !2, i64 0, i64 4}
        !11 = !{!3, !2, i64 4, i64 4}
        !12 = !{!2, !2, i64 0, i64 4}
        !13 = !{!4, !4, i64 0, i64 8}
        !14 = !{!1, !1, i64 0, i64 1}"#;
    for text in [old, new] {
        let source = Source::new("tbaa.ll", text);
        let module = Module::index(&source).unwrap();
        let differ = |a, b| module.types_differ(module.node(a), module.node(b));
        assert!(differ("10", "11") && differ("12", "13") && differ("11", "13"));
        assert!(!differ("11", "12") && !differ("11", "14") && !differ("13", "13"));
    }
}
