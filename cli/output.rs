//! Flags that ask for a file besides the report: a picture or a page.

use std::path::PathBuf;

use clap::Args;
use deorder_checker::text::Result;

use crate::render::html::{self, Html};
use crate::render::picture::{Picture, dot, svg};
use crate::session::Session;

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
    /// Fails now, and not after the search, if the page could not be written.
    pub fn may_save(&self, session: &Session) -> Result<()> {
        self.html.iter().try_for_each(|path| session.may_save(path))
    }

    /// Writes the page, whose `body` is made only if it is asked for.
    pub fn save(&self, title: &str, body: impl FnOnce() -> Html, session: &Session) -> Result<()> {
        self.html.as_ref().map_or(Ok(()), |path| session.save(path, &html::page(title, &body())))
    }
}
