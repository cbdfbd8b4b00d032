//! A picture as TikZ, with the layout of the SVG.

use unicode_width::UnicodeWidthStr;

use super::scene::{COLUMN, Mark, Pen, Point, Scene};
use super::{Colour, Picture};
use crate::report::escape;

/// Points for a pixel, at which a column of the 10-point typewriter font has its room.
const SCALE: f64 = 0.67;
/// In pixels. TeX has no length above 16,383 points, so a larger picture is shrunk to this.
const LARGEST: f64 = 12_000.0;

impl Picture {
    /// The picture, shrunk to the page if need be, and its caption.
    pub fn tikz(&self) -> String {
        let scene = Scene::of(self);
        let shrink = (LARGEST / scene.size.width.max(scene.size.height)).min(1.0);
        let point = |&(x, y): &Point| format!("({:.1},{:.1})", x * shrink, y * shrink);
        let rgb =
            |Colour(red, green, blue)| format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}");
        let style = |pen: &Pen| {
            let marked = if pen.marked {
                format!(", very thick, color={}", rgb(Colour::MARKED))
            } else {
                String::new()
            };
            format!("{}{marked}", if pen.dashed { "dashed" } else { "solid" })
        };
        let command = |mark: &Mark| match mark {
            Mark::Frame {
                corner,
                size,
                radius,
                fill,
                pen,
            } => format!(
                "\\draw[{}, fill={}, rounded corners={:.1}pt] {} rectangle {};\n",
                style(pen),
                rgb(*fill),
                radius * SCALE * shrink,
                point(corner),
                point(&(corner.0 + size.width, corner.1 + size.height))
            ),
            Mark::Curve { points, pen } => {
                let segment = |p: &[Point]| {
                    format!(
                        " .. controls {} and {} .. {}",
                        point(&p[0]),
                        point(&p[1]),
                        point(&p[2])
                    )
                };
                let segments: String = points[1..].chunks(3).map(segment).collect();
                format!("\\draw[{}] {}{segments};\n", style(pen), point(&points[0]))
            }
            Mark::Arrowhead(points, pen) => {
                format!(
                    "\\fill[{}] {} -- cycle;\n",
                    style(pen),
                    points.each_ref().map(point).join(" -- ")
                )
            }
            Mark::Text {
                at: (x, y),
                centred,
                text,
            } => {
                let anchor = if *centred { "base" } else { "base west" };
                let mut shown = escape::latex(text);
                if shown.contains("{[}U+") {
                    // A code point is wider than the character that was measured.
                    shown = format!(
                        "\\resizebox{{{:.1}pt}}{{\\height}}{{{shown}}}",
                        text.width() as f64 * COLUMN * SCALE
                    );
                }
                format!(
                    "\\node[anchor={anchor}] at {} {{{shown}}};\n",
                    point(&(*x, y + 4.0))
                )
            }
        };
        let marks: String = scene.marks.iter().map(command).collect();
        let caption: Vec<String> = self.caption().map(escape::latex).collect();
        format!(
            "\\begin{{center}}\n\\sbox0{{\\begin{{tikzpicture}}[x={SCALE}pt, y=-{SCALE}pt, every node/.style=\
             {{inner sep=0, scale={shrink:.3}, font=\\fontsize{{10}}{{12}}\\ttfamily\\frenchspacing}}]\n{marks}\\end{{tikzpicture}}}}%\n\
             \\ifdim\\wd0>\\linewidth \\sbox0{{\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}}}\\fi\n\
             \\ifdim\\ht0>0.8\\textheight \\sbox0{{\\resizebox{{!}}{{0.8\\textheight}}{{\\usebox0}}}}\\fi\n\
             \\usebox0\\\\*\n{{\\small {}\\par}}\n\\end{{center}}\n",
            caption.join("\\\\*\n")
        )
    }
}
