//! The search for contexts. suites/contexts holds the fragments and tables with known answers.

mod class;

use std::time::Duration;

use deorder_checker::explore::Stop;
use deorder_checker::program::{Mode, StmtKind, Width, walk_mut};
use deorder_checker::{Model, Options, Program, Source, Verdict, check, read};
use deorder_transforms::context::{Bounds, Condition, Counterexample, Finding, Search, shrink};
use deorder_transforms::table::TableKind;

fn program(text: &str) -> Program {
    read(&Source::new("test.wm", text)).unwrap()
}

fn fragment(body: &str) -> Program {
    program(&format!("thread {{ {body} }}"))
}

/// What a search borrows.
struct Owned {
    model: Model,
    options: Options,
    bounds: Bounds,
    conditions: Vec<Condition>,
}

impl Owned {
    fn new(model: &str, events: usize) -> Owned {
        Owned::of(Model::builtin(model).unwrap(), events)
    }

    fn of(model: Model, events: usize) -> Owned {
        Owned { model, options: Options::default(), bounds: Bounds { events, threads: 4 }, conditions: Vec::new() }
    }

    fn search(&self) -> Search<'_> {
        let Owned { model, options, bounds, conditions } = self;
        Search { source_model: model, target_model: model, bounds: *bounds, conditions, options }
    }

    /// What the search finds without the prover.
    fn find(&self, source: &str, target: &str) -> Finding {
        self.search().without_proofs(&[(fragment(source), fragment(target))]).remove(0).unwrap()
    }
}

fn texts(finding: &Finding) -> Option<[String; 2]> {
    finding.counterexample.as_ref().map(|example| [example.source.to_string(), example.target.to_string()])
}

fn events(program: &Program) -> usize {
    let mut count = 0;
    program.walk(|stmt| count += usize::from(stmt.event().is_some()));
    count
}

#[test]
fn a_counterexample_is_small_reads_back_and_points_at_the_fragment() {
    let owned = Owned::new("rc11", 8);
    let finding = owned.find("[d]rlx := 1\n[f]rel := 1", "[d]rlx := 1\n[f]rlx := 1");
    let [source, target] = texts(&finding).unwrap();
    let expected = "thread { [d]rlx := 1; [f]rel := 1 } thread { r1 := [f]acq; r2 := [d]rlx }";
    let replayed = check(&program(&source), &owned.model, &program(&target), &owned.model, &owned.options).unwrap();
    assert_eq!(replayed.verdict, Verdict::Unsound);
    assert!(events(&program(&source)) <= events(&program(expected)), "{source}");
    let example = finding.counterexample.unwrap();
    let mut lines = Vec::new();
    example.target.walk(|stmt| lines.extend(example.target.origin.line(stmt.span)));
    assert_eq!(lines, [1, 2]);
}

#[test]
fn the_bounds_decide_what_is_found() {
    let (source, target) = ("[x]sc := 1; a := [y]na", "a := [y]na; [x]sc := 1");
    let mut owned = Owned::new("rc11", 7);
    assert_eq!(events(&owned.find(source, target).counterexample.unwrap().source), 7);
    owned.bounds.threads = 2;
    assert_eq!(
        owned.find(source, target).coverage.to_string(),
        "every ring context of up to 7 events and 2 threads, with any values"
    );
    owned.bounds = Bounds { events: 6, threads: 4 };
    assert_eq!(owned.find(source, target).verdict, Verdict::Sound);
    (owned.bounds.events, owned.conditions) = (7, vec![Condition::NoMixedSc]);
    let finding = owned.find(source, target);
    assert!(
        finding.verdict == Verdict::Sound && finding.coverage.to_string().contains("under no-mixed-sc"),
        "{finding:?}"
    );
}

