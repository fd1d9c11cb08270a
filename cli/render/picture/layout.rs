//! Where the boxes, the arrows and their labels go.
//!
//! Boxes stand on a grid. Each arrow then takes the bend, and its label the place along it, that
//! run into the fewest things drawn before.

use std::collections::BTreeMap;

use super::{Arrow, Picture};

/// The width of a character of a box's text, and of a label's.
const BOX_CHAR: f64 = 7.9;
const LABEL_CHAR: f64 = 7.4;
const BOX_HEIGHT: f64 = 28.0;
const ROW: f64 = 96.0;
const COLUMN_GAP: f64 = 104.0;
const SAMPLES: usize = 48;
/// Past this many boxes, the search for good bends would take longer than anyone looks at the picture.
const MOST_SEARCHED: usize = 120;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    fn towards(self, other: Point, part: f64) -> Point {
        Point { x: self.x + (other.x - self.x) * part, y: self.y + (other.y - self.y) * part }
    }

    pub fn distance(self, other: Point) -> f64 {
        // Unlike `hypot`, `sqrt` rounds alike on every platform, so a picture is the same everywhere.
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        (dx * dx + dy * dy).sqrt()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    fn near(&self, point: Point, margin: f64) -> bool {
        self.overlaps(&Rect { centre: point, width: 0.0, height: 0.0 }, margin)
    }

    pub fn overlaps(&self, other: &Rect, margin: f64) -> bool {
        (self.centre.x - other.centre.x).abs() < (self.width + other.width) / 2.0 + margin
            && (self.centre.y - other.centre.y).abs() < (self.height + other.height) / 2.0 + margin
    }

    pub fn corner(&self) -> Point {
        Point { x: self.centre.x - self.width / 2.0, y: self.centre.y - self.height / 2.0 }
    }
}

/// A quadratic curve from the edge of one box to the edge of another, with its label.
pub struct Route {
    pub curve: [Point; 3],
    pub label: Rect,
}

pub struct Layout {
    pub boxes: Vec<Rect>,
    /// The heading of each thread's column.
    pub headings: Vec<(String, Rect)>,
    pub routes: Vec<Route>,
    /// What holds all of it.
    pub bounds: Rect,
}

fn text_rect(centre: Point, text: &str, char_width: f64, padding: f64, height: f64) -> Rect {
    Rect { centre, width: text.chars().count() as f64 * char_width + padding, height }
}

/// The blossom of a quadratic curve: `blossom(c, t, t)` is the point at `t`, and `blossom(c, s, t)` controls the part between.
fn blossom([start, control, end]: [Point; 3], s: f64, t: f64) -> Point {
    start.towards(control, s).towards(control.towards(end, s), t)
}

fn samples(curve: [Point; 3]) -> impl Iterator<Item = Point> + Clone {
    (0..=SAMPLES).map(move |index| index as f64 / SAMPLES as f64).map(move |t| blossom(curve, t, t))
}

impl Layout {
    pub fn of(picture: &Picture) -> Layout {
        let origin = Rect { centre: Point { x: 0.0, y: 0.0 }, width: 0.0, height: 0.0 };
        let mut layout = Layout { boxes: Vec::new(), headings: Vec::new(), routes: Vec::new(), bounds: origin };
        layout.place_boxes(picture);
        let mut drawn: Vec<Point> = Vec::new();
        for arrow in &picture.arrows {
            let route = layout.route(arrow, &drawn);
            drawn.extend(samples(route.curve));
            layout.routes.push(route);
        }
        // Now that every arrow is there, labels can move out from under the later ones.
        for (index, arrow) in picture.arrows.iter().enumerate().filter(|_| picture.nodes.len() <= MOST_SEARCHED) {
            let own = index * (SAMPLES + 1)..(index + 1) * (SAMPLES + 1);
            let others = [&drawn[..own.start], &drawn[own.end..]].concat();
            layout.routes[index].label.width = -1e9;
            layout.routes[index].label = layout.label(arrow, layout.routes[index].curve, &others).1;
        }
        let rects = layout.obstacles().chain(layout.routes.iter().map(|route| &route.label));
        let corners = rects.flat_map(|rect| [rect.corner(), rect.corner().towards(rect.centre, 2.0)]);
        let (low, high) =
            corners.chain(drawn).fold((Point { x: f64::MAX, y: f64::MAX }, origin.centre), |(low, high), point| {
                (
                    Point { x: low.x.min(point.x), y: low.y.min(point.y) },
                    Point { x: high.x.max(point.x), y: high.y.max(point.y) },
                )
            });
        if !layout.boxes.is_empty() {
            layout.bounds = Rect { centre: low.towards(high, 0.5), width: high.x - low.x, height: high.y - low.y };
        }
        layout
    }

