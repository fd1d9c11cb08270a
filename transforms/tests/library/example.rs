use deorder_checker::{Error, Source, Verdict};
use deorder_transforms::Checker;

/// Stands for the pass under test. It turns release stores into relaxed ones.
fn my_pass(module: &str) -> String {
    module.replace("release", "monotonic")
}

#[test]
fn the_pass_is_caught() -> Result<(), Error> {
    let before = "define void @publish(ptr %flag) {
                    store atomic i32 1, ptr %flag release, align 4
                    ret void
                  }";
    let report =
        Checker::new().modules(&Source::new("before.ll", before), &Source::new("after.ll", my_pass(before)))?;

    // A real test has `assert!(report.is_proved(), "{report}")`, which prints the counterexample.
    assert_eq!(report.verdict(), Verdict::Unsound);
    assert!(report.to_string().contains("The counterexample:"), "{report}");
    Ok(())
}
