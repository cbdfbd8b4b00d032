//! A picture as SVG.

use super::layout::Size;
use super::scene::{FONT, Mark, Pen, Point, Scene};
use super::{Colour, Picture};
use crate::report::escape;

fn path(points: &[Point]) -> String {
    points
        .iter()
        .map(|(x, y)| format!("{x:.1},{y:.1}"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn element(mark: &Mark) -> String {
    let ink = |pen: &Pen| {
        if pen.marked {
            Colour::MARKED.hex()
        } else {
            "black".to_owned()
        }
    };
    let stroke = |pen: &Pen| {
        let width = if pen.marked {
            r#" stroke-width="2.5""#
        } else {
            ""
        };
        format!(
            r#"stroke="{}"{width}{}"#,
            ink(pen),
            if pen.dashed {
                r#" stroke-dasharray="5 3""#
            } else {
                ""
            }
        )
    };
    match mark {
        Mark::Frame {
            corner: (x, y),
            size: Size { width, height },
            radius,
            fill,
            pen,
        } => {
            let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
            format!(
                r#"<rect {place} rx="{radius}" fill="{}" {}/>"#,
                fill.hex(),
                stroke(pen)
            )
        }
        Mark::Curve { points, pen } => {
            format!(
                r#"<path d="M{} C{}" fill="none" {}/>"#,
                path(&points[..1]),
                path(&points[1..]),
                stroke(pen)
            )
        }
        Mark::Arrowhead(points, pen) => format!(
            r#"<polygon points="{}" fill="{}"/>"#,
            path(points),
            ink(pen)
        ),
        Mark::Text {
            at: (x, y),
            centred,
            text,
        } => {
            let anchor = if *centred {
                r#" text-anchor="middle""#
            } else {
                ""
            };
            format!(
                r#"<text x="{x:.1}" y="{:.1}"{anchor}>{}</text>"#,
                y + FONT * 0.35,
                escape::html(text)
            )
        }
    }
}

impl Picture {
    /// An `svg` element with its caption, which stands as a file or within a page.
    pub fn svg(&self) -> String {
        let mut scene = Scene::of(self);
        scene.caption(self.caption());
        let (width, height) = (scene.size.width.ceil(), scene.size.height.ceil());
        let marks: String = scene
            .marks
            .iter()
            .map(|mark| element(mark) + "\n")
            .collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" \
             font-size=\"{FONT}\">\n<title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
             {marks}</svg>\n",
            escape::html(&self.title)
        )
    }
}