#[test]
fn what_hides_part_of_the_class_is_inconclusive() {
    let why = |owned: &Owned, source: &str, target: &str| {
        let finding = owned.find(source, target);
        assert_eq!(finding.verdict, Verdict::Inconclusive, "{source}");
        finding.stop.unwrap().to_string()
    };
    let (tight, mut usual) = (Owned::new("rc11", 2), Owned::new("c11", 6));
    assert!(why(&tight, "[d]rlx := 1; [f]rel := 1", "[f]rel := 1; [d]rlx := 1").contains("no room"));
    assert!(why(&tight, "a := [x]rlx; b := [x]rlx", "b := [x]rlx; a := [x]rlx").contains("no room"));
    assert!(why(&usual, "_i := 0; while 1 { _i := _i + 1 }", "while 1 { skip }").contains("loop"));
    assert!(why(&usual, "lock([m]); [x]na := 1; unlock([m])", "[x]na := 1; lock([m]); unlock([m])").contains("locks"));
    assert!(why(&usual, "a := 1 / 0", "a := 1").contains("divides"));
    assert!(why(&usual, "a := 0", "par { a := [_t]rlx } { [_t]rlx := 1 }").contains("private location"));
    assert!(why(&Owned::new("armv8", 4), "a := v", "a := independent(v)").contains("does not follow"));
    let far = |first: &str, second: &str| format!("if p != 0 {{ [(p + {first})]na := 1; [(p + {second})]na := 1 }}");
    assert!(
        why(&usual, &far("900", "901"), &far("901", "900"))
            .contains("reached the target's `[p + 901]na := 1` (line 1)")
    );
    let long = "fence_rel; ".repeat(21);
    assert!(why(&usual, "fence_rel", &long).contains("more than 20 events"));
    assert!(why(&usual, &long, "fence_rel").contains("more than 20 events"));
    usual.options = Options::default().with_timeout(Duration::ZERO);
    assert_eq!(usual.find("[x]rlx := 1", "[x]rlx := 2").stop, Some(Stop::Timeout));
}

#[test]
fn a_fragment_larger_than_the_bound_still_gets_a_context() {
    let padding = "[a]na := 1; [b]na := 1; [c]na := 1; [e]na := 1; [g]na := 1; [h]na := 1; [i]na := 1";
    let finding = Owned::new("rc11", 8)
        .find(&format!("{padding}; [d]rlx := 1; [f]rel := 1"), &format!("{padding}; [f]rel := 1; [d]rlx := 1"));
    assert_eq!(finding.verdict, Verdict::Unsound);
}

#[test]
fn a_load_that_nothing_observes_can_race() {
    let (owned, rest) = (Owned::new("rc11", 8), "a := xchg_acqrel([y], 1); [x]rel := 2; c := [x]rlx");
    assert_eq!(owned.find(rest, &format!("_d := [x]rlx; {rest}")).verdict, Verdict::Unsound);
    assert_eq!(
        owned.find(&format!("{rest}; _d := [x]rlx"), &format!("_d := [x]rlx; {rest}")).verdict,
        Verdict::Unsound
    );
}

#[test]
fn bad_fragments_and_bounds_are_errors() {
    let error = |owned: &Owned, source: &Program, target: &Program| {
        owned.search().fragments(source, target).unwrap_err().to_string()
    };
    let (mut owned, skip) = (Owned::new("rc11", 8), fragment("skip"));
    assert!(error(&owned, &program("thread { skip }\nthread { skip }"), &skip).starts_with("test.wm:2:"));
    assert!(error(&owned, &fragment("x := 1"), &fragment("[x]na := 1")).contains("a register in one"));
    assert!(error(&owned, &skip, &fragment("asm { mfence }")).contains("rc11 has no"));
    assert!(error(&owned, &program("thread { a := 1 }\nfilter a == 1"), &skip).contains("use `assume`"));
    assert!(error(&owned, &fragment("a := 1"), &program("thread { b := 1 }\nobserve a = b")).contains("paired by"));
    owned.conditions = vec![Condition::NoMixedSc];
    assert!(error(&owned, &fragment("[x]sc := 1; a := [x]rlx"), &skip).contains("no-mixed-sc"));
    owned.bounds.events = 13;
    assert!(error(&owned, &skip, &skip).contains("out of range"));
}

#[test]
fn observe_narrows_the_outputs() {
    let (owned, target) = (Owned::new("rc11", 4), fragment("a := 1; b := 3"));
    for (observed, verdict) in [("a", Verdict::Sound), ("b", Verdict::Unsound), ("0:b", Verdict::Unsound)] {
        let source = program(&format!("thread {{ a := 1; b := 2 }}\nobserve {observed}"));
        assert_eq!(owned.search().fragments(&source, &target).unwrap().verdict, verdict, "{observed}");
    }
}