    fn obstacles(&self) -> impl Iterator<Item = &Rect> {
        self.boxes.iter().chain(self.headings.iter().map(|(_, rect)| rect))
    }

    fn place_boxes(&mut self, picture: &Picture) {
        let origin = self.bounds.centre;
        self.boxes =
            picture.nodes.iter().map(|node| text_rect(origin, &node.text, BOX_CHAR, 16.0, BOX_HEIGHT)).collect();
        let mut threads: BTreeMap<usize, BTreeMap<usize, Vec<usize>>> = BTreeMap::new();
        for (index, node) in picture.nodes.iter().enumerate() {
            if let Some(thread) = node.thread {
                threads.entry(thread).or_default().entry(node.depth).or_default().push(index);
            }
        }
        let has_initial = picture.nodes.iter().any(|node| node.thread.is_none());
        let (mut left, top) = (0.0, if has_initial { 40.0 + ROW * 0.85 } else { 40.0 });
        for (thread, rows) in threads {
            let lane = rows.values().flatten().map(|&index| self.boxes[index].width).fold(0.0, f64::max) + COLUMN_GAP;
            let width = lane * rows.values().map(Vec::len).max().unwrap_or(1) as f64;
            for (&depth, row) in &rows {
                for (place, &index) in row.iter().enumerate() {
                    let x = left + width * (place as f64 + 0.5) / row.len() as f64;
                    self.boxes[index].centre = Point { x, y: top + ROW * depth as f64 };
                }
            }
            let heading = format!("thread {thread}");
            let rect = text_rect(Point { x: left + width / 2.0, y: 0.0 }, &heading, BOX_CHAR, 4.0, 16.0);
            self.headings.push((heading, rect));
            left += width;
        }
        self.place_initial_writes(picture);
    }

    /// Puts each initial write above its readers, and to the side of one that is not first in its thread.
    fn place_initial_writes(&mut self, picture: &Picture) {
        let mut wishes: Vec<(f64, usize)> = Vec::new();
        for index in (0..picture.nodes.len()).filter(|&index| picture.nodes[index].thread.is_none()) {
            let readers = picture.arrows.iter().filter(|arrow| arrow.from == index).map(|arrow| {
                let (reader, hidden) = (self.boxes[arrow.to], picture.nodes[arrow.to].depth > 0);
                reader.centre.x + if hidden { (reader.width + COLUMN_GAP) / 2.0 } else { 0.0 }
            });
            wishes.push((readers.clone().sum::<f64>() / readers.count().max(1) as f64, index));
        }
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = f64::MIN;
        for (wish, index) in wishes {
            let half = self.boxes[index].width / 2.0;
            self.boxes[index].centre = Point { x: wish.max(free + half), y: 40.0 };
            free = self.boxes[index].centre.x + half + 24.0;
        }
    }

