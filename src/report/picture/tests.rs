use unicode_width::UnicodeWidthStr;

use super::scene::{COLUMN, LINE, Mark, Point, Scene};
use super::*;

/// Left, top, right and bottom.
type Area = [f64; 4];

fn random_picture(seed: u64) -> Picture {
    let mut random = fastrand::Rng::with_seed(seed);
    let (count, mut sketch) = (random.usize(1..16), Sketch::new(40));
    for key in 0..count {
        sketch.node(key, || Node::square(Look::Plain, ["word ".repeat(random.usize(1..20))]));
    }
    for _ in 0..random.usize(..2 * count) {
        let stroke = [Stroke::Arrow, Stroke::DashedArrow][random.usize(..2)];
        sketch.edge(random.usize(..count), random.usize(..count), stroke, || "x".repeat(random.usize(..50)));
    }
    sketch.finish("random".into(), "")
}

fn overlap(a: &Area, b: &Area) -> bool {
    a[0] + 0.1 < b[2] && b[0] + 0.1 < a[2] && a[1] + 0.1 < b[3] && b[1] + 0.1 < a[3]
}

fn samples(points: &[Point]) -> impl Iterator<Item = Point> + '_ {
    points.windows(4).step_by(3).flat_map(|p| {
        (1..10).map(move |step| {
            let (t, s) = (f64::from(step) / 10.0, 1.0 - f64::from(step) / 10.0);
            let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
            p.iter().zip(weights).fold((0.0, 0.0), |(x, y), (p, weight)| (x + weight * p.0, y + weight * p.1))
        })
    })
}

#[test]
fn no_node_or_label_meets_another_or_an_edge_or_leaves_the_picture() {
    for seed in 0..200 {
        let scene = Scene::of(&random_picture(seed));
        let (mut areas, mut points) = (Vec::<Area>::new(), Vec::new());
        for mark in &scene.marks {
            match mark {
                Mark::Frame { corner: (x, y), size, .. } => areas.push([*x, *y, x + size.width, y + size.height]),
                Mark::Text { at: (x, y), centred: false, text } => {
                    areas.push([*x, y - LINE / 2.0, x + text.width() as f64 * COLUMN, y + LINE / 2.0]);
                }
                Mark::Curve { points: curve, .. } => points.extend(samples(curve)),
                _ => {}
            }
        }
        for (at, area) in areas.iter().enumerate() {
            assert!(area[0] >= 0.0 && area[1] >= 0.0, "seed {seed}");
            assert!(area[2] <= scene.size.width && area[3] <= scene.size.height, "seed {seed}");
            assert!(!areas[..at].iter().any(|other| overlap(area, other)), "seed {seed}");
            assert!(!points.iter().any(|&(x, y)| overlap(area, &[x, y, x, y])), "seed {seed}");
        }
    }
}

#[test]
fn long_text_is_wrapped_and_then_cut() {
    assert_eq!(wrap("one two three abcdefghij", 7), ["one two", "three", "abcdefg", "hij"]);
    let lines = fitted(["x".repeat(10_000)]);
    assert_eq!((lines.len(), lines[LINES - 1].as_str()), (LINES, "… (cut)"));
}
