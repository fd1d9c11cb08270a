//! What a program costs. The prices are data.

use std::collections::BTreeMap;
use std::sync::Arc;

use deorder_checker::program::{Access, Expr, Kind, Mode, Stmt, StmtKind, Thread, Update, UpdateOp};
use deorder_checker::text::{Error, Result, did_you_mean};
use deorder_checker::{Program, Source};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::rule::Rules;
use crate::yaml::{self, Document};

const BUILTIN: [(&str, &str); 4] = [
    ("x86", include_str!("../../costs/x86.yaml")),
    ("power", include_str!("../../costs/power.yaml")),
    ("armv7", include_str!("../../costs/armv7.yaml")),
    ("armv8", include_str!("../../costs/armv8.yaml")),
];

/// The prices of memory instructions.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CostFile {
    /// The version of this format: 1.
    pub version: u32,
    /// If given, a statement costs what this mapping emits for it.
    mapping: Option<String>,
    /// The price of each kind, such as `RMW` or `F.sc`. The more exact one counts.
    #[serde(default)]
    prices: BTreeMap<String, u32>,
    /// The price of any other load, store, read-modify-write or fence. Without it, 1.
    default: Option<u32>,
}

/// A program's cost. Of two with the same price, the one with weaker modes and fewer events is cheaper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub price: u64,
    pub strength: u64,
}

/// The cost of each kind of statement.
#[derive(Clone, Debug)]
pub struct Costs(BTreeMap<(Kind, Mode), Cost>);

impl Costs {
    /// The default costs of an architecture.
    pub fn builtin(name: &str, rules: &Rules) -> Result<Costs> {
        let Some((name, text)) = BUILTIN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            let guess = did_you_mean(name, BUILTIN.map(|(known, _)| known));
            return Err(
                Error::new(format!("there are no costs for `{name}`")).help(format!("{guess} Or name a .yaml file"))
            );
        };
        Costs::parse(&Source::new(format!("costs/{name}.yaml"), *text), rules)
    }

    /// Reads a cost file, whose mapping is one of `rules`.
    pub fn parse(source: &Arc<Source>, rules: &Rules) -> Result<Costs> {
        let document = Document::parse(source)?;
        let root = document.root();
        let file: CostFile = root.read()?;
        root.version()?;
        let all = || Kind::ALL.into_iter().flat_map(|kind| kind.modes().iter().map(move |&mode| (kind, mode)));
        let known = |key: &str| Kind::from_dotted(key).is_some() || Kind::ALL.iter().any(|kind| kind.letter() == key);
        yaml::report(root.get("prices").entries().filter(|(key, _)| !known(key)).map(|(key, node)| {
            node.key_error(format!("there is no kind `{key}`"))
                .help(did_you_mean(&key, all().map(|(kind, mode)| kind.dotted(mode))))
        }))?;
        let listed = |event: (Kind, Mode)| {
            let exact =
                file.prices.iter().find(|(key, _)| Kind::from_dotted(key) == Some(event)).map(|(_, price)| price);
            u64::from(exact.or(file.prices.get(event.0.letter())).copied().or(file.default).unwrap_or(1))
        };
        let node = root.get("mapping");
        let mapping = file
            .mapping
            .as_ref()
            .map(|name| rules.get(name).map_err(|error| error.placed(source, node.span())))
            .transpose()?;
        if mapping.is_some_and(|rule| rule.models().is_none()) {
            return Err(node.error("this rule is no mapping").help("`deorder rules` lists the mappings"));
        }
        let cost = |(kind, mode): (Kind, Mode)| {
            // What the mapping does not take, such as the machine's own instructions, has its listed price.
            let alone = Program::new(vec![Thread::new(vec![example(kind, mode)])]);
            let emitted = mapping.and_then(|rule| rule.lower(&alone).ok()).unwrap_or(alone);
            let mut price = 0;
            emitted.walk(|stmt| price += stmt.event().map_or(0, listed));
            let strength = Mode::all().filter(|weaker| weaker.at_most(mode)).count() as u64;
            ((kind, mode), Cost { price, strength })
        };
        Ok(Costs(all().map(cost).collect()))
    }

    pub fn price(&self, kind: Kind, mode: Mode) -> u64 {
        self.0.get(&(kind, mode)).map_or(0, |cost| cost.price)
    }

    /// The sum over the program's statements, each counted once however often it runs.
    pub fn of(&self, program: &Program) -> Cost {
        let mut total = Cost::default();
        program.walk(|stmt| {
            let own = stmt.event().and_then(|event| self.0.get(&event)).copied().unwrap_or_default();
            total = Cost { price: total.price + own.price, strength: total.strength + own.strength };
            if let StmtKind::Update { update: Update::Cas { failure, .. }, .. } = &stmt.kind {
                total.strength += self.0.get(&(Kind::Read, *failure)).map_or(0, |cost| cost.strength);
            }
        });
        total
    }
}

fn example(kind: Kind, mode: Mode) -> Stmt {
    let (access, value) = (Access::new(Expr::address("x"), mode), Expr::Int(1));
    Stmt::from(match kind {
        Kind::Read => StmtKind::Load { register: "a".into(), access },
        Kind::Write => StmtKind::Store { access, value },
        Kind::Update => {
            let update = Update::Fetch { op: UpdateOp::Add, operand: value, width: None };
            StmtKind::Update { register: Some("a".into()), access, update }
        }
        Kind::Fence => StmtKind::Fence(mode),
        Kind::Lock => StmtKind::Lock(access.address),
        Kind::Unlock => StmtKind::Unlock(access.address),
    })
}
