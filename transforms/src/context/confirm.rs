//! Turns a suspect execution into closed programs, and asks plain `check` about them.

use deorder_checker::explore::Stop;
use deorder_checker::program::{Kind, Mode};
use deorder_checker::{Verdict, check};

use super::Counterexample;
use super::executions::Execution;
use super::fragment::shape::{Problem, UNREAD, Valuation};
use super::fragment::trace::End;
use super::fragment::{Pair, Problems};
use super::layout::{Item, Layout};
use super::scene::{Action, Scene, Stage, smallest};
use super::setting::Setting;

/// What came of a suspect.
pub enum Trial {
    Confirmed(Scene, Box<Counterexample>),
    /// The source has the behaviour after all.
    Cleared,
    /// The source has a race.
    Vacuous,
    /// The programs do not meet the conditions.
    Excluded,
    Unknown(Stop),
}

/// One problem of one pair.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub setting: &'a Setting<'a>,
    pub pair: &'a Pair<'a>,
    pub problems: &'a Problems,
    pub problem: &'a Problem,
}

/// How to choose the values that the target's run does not read.
#[derive(Clone, Copy)]
enum Values {
    Small,
    /// Far from all that the fragments mention, as the search took them to be.
    Far,
    /// Such that the source does not fault on them.
    Harmless,
}

impl Case<'_> {
    pub fn play(&self, scene: Scene) -> Trial {
        let (search, stage) = (&self.setting.search, Stage(Some((self.pair, &self.problem.cells))));
        let [source, target] = [0, 1].map(|side| stage.program(&scene, side));
        if !search.conditions.iter().all(|condition| condition.holds(&source)) {
            return Trial::Excluded;
        }
        match check(&source, search.source_model, &target, search.target_model, &search.options.serial()) {
            Err(error) => Trial::Unknown(Stop::Other(format!(
                "a context that looks like a counterexample cannot be checked: {error}"
            ))),
            Ok(refinement) => match (refinement.verdict, &refinement.stop) {
                (Verdict::Unsound, _) => {
                    Trial::Confirmed(scene, Box::new(Counterexample { source, target, refinement }))
                }
                (_, Some((_, stop))) => Trial::Unknown(stop.clone()),
                _ if refinement.vacuous => Trial::Vacuous,
                _ => Trial::Cleared,
            },
        }
    }

    /// Tries the programs that can show `execution`.
    pub fn confirm(&self, layout: &Layout, execution: &Execution, modes: &[Mode]) -> Trial {
        let (mut tried, mut verdict) = (Vec::new(), None);
        for values in [Values::Small, Values::Far, Values::Harmless] {
            let scene = self.scene(layout, execution, modes, values);
            let needless = matches!(values, Values::Harmless) && !matches!(verdict, Some(Trial::Unknown(_)));
            if needless || tried.contains(&scene) {
                continue;
            }
            tried.push(scene.clone());
            match self.variants(scene, execution) {
                trial @ (Trial::Confirmed(..) | Trial::Excluded) => return trial,
                Trial::Unknown(_) if verdict.is_some() => {}
                trial => verdict = Some(trial),
            }
        }
        verdict.unwrap_or(Trial::Cleared)
    }

    fn variants(&self, mut scene: Scene, execution: &Execution) -> Trial {
        let mut trial = self.play(scene.clone());
        if matches!(trial, Trial::Vacuous | Trial::Unknown(_)) && scene.guarded() != scene {
            scene = scene.guarded();
            trial = self.play(scene.clone());
        }
        if !matches!(trial, Trial::Cleared) {
            return trial;
        }
        let can_race = self.setting.modes(Kind::Write).contains(&Mode::Na) && !self.setting.constructs;
        let last = match self.problem.shape.end {
            End::Blocked => (can_race && scene.threads() > 1).then(|| Scene { trap: true, ..scene.guarded() }),
            _ => self.observed(scene, execution),
        };
        last.map(|scene| self.play(scene)).filter(|last| matches!(last, Trial::Confirmed(..))).unwrap_or(trial)
    }

    /// The scene with a thread that reads three writes of a location in their order, which no final value shows.
    fn observed(&self, mut scene: Scene, execution: &Execution) -> Option<Scene> {
        let (thread, mode) = (scene.threads(), self.setting.ordinary_modes(Kind::Read).next()?);
        let crowded = execution.graph.iter().find(|node| node.mo.count_ones() >= 3)?.location;
        let reachable = self.problem.shape.locations.get(crowded?).is_none_or(|place| place.shared);
        let item = Item::new(thread, false, Kind::Read, crowded);
        scene.actions.extend([Action { item, mode, read: 0, written: 0, cas: false }; 2]);
        (reachable && thread < self.setting.search.bounds.threads).then_some(scene)
    }

    fn scene(&self, layout: &Layout, execution: &Execution, modes: &[Mode], values: Values) -> Scene {
        // The best valuation has its zeros in the initial writes.
        let oddities = |valuation: &&Valuation| {
            let writes =
                execution.graph.iter().zip(&execution.values).filter(|(node, token)| node.writes && **token < UNREAD);
            let value = |location: Option<usize>, token: u8| valuation.values.get(location?)?.get(usize::from(token));
            writes.filter(|(node, token)| (value(node.location, **token) == Some(&0)) != node.thread.is_none()).count()
        };
        let unread = |location: usize, known: &[i64], initial: bool| {
            let cell = self.problem.cells.get(location);
            let harmless = cell.and_then(|cell| self.problems.harmless.get(cell));
            let choice = match values {
                Values::Small => None,
                Values::Far => {
                    (103..).step_by(2).find(|&value| !known.contains(&value) && !self.pair.uses.mentions(value))
                }
                Values::Harmless => {
                    harmless.and_then(|all| all.iter().find(|value| !known.contains(value)).or(all.first())).copied()
                }
            };
            let value = choice.unwrap_or_else(|| smallest(known, initial));
            let width = cell.and_then(|&cell| self.pair.width(&self.pair.memory().cells[cell].name));
            width.map_or(value, |width| width.wrap(value))
        };
        let valuation = self.problem.valuations.iter().min_by_key(oddities);
        Scene::new(layout, execution, modes, valuation.unwrap_or(&Valuation::default()), &unread)
    }
}
