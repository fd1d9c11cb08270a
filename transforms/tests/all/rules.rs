//! Rule files, the rewriter and the verifier.

mod format;
mod mutation;
mod properties;
mod rewriter;
mod runs;
mod suggest;

use std::fs;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use deorder_checker::{Model, Options, Program, Source};
use deorder_transforms::context::{Bounds, Search};
use deorder_transforms::rule::{Rule, Rules};
use deorder_transforms::verify::{Instance, Plan};

/// The file at `path`, which is relative to the project's root.
fn source(path: impl AsRef<Path>) -> Arc<Source> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    Source::new(path.to_str().unwrap(), fs::read_to_string(&path).unwrap())
}

/// Loading them as a user's files also shows that no two rules share a name.
static SHIPPED: LazyLock<Rules> = LazyLock::new(|| {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rules");
    let mut paths: Vec<_> = entries(&root).flat_map(|folder| entries(&folder)).collect();
    paths.sort();
    Rules::default().with(&paths.iter().map(source).collect::<Vec<_>>()).unwrap()
});

fn model(name: &str) -> Model {
    Model::builtin(name).unwrap()
}

fn program(text: &str) -> Program {
    deorder_checker::read(&Source::new("p.wm", text)).unwrap()
}

/// A file with one `rewrite` rule `r`, which has these further keys.
fn rewrite(keys: &str) -> Result<Rules, String> {
    let text = format!("version: 1\nrules:\n- {{ name: r, kind: rewrite, {keys} }}\n");
    Rules::parse(&Source::new("r.yaml", text)).map_err(|error| error.to_string())
}

fn instances(rule: &Rule, model: &Model, excluded: bool) -> Vec<Instance> {
    let (bounds, options) = (Bounds::default(), &Options::default());
    let search = Search { source_model: model, target_model: model, bounds, conditions: &[], options };
    Plan::new(rule, &search, excluded).unwrap().instances
}
