//! The shipped rules on random programs.

use deorder_checker::generate::Shape;
use deorder_checker::program::{Expr, Kind, Mode, StmtKind, Update, UpdateOp, Width, walk_mut};
use deorder_checker::{Model, Options, Program, Verdict, check};
use deorder_transforms::rule::Rule;
use fastrand::Rng;

use super::{SHIPPED, model, program};

/// A random program with few modes, so that rules match, and few registers, so that they clash.
fn random(model: &Model, seed: u64, events: usize) -> Program {
    let mut rng = Rng::with_seed(seed);
    let mut kinds: Vec<(Kind, Mode)> = (0..5).map(|_| *rng.choice(model.kinds()).unwrap()).collect();
    kinds.retain(|(kind, _)| *kind < Kind::Lock);
    let shape = Shape { events, locations: rng.usize(1..4), threads: 3, ..Shape::new(&kinds) };
    let mut program = shape.program(seed);
    let width = rng.choice([None, None, Width::named("u1"), Width::named("i8")]).unwrap();
    let shared = |name: &str| format!("r{}", name[1..].parse::<u64>().unwrap() % (1 + seed % 5)).into();
    for thread in &mut program.threads {
        walk_mut(&mut thread.body, &mut |stmt| {
            if let StmtKind::Update { update: Update::Fetch { op, width: own, .. }, .. } = &mut stmt.kind {
                (*op, *own) = (rng.choice([*op, UpdateOp::ALL[seed as usize % 11]]).unwrap(), width);
            }
            stmt.register_mut().into_iter().for_each(|name| *name = shared(name));
            for expr in stmt.expressions_mut() {
                expr.walk_mut(&mut |part| {
                    if let Expr::Register(name) = part {
                        *name = shared(name);
                    }
                });
            }
        });
    }
    program
}

/// Checks some results of `rule` on each of the first `count` random programs to which it applies.
fn holds(rule: &Rule, models: [&Model; 2], count: usize, events: usize) {
    let mut found = 0;
    for seed in 0..200_000 {
        let source = random(models[0], seed, events);
        let (places, mut rng) = (rule.places(&source, models[0]), Rng::with_seed(seed));
        let mut targets: Vec<Program> =
            rng.choose_multiple(places.rewrites.iter(), 2).iter().map(|own| own.apply(&source)).collect();
        targets.extend(rule.apply(&source, models[0]).ok().filter(|all| !targets.contains(all)));
        for target in &targets {
            let verdict = check(&source, models[0], target, models[1], &Options::default()).unwrap().verdict;
            assert_eq!(verdict, Verdict::Sound, "{} under {}:\n{source}\n{target}", rule.name(), models[0].name());
            assert_eq!(program(&target.to_string()), *target);
        }
        found += usize::from(!targets.is_empty());
        if found == count {
            return;
        }
    }
    panic!("{} applies to only {found} programs", rule.name());
}

#[test]
fn each_default_rule_gives_a_refinement() {
    for model in ["rc11ex86", "rc11", "rc20", "sc", "ex86"].map(model) {
        let rules = SHIPPED.defaults(&model).unwrap();
        assert!(!rules.is_empty());
        rules.into_iter().for_each(|rule| holds(rule, [&model, &model], 60, 7));
    }
}

#[test]
fn each_mapping_that_is_expected_to_hold_gives_a_refinement() {
    for rule in SHIPPED.all().unwrap() {
        let Some((_, target)) = rule.models() else { continue };
        for expectation in rule.expect.iter().filter(|expectation| expectation.verdict == Verdict::Sound) {
            holds(rule, [&model(&expectation.model), &model(target)], 40, 5);
        }
    }
}

#[test]
fn what_is_verified_is_what_gets_applied() {
    let model = model("rc11ex86");
    for rule in SHIPPED.defaults(&model).unwrap() {
        let instances = super::instances(rule, &model, true);
        let events = |program: &Program| {
            let mut own = program.threads[0].body.clone();
            own.retain(|stmt| !matches!(&stmt.kind, StmtKind::Assign { register, value: Expr::Register(same) } if register == same));
            own
        };
        let pairs = || instances.iter().filter_map(|instance| Some((instance.admitted, instance.fragments.as_ref()?)));
        for (admitted, (source, _)) in pairs() {
            let results: Vec<_> =
                rule.places(source, &model).rewrites.iter().map(|rewrite| events(&rewrite.apply(source))).collect();
            assert_eq!(admitted, !results.is_empty(), "{}: {source}", rule.name());
            for result in results {
                let verified =
                    pairs().any(|(admitted, (own, target))| admitted && own == source && events(target) == result);
                assert!(verified, "{}: {source}", rule.name());
            }
        }
    }
}