#[test]
fn the_coverage_names_the_values_and_types_narrow_them() {
    let owned = Owned::new("rc11", 8);
    let finding = owned.find("a := [x]rlx; b := a == 7", "a := [x]acq; b := 7 == a");
    assert_eq!(
        finding.coverage.to_string(),
        "each run that was tried, with the values 0, 1, -1, 6, 7, 8 and distinct others"
    );
    let (mut source, target) = (fragment("a := [x]rlx"), fragment("a := [x]rlx; a := i8(a)"));
    assert_eq!(owned.search().fragments(&source, &target).unwrap().verdict, Verdict::Unsound);
    source.origin.widths = vec![("x".into(), Width { bits: 8, signed: true })].into();
    assert_eq!(owned.search().fragments(&source, &target).unwrap().verdict, Verdict::Sound);
}

#[test]
fn a_finding_hangs_neither_on_the_batch_nor_on_the_threads() {
    let owned = Owned::new("rc11ex86", 5);
    let (search, kind) = (owned.search(), TableKind::Reorder);
    let pairs: Vec<_> = kind.cells(&search).into_iter().step_by(7).filter_map(|cell| kind.fragments(cell)).collect();
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let together = pool(1).install(|| search.batch(&pairs));
    let pool = pool(3);
    for ((source, target), together) in pairs.iter().zip(together) {
        assert_eq!(texts(&together.unwrap()), texts(&pool.install(|| search.fragments(source, target)).unwrap()));
    }
}

#[test]
fn a_model_without_coherence_gets_incoherent_contexts() {
    let cat = |text: &str| Owned::of(Model::from_cat(&Source::new("user.cat", text), &|_, _| Ok(None)).unwrap(), 5);
    let swap = |owned: &Owned| owned.find("a := [x]rlx; b := [x]rlx", "b := [x]rlx; a := [x]rlx").verdict;
    assert_eq!(swap(&cat("\"coherent\"\nacyclic po-loc | rf | mo | rb\n")), Verdict::Unsound);
    let hazard = cat("\"loads pass loads\"\nacyclic (po-loc \\ (R * R)) | rf | mo | rb\n");
    assert_eq!(swap(&hazard), Verdict::Sound);
    // Only here can the second load of the target see an older write than the first.
    let source = "a := [x]rlx; b := [x]rlx; assume !(a == 1 && b == 0)";
    let seen = hazard.find(&format!("[x]rlx := 0; {source}"), "[x]rlx := 0; a := [x]rlx; b := [x]rlx");
    assert_eq!(seen.verdict, Verdict::Unsound);
}

/// The programs with one statement's mode changed from `from` to `to`.
fn changing(from: Mode, to: Mode) -> impl Fn(&Program) -> Vec<Program> + Sync {
    move |program| {
        let mut changed = program.clone();
        for thread in &mut changed.threads {
            walk_mut(&mut thread.body, &mut |stmt| match &mut stmt.kind {
                StmtKind::Fence(mode) if *mode == from => *mode = to,
                _ => {}
            });
        }
        Some(changed).filter(|changed| changed != program).into_iter().collect()
    }
}

#[test]
fn whole_programs_break_a_weakening_and_not_a_strengthening() {
    let owned = Owned::new("rc11", 6);
    let weakened = owned.search().programs(&changing(Mode::Sc, Mode::AcqRel)).unwrap();
    // Store buffering, with a fence in one thread and SC accesses in the other.
    assert_eq!(events(&weakened.counterexample.unwrap().source), 5);
    assert_eq!(owned.search().programs(&changing(Mode::Rel, Mode::Sc)).unwrap().verdict, Verdict::Sound);
    let idle = owned.search().programs(&|_| Vec::new()).unwrap();
    assert!(idle.stop.unwrap().to_string().contains("applies to none"));
}

#[test]
fn shrinking_drops_what_is_not_needed() {
    let (owned, transform) = (Owned::new("rc11", 8), changing(Mode::Rel, Mode::Acq));
    let confirm = |source: &Program| {
        let target = transform(source).pop()?;
        let refinement = check(source, &owned.model, &target, &owned.model, &owned.options).ok()?;
        (refinement.verdict == Verdict::Unsound).then(|| Counterexample { source: source.clone(), target, refinement })
    };
    let (writer, reader) = ("[d]rlx := 1; fence_rel; [f]rlx := 1", "a := [f]acq; b := [d]rlx");
    let padded = program(&format!(
        "thread {{ [z]rlx := 1 }} thread {{ {writer}; fence_acq }} thread {{ c := [z]rlx; {reader} }}"
    ));
    assert_eq!(
        shrink(&padded, &confirm).unwrap().source,
        program(&format!("thread {{ {writer} }} thread {{ {reader} }}"))
    );
    assert!(shrink(&fragment("fence_rel"), &confirm).is_none());
}
