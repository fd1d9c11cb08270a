//! Proofs that one LLVM function refines another.

mod mutation;

use deorder_checker::explore::Budget;
use deorder_checker::frontend::llvm::read::Module;
use deorder_checker::{Model, Source};
use deorder_transforms::validate::{Obligation, Open, Proof, Settings, prove};

/// Proves a function from the second module to the third. The first is the one before any pass.
fn attempt(texts: [&str; 3], function: &str, model: &str, budget: &Budget) -> Result<Proof, Open> {
    let sources = texts.map(|text| Source::new("test.ll", text));
    let [original, source, target] = sources.each_ref().map(|source| Module::index(source).unwrap());
    let model = Model::builtin(model).unwrap();
    prove(
        &source,
        &target,
        function,
        &Settings {
            model: &model,
            original: &original,
            bodies_only: false,
            expanded: &[],
            is_hasty: false,
            ignores_atomics: false,
            budget,
        },
    )
}

fn check(source: &str, target: &str, function: &str) -> Result<Proof, Open> {
    attempt([source, source, target], function, "llvm", &Budget::default())
}

#[test]
fn legal_transformations_are_proved_and_their_twins_are_not() {
    let mut cases = include_str!("validate/cases.txt").split("\n== ");
    let (prelude, mut wrong) = (cases.next().unwrap(), Vec::new());
    for case in cases {
        let (heading, versions) = case.split_once('\n').unwrap();
        let ((expected, name), mut signature) = (heading.split_once(' ').unwrap(), "");
        let modules: Vec<String> = (versions.split("\n=> "))
            .map(|mut body| {
                if ["void (", "i8 (", "i32 (", "ptr ("].iter().any(|start| body.starts_with(start)) {
                    (signature, body) = body.split_once(" { ").unwrap();
                }
                format!(
                    "{prelude}\ndefine {} {{\n{}\n}}\n",
                    signature.replacen(" (", " @f(", 1),
                    body.replace(" | ", "\n")
                )
            })
            .collect();
        let result = check(&modules[0], &modules[1], "f");
        if result.as_ref().map_or_else(|open| format!("{:?}", open.obligation), |_| "proved".to_owned()) != expected {
            wrong.push(format!("{name}: {result:?}"));
        }
        assert!(check(&modules[0], &modules[0], "f").is_ok(), "the source of {name} refines itself");
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_inferred_attribute_counts_only_if_the_callee_bears_it_out() {
    let module = |attributes: &str, mode: &str, result: &str| {
        format!(
            "@data = global i32 0\n@flag = global i32 0\n\
             define void @meet(ptr %p) {attributes} {{\n atomicrmw add ptr %p, i32 1 {mode}\n ret void\n}}\n\
             define i32 @f() {{\n store i32 5, ptr @data\n call void @meet(ptr @flag)\n %v = load i32, ptr @data\n ret i32 {result}\n}}\n"
        )
    };
    let forwards = |mode: &str| {
        let inferred = "memory(argmem: readwrite)";
        let texts = [module("", mode, "%v"), module(inferred, mode, "%v"), module(inferred, mode, "5")];
        attempt(texts.each_ref().map(String::as_str), "f", "llvm", &Budget::default())
    };
    assert_eq!(forwards("monotonic").unwrap().assumed, ["meet"]);
    assert_eq!(forwards("acq_rel").unwrap_err().obligation, Obligation::Value);
}

#[test]
fn a_body_may_not_rest_on_an_attribute_that_was_left_out() {
    let module = |attribute: &str, result: &str| {
        format!("define i1 @f(ptr {attribute} %p) {{\n %c = icmp eq ptr %p, null\n ret i1 {result}\n}}\n")
    };
    let folds = |promised: &str| {
        let texts = [module(promised, "%c"), module("nonnull", "%c"), module("nonnull", "false")];
        let sources = texts.map(|text| Source::new("test.ll", text));
        let [original, source, target] = sources.each_ref().map(|source| Module::index(source).unwrap());
        let (model, budget) = (&Model::builtin("llvm").unwrap(), &Budget::default());
        let settings = Settings {
            model,
            original: &original,
            bodies_only: true,
            expanded: &[],
            is_hasty: false,
            ignores_atomics: false,
            budget,
        };
        prove(&source, &target, "f", &settings).is_ok()
    };
    assert!(folds("nonnull") && !folds(""));
}

#[test]
fn nothing_is_proved_under_another_model_or_with_no_time() {
    let texts = ["define void @f() {\n ret void\n}\n"; 3];
    assert_eq!(attempt(texts, "f", "rc11ex86", &Budget::default()).unwrap_err().obligation, Obligation::Model);
    let spent = Budget::default().within(std::time::Duration::ZERO);
    assert_eq!(attempt(texts, "f", "llvm", &spent).unwrap_err().obligation, Obligation::Budget);
}
