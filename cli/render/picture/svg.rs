//! Pictures as SVG, which needs no style sheet, font or script from elsewhere.

use super::layout::{Layout, Point, Rect};
use super::{Arrow, Picture};
use crate::render::escape;

const MARGIN: f64 = 16.0;
const TITLE_HEIGHT: f64 = 34.0;
const TITLE_CHAR: f64 = 9.2;
/// The width of a character of the caption, the height of its lines, and the length of an arrow in its legend.
const CAPTION_CHAR: f64 = 7.3;
const CAPTION_LINE: f64 = 18.0;
const SAMPLE: f64 = 44.0;
const HIGHLIGHT: &str = "#ffe9a8";

/// One `<svg>` element with the pictures side by side.
pub fn document(pictures: &[Picture]) -> String {
    let (mut body, mut width, mut height) = (String::new(), 0.0, 0.0_f64);
    for picture in pictures {
        let layout = Layout::of(picture);
        let own_width = layout.bounds.width.max(picture.title.chars().count() as f64 * TITLE_CHAR) + 2.0 * MARGIN;
        let (middle, corner) = (width + own_width / 2.0, layout.bounds.corner());
        if width > 0.0 {
            body += &format!("<line x1=\"{width:.0}\" x2=\"{width:.0}\" y2=\"100%\" stroke=\"#bbbbbb\"/>\n");
        }
        body += &text(Point { x: middle, y: MARGIN + 4.0 }, &picture.title, " font-size=\"15\" font-weight=\"bold\"");
        let (dx, dy) = (middle - layout.bounds.centre.x, MARGIN + TITLE_HEIGHT - corner.y);
        body += &format!("<g transform=\"translate({dx:.0} {dy:.0})\">\n{}</g>\n", drawing(picture, &layout));
        let top = layout.bounds.height + TITLE_HEIGHT + 2.0 * MARGIN;
        let (caption, caption_height) = caption(picture, own_width - 2.0 * MARGIN);
        let (left, style) = (width + MARGIN, "font-size=\"12\" text-anchor=\"start\"");
        body += &format!("<g transform=\"translate({left:.0} {top:.0})\" {style}>\n{caption}</g>\n");
        width += own_width;
        height = height.max(top + caption_height + MARGIN);
    }
    let titles: Vec<&str> = pictures.iter().map(|picture| picture.title.as_str()).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        escape(&titles.join("; "))
    )
}

/// The legend and the source lines, wrapped to `width`, with the height that they take.
fn caption(picture: &Picture, width: f64) -> (String, f64) {
    let (mut body, mut at) = (String::new(), Point { x: 0.0, y: CAPTION_LINE / 2.0 });
    for (arrow, meaning) in picture.legend() {
        let words = format!("{}: {meaning}", arrow.relation);
        let length = SAMPLE + (words.len() + 4) as f64 * CAPTION_CHAR;
        if at.x > 0.0 && at.x + length > width {
            at = Point { x: 0.0, y: at.y + CAPTION_LINE };
        }
        let along = |part: f64| Point { x: at.x + SAMPLE * part, ..at };
        body += &line(&Arrow { relation: arrow.relation.clone(), step: None, ..*arrow }, [0.0, 0.5, 1.0].map(along));
        body += &text(along(1.15), &words, "");
        at.x += length;
    }
    let marked =
        picture.arrows.iter().any(|arrow| arrow.step.is_some()).then_some("The numbered edges break the axiom.");
    for sentence in marked.into_iter().chain(picture.lines.iter().map(String::as_str)) {
        for part in sentence.chars().collect::<Vec<char>>().chunks((width / CAPTION_CHAR).max(1.0) as usize) {
            at = Point { x: 0.0, y: at.y + CAPTION_LINE };
            body += &text(at, &part.iter().collect::<String>(), " fill=\"#444444\"");
        }
    }
    (body, at.y + CAPTION_LINE / 2.0)
}

fn drawing(picture: &Picture, layout: &Layout) -> String {
    let mut body: String =
        layout.headings.iter().map(|(heading, rect)| text(rect.centre, heading, " fill=\"#555555\"")).collect();
    let routes = || picture.arrows.iter().zip(&layout.routes);
    for (_, route) in routes().filter(|(arrow, _)| arrow.stands_out()) {
        body +=
            &format!("<path d=\"{}\" fill=\"none\" stroke=\"{HIGHLIGHT}\" stroke-width=\"10\"/>\n", path(route.curve));
    }
    body.extend(routes().map(|(arrow, route)| line(arrow, route.curve)));
    for (node, place) in picture.nodes.iter().zip(&layout.boxes) {
        let (fill, border) =
            if node.marked { (HIGHLIGHT, 2.5) } else { (if node.thread.is_some() { "white" } else { "#eeeeee" }, 1.0) };
        body += &rect(place, &format!("fill=\"{fill}\" stroke=\"#222222\" stroke-width=\"{border}\""));
        body += &text(place.centre, &node.text, "");
    }
    for (arrow, route) in routes() {
        let (fill, weight) = if arrow.stands_out() { (HIGHLIGHT, "bold") } else { ("white", "normal") };
        body += &rect(&route.label, &format!("fill=\"{fill}\""));
        body += &text(
            route.label.centre,
            &arrow.label(),
            &format!(" font-size=\"12\" font-weight=\"{weight}\" fill=\"{}\"", arrow.style().0),
        );
    }
    body
}

fn path([start, control, end]: [Point; 3]) -> String {
    format!("M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}", start.x, start.y, control.x, control.y, end.x, end.y)
}

fn line(arrow: &Arrow, curve: [Point; 3]) -> String {
    let (colour, dashes) = arrow.style();
    let dashes = dashes.map(|dashes| format!(" stroke-dasharray=\"{dashes}\"")).unwrap_or_default();
    let (width, size) = if arrow.stands_out() { (2.8, 12.0) } else { (1.3, 9.0) };
    let mut text =
        format!("<path d=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n", path(curve));
    // A race has no direction, so both its ends get a head.
    for tip in [curve[2], curve[0]].into_iter().take(if arrow.relation == "race" { 2 } else { 1 }) {
        let scale = size / tip.distance(curve[1]).max(0.01);
        let (dx, dy) = ((curve[1].x - tip.x) * scale, (curve[1].y - tip.y) * scale);
        let wing = |side: f64| format!("{:.1} {:.1}", tip.x + dx - dy * side, tip.y + dy + dx * side);
        text +=
            &format!("<path d=\"M{:.1} {:.1}L{}L{}Z\" fill=\"{colour}\"/>\n", tip.x, tip.y, wing(0.42), wing(-0.42));
    }
    text
}

fn rect(place: &Rect, paint: &str) -> String {
    let Point { x, y } = place.corner();
    format!(
        "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"4\" {paint}/>\n",
        place.width, place.height
    )
}

fn text(centre: Point, content: &str, attributes: &str) -> String {
    format!("<text x=\"{:.0}\" y=\"{:.0}\"{attributes}>{}</text>\n", centre.x, centre.y + 4.0, escape(content))
}
