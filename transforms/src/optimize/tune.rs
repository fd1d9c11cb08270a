//! Weakens or strengthens the orderings in the text of a file that is compiled, for all its clients at once.
//!
//! Each candidate is the edited text itself: it is compiled again, and every client is explored again. Its price is that
//! of the events which those explorations ran, so an ordering that no client reaches saves nothing and is left alone.
//!
//! A ticket lock with three SeqCst sites goes so. The store of `unlock` is dearest, and is tried as relaxed, which races,
//! and then as release, which holds. The load and the `fetch_add` follow, if the costs have anything to gain there.

use std::collections::BTreeMap;

use deorder_checker::explore::Stop;
use deorder_checker::machine::{Image, Op, Place};
use deorder_checker::program::{Kind, Mode};
use deorder_checker::text::Result;
use deorder_checker::verdict::whole::{Finding, Reference};
use deorder_checker::{Model, Options, Verdict};

use super::Costs;
use super::edit::{Setting, at_most};
use super::orderings::{Orderings, Site};

/// The language of the file, as far as the spelling of orderings goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Cpp,
    Rust,
}

pub struct Tuner<'a> {
    pub text: &'a str,
    pub language: Language,
    /// Compiles each client with this text in place of the file's.
    pub compile: &'a dyn Fn(&str) -> Result<Vec<Image>>,
    /// Whether a place lies in the file.
    pub is_in_file: &'a dyn Fn(&Place) -> bool,
    pub model: &'a Model,
    pub costs: &'a Costs,
    pub options: &'a Options,
}

/// One ordering that has changed.
#[derive(Clone, Debug)]
pub struct Change {
    pub line: u32,
    pub description: String,
    /// The price after it.
    pub price: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Tuned {
    pub text: String,
    pub changes: Vec<Change>,
    /// Before and after.
    pub prices: [u64; 2],
    /// The lines of the file that run a sequentially consistent event, and have no ordering to edit.
    pub unwritable: Vec<u32>,
    /// The lines with an ordering that no client reaches.
    pub unreached: Vec<u32>,
    /// How many orderings were not tried because no weaker one is cheaper.
    pub free: usize,
    /// Why something cheaper may have been missed.
    pub stop: Option<(Stop, Place)>,
}

/// Why a text will not do.
pub enum Objection {
    /// An execution of this client.
    Refuted(Box<(Finding, Image)>),
    Unknown(Stop, Place),
}

/// The price of the events that the clients run from one line.
#[derive(Clone, Copy, Default)]
struct Line {
    is_in_file: bool,
    price: u64,
    has_sc: bool,
}

type Profile = BTreeMap<(String, u32), Line>;

impl Tuner<'_> {
    /// Weakens what the clients allow. They must be free of bugs, and their outcomes must stay.
    pub fn weaken(&self) -> Result<Result<Tuned, Objection>> {
        let images = (self.compile)(self.text)?;
        let profile = match self.judge(&images, &[])? {
            Ok(profile) => profile,
            Err(objection) => return Ok(Err(objection)),
        };
        let references = images.iter().map(|image| Reference::of(image, image, self.model, self.options));
        let (orderings, references) = (self.orderings(), references.collect::<Result<Vec<Reference>>>()?);
        let start: Vec<Setting> = orderings.sites.iter().map(|site| Some(site.now)).collect();
        Ok(Ok(self.descend(&orderings, start, &profile, &references, false)))
    }

    /// Strengthens orderings until each client does only what its reference allows, or has no bug if there are none. No
    /// ordering of the result is stronger than it must be. The objection is to the text with every ordering at its strongest.
    pub fn repair(&self, references: &[Reference]) -> Result<Result<Tuned, Objection>> {
        match self.judge(&(self.compile)(self.text)?, references)? {
            Ok(_) => return Ok(Ok(Tuned { text: self.text.to_owned(), ..Tuned::default() })),
            Err(unknown @ Objection::Unknown(..)) => return Ok(Err(unknown)),
            Err(Objection::Refuted(_)) => {}
        }
        let orderings = self.orderings();
        let strongest = vec![Some(Mode::Sc); orderings.sites.len()];
        let judged = self.judge(&(self.compile)(&self.text_with(&orderings, &strongest, true))?, references)?;
        Ok(judged.map(|profile| self.descend(&orderings, strongest, &profile, references, true)))
    }