    fn route(&self, arrow: &Arrow, drawn: &[Point]) -> Route {
        let searched = self.boxes.len() <= MOST_SEARCHED;
        let bends =
            [0.0, 36.0, 64.0, 100.0, 140.0, 190.0, 250.0, 330.0].into_iter().flat_map(|bend| [bend, -bend]).skip(1);
        let candidates = bends.skip(if searched || arrow.relation == "po" { 0 } else { 7 }).take(if searched {
            usize::MAX
        } else {
            1
        });
        let scored = candidates.map(|bend: f64| {
            let curve = self.curve(arrow, bend);
            let (label_cost, label) = self.label(arrow, curve, if searched { drawn } else { &[] });
            let mut cost = label_cost + bend.abs() / 25.0;
            for point in samples(curve).filter(|_| searched) {
                let foreign = self.obstacles().enumerate().filter(|(index, _)| ![arrow.from, arrow.to].contains(index));
                cost += 30.0 * foreign.filter(|(_, rect)| rect.near(point, 7.0)).count() as f64;
                cost += 4.0 * self.routes.iter().filter(|route| route.label.near(point, 1.0)).count() as f64;
                cost += f64::from(u8::from(
                    drawn.iter().any(|other| (other.x - point.x).abs() < 6.0 && (other.y - point.y).abs() < 6.0),
                ));
            }
            (cost, Route { curve, label })
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is at least one bend").1
    }

    /// The part outside both boxes of the curve between their centres that `bend` pulls aside.
    fn curve(&self, arrow: &Arrow, bend: f64) -> [Point; 3] {
        let (from, to) = (self.boxes[arrow.from], self.boxes[arrow.to]);
        let (start, end) = (from.centre, to.centre);
        if arrow.from == arrow.to {
            let side = |dx: f64, dy: f64| Point { x: start.x + from.width / 2.0 + dx, y: start.y + dy };
            return [side(2.0, -10.0), side(70.0, 0.0), side(2.0, 10.0)];
        }
        let (middle, scale) = (start.towards(end, 0.5), bend / start.distance(end));
        let whole =
            [start, Point { x: middle.x + (start.y - end.y) * scale, y: middle.y + (end.x - start.x) * scale }, end];
        let steps = (0..=400).map(|step| f64::from(step) / 400.0);
        let leaves = steps.clone().find(|&t| !from.near(blossom(whole, t, t), 2.0)).unwrap_or(0.0);
        let enters = steps.rev().find(|&t| !to.near(blossom(whole, t, t), 3.0)).unwrap_or(1.0);
        [blossom(whole, leaves, leaves), blossom(whole, leaves, enters), blossom(whole, enters, enters)]
    }

    /// The best place on `curve` for the arrow's label, and how bad it is.
    fn label(&self, arrow: &Arrow, curve: [Point; 3], drawn: &[Point]) -> (f64, Rect) {
        let text = arrow.label();
        let places = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82].into_iter().enumerate().map(|(rank, t)| {
            let rect = text_rect(blossom(curve, t, t), &text, LABEL_CHAR, 6.0, 16.0);
            let covered = self
                .obstacles()
                .chain(self.routes.iter().map(|route| &route.label))
                .filter(|other| other.overlaps(&rect, 2.0));
            let crossed = drawn.iter().filter(|&&point| rect.near(point, 4.0));
            (1000.0 * covered.count() as f64 + 3.0 * crossed.count() as f64 + 0.1 * rank as f64, rect)
        });
        places.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are places to choose from")
    }
}

#[cfg(test)]
mod tests {
    use deorder_checker::explore::{Goal, Task, compile, explore};
    use deorder_checker::generate::Shape;
    use deorder_checker::{Model, Options};

    use super::*;

    #[test]
    fn nothing_written_overlaps() {
        let (model, options) = (Model::builtin("rc11ex86").unwrap(), Options::default());
        let shape = Shape { threads: 4, events: 9, par: true, ..Shape::new(model.kinds()) };
        let mut drawn = 0;
        for seed in 0..60 {
            let code = compile(&shape.program(seed), &model, &options).unwrap();
            let goal = Goal::Find(&|row| row.iter().sum::<i64>() % 2 == 1);
            let Some(witness) = explore(Task { code: &code, model: &model, options: &options, goal }).found else {
                continue;
            };
            let layout = Layout::of(&Picture::of_witness("", &witness, &code.origin));
            let rects: Vec<&Rect> = layout.obstacles().chain(layout.routes.iter().map(|route| &route.label)).collect();
            for (index, rect) in rects.iter().enumerate() {
                assert!(!rects[..index].iter().any(|other| other.overlaps(rect, 0.0)), "seed {seed}");
            }
            drawn += 1;
        }
        assert!(drawn > 30);
    }
}
