use unicode_width::UnicodeWidthStr;

use super::scene::{COLUMN, LINE, Mark, Point, Scene};
use super::*;

/// Left, top, right and bottom.
type Area = [f64; 4];

fn random_picture(seed: u64) -> Picture {
    let mut random = fastrand::Rng::with_seed(seed);
    let (count, mut sketch) = (random.usize(1..16), Sketch::new(40));
    for key in 0..count {
        sketch.node(key, || {
            Node::square(Look::Plain, ["word ".repeat(random.usize(1..20))])
        });
    }
    for _ in 0..random.usize(..2 * count) {
        let stroke = [Stroke::Arrow, Stroke::DashedArrow][random.usize(..2)];
        sketch.edge(random.usize(..count), random.usize(..count), stroke, || {
            "x".repeat(random.usize(..50))
        });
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
            p.iter()
                .zip(weights)
                .fold((0.0, 0.0), |(x, y), (p, weight)| {
                    (x + weight * p.0, y + weight * p.1)
                })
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
                Mark::Frame {
                    corner: (x, y),
                    size,
                    ..
                } => areas.push([*x, *y, x + size.width, y + size.height]),
                Mark::Text {
                    at: (x, y),
                    centred: false,
                    text,
                } => {
                    areas.push([
                        *x,
                        y - LINE / 2.0,
                        x + text.width() as f64 * COLUMN,
                        y + LINE / 2.0,
                    ]);
                }
                Mark::Curve { points: curve, .. } => points.extend(samples(curve)),
                _ => {}
            }
        }
        for (at, area) in areas.iter().enumerate() {
            assert!(area[0] >= 0.0 && area[1] >= 0.0, "seed {seed}");
            assert!(
                area[2] <= scene.size.width && area[3] <= scene.size.height,
                "seed {seed}"
            );
            assert!(
                !areas[..at].iter().any(|other| overlap(area, other)),
                "seed {seed}"
            );
            assert!(
                !points.iter().any(|&(x, y)| overlap(area, &[x, y, x, y])),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_small_cycle_lies_on_a_circle() {
    for count in 2..=8 {
        let mut sketch = Sketch::new(40);
        (0..count).for_each(|key| {
            _ = sketch.node(key, || Node::round(Look::Plain, [format!("R[{key}]")]))
        });
        (0..count).for_each(|from| {
            sketch.edge(from, (from + 1) % count, Stroke::Arrow, || "rule".into())
        });
        let corner = |mark: &Mark| {
            if let Mark::Frame { corner, .. } = mark {
                Some(*corner)
            } else {
                None
            }
        };
        let corners: Vec<Point> = Scene::of(&sketch.finish("ring".into(), ""))
            .marks
            .iter()
            .filter_map(corner)
            .collect();
        let centre = corners.iter().fold((0.0, 0.0), |(x, y), it| {
            (x + it.0 / count as f64, y + it.1 / count as f64)
        });
        let radii: Vec<f64> = corners
            .iter()
            .map(|(x, y)| (x - centre.0).hypot(y - centre.1))
            .collect();
        assert!(
            radii.iter().all(|radius| (radius - radii[0]).abs() < 0.01),
            "{count}: {radii:?}"
        );
    }
}

#[test]
fn long_text_is_wrapped_and_then_cut() {
    assert_eq!(
        wrap("one two three abcdefghij", 7),
        ["one two", "three", "abcdefg", "hij"]
    );
    let lines = fitted(["x".repeat(10_000)]);
    assert_eq!((lines.len(), lines[LINES - 1].as_str()), (LINES, "… (cut)"));
}
