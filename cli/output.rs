//! The files that a command writes besides its report: a picture, a page, or a suite of counterexamples.

use std::path::{Path, PathBuf};

use clap::Args;
use deorder_checker::text::Result;
use deorder_transforms::suite::{self, Kept};

use crate::files;
use crate::render::html::{self, Html};
use crate::render::picture::{Picture, dot, svg};
use crate::session::{Session, is_cat_file};

#[derive(Args, Clone, Debug, Default)]
pub struct PictureFlags {
    /// Write the executions that show the result as a Graphviz graph
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Write them as an SVG picture
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl PictureFlags {
    pub fn any(&self) -> bool {
        self.dot.is_some() || self.svg.is_some()
    }

    /// Fails now, and not after the search, if a file could not be written.
    pub fn may_save(&self, session: &Session) -> Result<()> {
        self.dot.iter().chain(&self.svg).try_for_each(|path| session.may_save(path))
    }

    /// Writes the `pictures`, which are drawn only if they are asked for.
    pub fn save(&self, pictures: impl FnOnce() -> Vec<Picture>, session: &Session) -> Result<()> {
        if !self.any() {
            return Ok(());
        }
        let pictures = pictures();
        if pictures.is_empty() {
            session.note("note: no picture is written, since no execution shows this result");
            return Ok(());
        }
        self.dot.iter().try_for_each(|path| session.save(path, &dot::document(&pictures)))?;
        self.svg.iter().try_for_each(|path| session.save(path, &svg::document(&pictures)))
    }
}

#[derive(Args, Clone, Debug, Default)]
pub struct PageFlags {
    /// Write the report as one self-contained web page too
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl PageFlags {
    pub fn any(&self) -> bool {
        self.html.is_some()
    }

    /// Fails now, and not after the search, if the page could not be written.
    pub fn may_save(&self, session: &Session) -> Result<()> {
        self.html.iter().try_for_each(|path| session.may_save(path))
    }

    /// Writes the page, whose `body` is made only if it is asked for.
    pub fn save(&self, title: &str, body: impl FnOnce() -> Html, session: &Session) -> Result<()> {
        self.html.as_ref().map_or(Ok(()), |path| session.save(path, &html::page(title, &body())))
    }
}

/// Writes a suite that expects each of the counterexamples to stay unsound.
pub fn save_suite(path: &Path, kept: Vec<Kept<'_>>, session: &Session) -> Result<()> {
    if kept.is_empty() {
        session.note("note: no suite is written, since there is no counterexample");
        return Ok(());
    }
    let model = |name: &str| if is_cat_file(name) { files::as_named_in(path, name) } else { name.to_owned() };
    session.save(path, &suite::of_counterexamples(kept, model)?)
}