    fn orderings(&self) -> Orderings<'_> {
        Orderings::of(self.text, self.language == Language::Rust)
    }

    fn text_with(&self, orderings: &Orderings<'_>, settings: &[Setting], keeps_lines: bool) -> String {
        orderings.text(settings, keeps_lines, self.language == Language::Cpp)
    }

    /// What the clients run, if each does only what it may.
    fn judge(&self, images: &[Image], references: &[Reference]) -> Result<Result<Profile, Objection>> {
        let (mut profile, free_of_bugs) = (Profile::new(), Reference::free_of_bugs());
        for (index, image) in images.iter().enumerate() {
            let refinement = references.get(index).unwrap_or(&free_of_bugs).check(image, self.model, self.options)?;
            if let Some(finding) = refinement.reason {
                return Ok(Err(Objection::Refuted(Box::new((finding, image.clone())))));
            }
            if let Some((_, stop, place)) = refinement.stop {
                return Ok(Err(Objection::Unknown(
                    stop,
                    image.places.get(place as usize).cloned().unwrap_or_default(),
                )));
            }
            debug_assert_eq!(refinement.verdict, Verdict::Sound);
            let mut own = Profile::new();
            for reached in refinement.reached {
                let (place, price) = (&image.places[reached.place as usize], |kind, mode| self.costs.price(kind, mode));
                let (price, mode) = match image.code[reached.instruction as usize].op {
                    Op::AtomicLoad(_, mode) => (price(Kind::Read, mode), mode),
                    Op::AtomicStore(_, mode) => (price(Kind::Write, mode), mode),
                    Op::Update(_, mode, _) => (price(Kind::Update, mode), mode),
                    Op::Fence(mode) => (price(Kind::Fence, mode), mode),
                    Op::Exchange { success, failure, .. } => {
                        let for_failure = price(Kind::Read, failure).saturating_sub(price(Kind::Read, Mode::Rlx));
                        (price(Kind::Update, success) + for_failure, success)
                    }
                    _ => continue,
                };
                let line = own.entry((place.file.clone(), place.line)).or_default();
                *line = Line {
                    is_in_file: (self.is_in_file)(place),
                    price: line.price + price,
                    has_sc: line.has_sc || mode == Mode::Sc,
                };
            }
            for (key, line) in own {
                let known = profile.entry(key).or_insert(line);
                known.price = known.price.max(line.price);
            }
        }
        Ok(Ok(profile))
    }

    /// The price of a site at `setting`, if it is clear what the site is the ordering of.
    fn expected(&self, site: &Site, setting: Setting) -> Option<u64> {
        site.kind.map(|kind| setting.map_or(0, |mode| self.costs.price(kind, mode)))
    }

    /// Takes each site in turn to its weakest legal setting. The models are monotone, so what fails once stays illegal.
    /// A repair goes no lower than the text's own ordering, and goes there even if that saves nothing.
    fn descend(
        &self,
        orderings: &Orderings<'_>,
        mut settings: Vec<Setting>,
        start: &Profile,
        references: &[Reference],
        repairs: bool,
    ) -> Tuned {
        let (sites, mut tuned, mut profile) = (&orderings.sites, Tuned::default(), start.clone());
        // A weaker program may run more lines, and they are not held against it.
        let price =
            |profile: &Profile| start.keys().filter_map(|key| profile.get(key)).map(|line| line.price).sum::<u64>();
        let lines_in_file = || start.iter().filter(|(_, line)| line.is_in_file).map(|(key, line)| (key.1, line));
        let mut order: Vec<usize> = (0..sites.len()).collect();
        let gain = |site: &Site| {
            self.expected(site, Some(Mode::Sc))
                .unwrap_or(0)
                .saturating_sub(self.expected(site, site.settings()[0]).unwrap_or(0))
        };
        order.sort_by_key(|&index| (!sites[index].is_failure, std::cmp::Reverse(gain(&sites[index]))));
        let mut savings = Vec::new();
        for index in order {
            let (site, now) = (&sites[index], settings[index]);
            let is_weaker = |&setting: &Setting| {
                setting != now && at_most(setting, now) && (!repairs || at_most(Some(site.now), setting))
            };
            // C, and C++ before C++17, forbid a compare-and-swap whose failure is stronger than its success.
            let failure = sites.get(index + 1).filter(|next| next.is_failure && self.language != Language::Rust);
            let covers_failure = |&setting: &Setting| {
                let is_as_written = |next: &Site| (setting, settings[index + 1]) == (Some(site.now), Some(next.now));
                failure.is_none_or(|next| at_most(settings[index + 1], setting) || is_as_written(next))
            };
            let weaker: Vec<Setting> = site.settings().into_iter().filter(is_weaker).filter(covers_failure).collect();
            let may_save = |&setting: &Setting| {
                repairs || site.kind.is_none() || self.expected(site, setting) < self.expected(site, now)
            };
            tuned.free += usize::from(!weaker.is_empty() && !weaker.iter().any(may_save));
            for setting in weaker.into_iter().filter(may_save) {
                if let Some(stop) = self.options.budget.spent() {
                    tuned.stop = Some((stop, Place::default()));
                    break;
                }
                settings[index] = setting;
                // An ordering that does not suit its operation does not compile.
                let judged = (self.compile)(&self.text_with(orderings, &settings, true))
                    .and_then(|images| self.judge(&images, references));
                log::debug!(
                    "line {}: {}: {}",
                    site.lines.end - 1,
                    describe(site, setting),
                    if matches!(judged, Ok(Ok(_))) { "holds" } else { "no" }
                );
                match judged {
                    Ok(Ok(new)) if repairs || price(&new) < price(&profile) => {
                        savings.push((index, price(&profile).saturating_sub(price(&new))));
                        profile = new;
                        break;
                    }
                    Ok(Ok(_))
                        if site.kind.is_some() && !lines_in_file().any(|(line, _)| site.lines.contains(&line)) =>
                    {
                        settings[index] = now;
                        tuned.unreached.push(site.lines.end - 1);
                        break;
                    }
                    Ok(Err(Objection::Unknown(stop, place))) => tuned.stop = tuned.stop.take().or(Some((stop, place))),
                    _ => {}
                }
                settings[index] = now;
            }
        }
        // What the clients and the standard library run from other lines is no part of the price that is shown.
        let has_site = |line: u32| sites.iter().any(|site| site.lines.contains(&line));
        let counts = |(key, line): &(&(String, u32), &Line)| {
            line.is_in_file && has_site(key.1) || profile.get(*key).is_none_or(|end| end.price != line.price)
        };
        let mut total: u64 = start.iter().filter(counts).map(|(_, line)| line.price).sum();
        let change = |index: usize, price| Change {
            line: sites[index].lines.end - 1,
            description: describe(&sites[index], settings[index]),
            price,
        };
        if repairs {
            let raised: Vec<usize> =
                (0..sites.len()).filter(|&index| settings[index] != Some(sites[index].now)).collect();
            let extra = |&index: &usize| {
                self.expected(&sites[index], settings[index])
                    .unwrap_or(0)
                    .saturating_sub(self.expected(&sites[index], Some(sites[index].now)).unwrap_or(0))
            };
            total = total
                .saturating_sub(price(start).saturating_sub(price(&profile)) + raised.iter().map(extra).sum::<u64>());
            tuned.prices[0] = total;
            for index in raised {
                total += extra(&index);
                tuned.changes.push(change(index, total));
            }
        } else {
            tuned.prices[0] = total;
            for (index, saving) in savings {
                total = total.saturating_sub(saving);
                tuned.changes.push(change(index, total));
            }
            let still_sc = profile.iter().filter(|(_, line)| line.is_in_file && line.has_sc).map(|(key, _)| key.1);
            tuned.unwritable = still_sc.filter(|&line| !has_site(line)).collect();
        }
        tuned.unreached.sort_unstable();
        tuned.unreached.dedup();
        tuned.prices[1] = total;
        Tuned { text: self.text_with(orderings, &settings, false), ..tuned }
    }
}

fn describe(site: &Site, setting: Setting) -> String {
    let of = match (site.kind, site.is_failure) {
        (None, _) => String::new(),
        (_, false) => format!(" of `{}`", site.call),
        (_, true) => format!(" of a failed `{}`", site.call),
    };
    match setting {
        Some(mode) => format!("{}{of} becomes {}", site.name(site.now), site.name(mode)),
        None => format!("remove `{}`", site.call),
    }
}
