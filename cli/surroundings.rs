//! The files, models and rules that a suite or a pipeline refers to.

use std::path::PathBuf;
use std::sync::Arc;

use deorder_checker::explore::Budget;
use deorder_checker::text::Result;
use deorder_checker::{Model, Program, Source};
use deorder_transforms::Rules;
use deorder_transforms::suite::Surroundings;

use crate::files::beside;
use crate::session::{Session, is_cat_file};

pub struct OnDisk<'a> {
    pub session: &'a Session,
    pub rules: Rules,
}

impl Surroundings for OnDisk<'_> {
    fn source(&self, from: &Source, path: &str) -> Result<Arc<Source>> {
        self.session.source(&beside(from, path))
    }

    fn model(&self, from: &Source, name: Option<&str>, program: Option<&Program>) -> Result<Model> {
        match (name, program) {
            (Some(name), _) if is_cat_file(name) => self.session.model_named(&beside(from, name).to_string_lossy()),
            (Some(name), _) => self.session.model_named(name),
            (None, Some(program)) => self.session.model_for(program),
            (None, None) => self.session.model(),
        }
    }

    fn budget(&self) -> Budget {
        self.session.options.budget.clone()
    }

    fn rules(&self, from: &Source, paths: &[String]) -> Result<Rules> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| beside(from, path)).collect();
        self.rules.with(&crate::commands::rules::sources(self.session, &paths)?)
    }
}
