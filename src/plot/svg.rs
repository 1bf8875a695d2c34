//! The few SVG elements that the pictures need. Lengths are in pixels, from the top left.

pub(super) type Point = (f64, f64);

/// An estimate, since SVG cannot measure text.
pub(super) fn width_of(text: &str) -> f64 {
    7.5 * text.chars().count() as f64
}

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub(super) enum Alignment {
    Start,
    Middle,
    End,
    /// The middle, of a text that runs upwards.
    Upright,
}

/// Whatever `words` holds, it stays text.
pub(super) fn text(words: &str, (x, y): Point, size: u32, anchor: Alignment) -> String {
    let is_allowed =
        |letter: &char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    let words: String =
        words.chars().map(|letter| if is_allowed(&letter) { letter } else { ' ' }).collect();
    let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (anchor, angle) = match anchor {
        Alignment::Start => ("start", 0),
        Alignment::Middle => ("middle", 0),
        Alignment::End => ("end", 0),
        Alignment::Upright => ("middle", -90),
    };
    let place = format!(r#"transform="translate({x:.1} {y:.1}) rotate({angle})" dy=".35em""#);
    format!(r#"<text {place} font-size="{size}" text-anchor="{anchor}">{words}</text>"#) + "\n"
}

/// A line through `points`, which breaks at those that are not finite. A part too short to see is a dot.
pub(super) fn line(points: impl IntoIterator<Item = Point>, style: &str) -> String {
    /// Viewers cannot draw much further from the origin.
    const FAR: f64 = 1e5;
    // The point of the way to `other` from which on it lies within that distance.
    let near = |(x, y): Point, other: Point| {
        let part = |own: f64, other: f64| {
            if own.abs() > FAR { (own - FAR.copysign(own)) / (own - other) } else { 0.0 }
        };
        let share = part(x, other.0).max(part(y, other.1)).clamp(0.0, 1.0);
        let [x, y] = [x + share * (other.0 - x), y + share * (other.1 - y)]
            .map(|value| value.clamp(-FAR, FAR));
        format!("{x:.1} {y:.1}")
    };
    let (points, mut path): (Vec<Point>, _) = (points.into_iter().collect(), String::new());
    for run in points.split(|(x, y)| !(x.is_finite() && y.is_finite())) {
        if let [(x, y), rest @ ..] = run
            && rest.iter().all(|other| (other.0 - x).hypot(other.1 - y) < 1.0)
            && x.abs().max(y.abs()) <= FAR
        {
            path += &format!("M{:.1} {y:.1}a1 1 0 1 0 2 0a1 1 0 1 0-2 0", x - 1.0);
        }
        let mut pen = String::new();
        for pair in run.windows(2) {
            let start = near(pair[0], pair[1]);
            path += &if start == pen { String::new() } else { format!("M{start}") };
            pen = near(pair[1], pair[0]);
            path += &format!("L{pen}");
        }
    }
    format!(r#"<path d="{path}" fill="none" {style}/>"#) + "\n"
}

/// `content` with its origin moved to `(x, y)`, and cut off beyond `(width, height)`.
pub(super) fn window((x, y): Point, (width, height): Point, content: &str) -> String {
    format!(r#"<svg x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}">{content}</svg>"#)
        + "\n"
}

/// `content`, shown only during its turn among `count` frames. A still viewer shows the first.
pub(super) fn frame(index: usize, count: usize, content: &str) -> String {
    const FRAMES_A_SECOND: f64 = 15.0;
    if count == 1 {
        return content.into();
    }
    let [start, end] = [index, index + 1].map(|frames| frames as f64 / count as f64);
    let (at_rest, seconds) =
        (if index == 0 { "visible" } else { "hidden" }, count as f64 / FRAMES_A_SECOND);
    let timing =
        format!(r#"keyTimes="0;{start:.6};{end:.6}" dur="{seconds:.3}s" repeatCount="indefinite""#);
    format!(
        r#"<g visibility="{at_rest}"><animate attributeName="visibility" values="hidden;visible;hidden" calcMode="discrete" {timing}/>{content}</g>"#
    )
}

pub(super) fn document((width, height): Point, content: &str) -> String {
    let size = format!(r#"width="{width}" height="{height}""#);
    let style = r#"font-family="sans-serif" stroke-linejoin="round""#;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" {style}><rect {size} fill="white"/>{content}</svg>"#
    ) + "\n"
}
