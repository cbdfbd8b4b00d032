//! A layered layout of a connected graph, from the top down.
//!
//! Nodes take the even layers. An edge has a slot of its own in each layer that it crosses, and its label is in one of
//! them. It runs straight down through its slots and bends only between layers, so it meets no node and no label.

/// Between two slots of a layer.
const GAP: f64 = 18.0;
/// Between two layers, where the edges run straight down. Slanting edges get more.
const DROP: f64 = 16.0;
const SWEEPS: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// The room of a node, or of an edge in one layer.
#[derive(Clone, Debug, Default)]
pub struct Slot {
    /// Where the node's centre or the edge is.
    pub x: f64,
    /// The room that it needs on each side of `x`.
    left: f64,
    right: f64,
    height: f64,
    layer: usize,
    above: Vec<usize>,
    below: Vec<usize>,
}

/// The way of an edge.
pub struct Route {
    /// From the upper node to the lower one.
    pub slots: Vec<usize>,
    /// Whether the edge points up.
    pub reversed: bool,
    /// The slot with the label on its right.
    pub label: usize,
}

pub struct Layout {
    /// The first are the nodes.
    pub slots: Vec<Slot>,
    pub routes: Vec<Route>,
    /// The top and bottom of each layer.
    bands: Vec<(f64, f64)>,
    pub size: Size,
}

/// The nodes in an order in which only edges that close a cycle point back: reverse postorder, sources first.
fn forward_order(count: usize, edges: &[(usize, usize, Size)]) -> Vec<usize> {
    let (mut next, mut entered) = (vec![Vec::new(); count], vec![false; count]);
    for &(from, to, _) in edges.iter().rev() {
        next[from].push(to);
        entered[to] = true;
    }
    let (mut seen, mut order) = (vec![false; count], Vec::new());
    for root in (0..count).filter(|&node| !entered[node]).chain(0..count) {
        let mut path = if std::mem::replace(&mut seen[root], true) {
            vec![]
        } else {
            vec![root]
        };
        while let Some(&node) = path.last() {
            match next[node].pop() {
                Some(child) if !std::mem::replace(&mut seen[child], true) => path.push(child),
                Some(_) => {}
                None => order.extend(path.pop()),
            }
        }
    }
    order.reverse();
    order
}

/// Each node is below all that point forward to it, and a source is just above its highest successor.
fn ranks(count: usize, edges: &[(usize, usize, Size)]) -> Vec<usize> {
    let order = forward_order(count, edges);
    let (mut place, mut below, mut rank) =
        (vec![0; count], vec![Vec::new(); count], vec![0; count]);
    order
        .iter()
        .enumerate()
        .for_each(|(at, &node)| place[node] = at);
    for &(from, to, _) in edges {
        if place[from] < place[to] {
            below[from].push(to)
        } else {
            below[to].push(from)
        }
    }
    for &node in &order {
        below[node]
            .iter()
            .for_each(|&lower| rank[lower] = rank[lower].max(rank[node] + 1));
    }
    for node in order {
        if rank[node] == 0 {
            rank[node] = below[node]
                .iter()
                .map(|&lower| rank[lower] - 1)
                .min()
                .unwrap_or(0);
        }
    }
    rank
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}

impl Layout {
    /// Each node comes with the room that it needs on its right, and each edge with its label. No edge is a loop.
    pub fn new(nodes: &[(Size, f64)], edges: &[(usize, usize, Size)]) -> Layout {
        let rank = ranks(nodes.len(), edges);
        let slot = |(&(Size { width, height }, beside), rank): (&(Size, f64), &usize)| Slot {
            left: width / 2.0,
            right: width / 2.0 + beside,
            height,
            layer: 2 * rank,
            ..Slot::default()
        };
        let slots = nodes.iter().zip(&rank).map(slot).collect();
        let mut layout = Layout {
            slots,
            routes: Vec::new(),
            bands: Vec::new(),
            size: Size::default(),
        };
        edges
            .iter()
            .for_each(|&(from, to, label)| layout.route(from, to, label));
        let layers = layout.ordered();
        layout.place(&layers);
        layout.stack(&layers);
        layout
    }

    /// The top and bottom of a slot's layer.
    pub fn band(&self, slot: usize) -> (f64, f64) {
        self.bands[self.slots[slot].layer]
    }

    /// The height of a slot's centre.
    pub fn y(&self, slot: usize) -> f64 {
        let (top, bottom) = self.band(slot);
        top.midpoint(bottom)
    }

    fn route(&mut self, from: usize, to: usize, label: Size) {
        let reversed = self.slots[from].layer > self.slots[to].layer;
        let (upper, lower) = if reversed { (to, from) } else { (from, to) };
        let mut slots = vec![upper];
        for layer in self.slots[upper].layer + 1..self.slots[lower].layer {
            slots.push(self.slots.len());
            self.slots.push(Slot {
                layer,
                ..Slot::default()
            });
        }
        slots.push(lower);
        for pair in slots.windows(2) {
            self.slots[pair[0]].below.push(pair[1]);
            self.slots[pair[1]].above.push(pair[0]);
        }
        let at = slots[((slots.len() - 1) / 2) | 1];
        (self.slots[at].right, self.slots[at].height) = (label.width, label.height);
        self.routes.push(Route {
            slots,
            reversed,
            label: at,
        });
    }

    /// The slots of each layer, in the order with the fewest crossings that the sweeps find. A tree gets none.
    fn ordered(&self) -> Vec<Vec<usize>> {
        let mut layers = vec![
            Vec::new();
            self.slots
                .iter()
                .map(|slot| slot.layer + 1)
                .max()
                .unwrap_or(0)
        ];
        let mut place = vec![0; self.slots.len()];
        for (at, slot) in self.slots.iter().enumerate() {
            place[at] = layers[slot.layer].len();
            layers[slot.layer].push(at);
        }
        let mut best = (usize::MAX, Vec::new());
        for sweep in 0..SWEEPS {
            let (down, count) = (sweep % 2 == 0, layers.len());
            for step in 0..count {
                let layer = &mut layers[if down { step } else { count - 1 - step }];
                let pull = |&at: &usize| {
                    let others = if down {
                        &self.slots[at].above
                    } else {
                        &self.slots[at].below
                    };
                    mean(others.iter().map(|&other| place[other] as f64))
                        .unwrap_or(place[at] as f64)
                };
                layer.sort_by(|a, b| pull(a).total_cmp(&pull(b)));
                layer
                    .iter()
                    .enumerate()
                    .for_each(|(position, &at)| place[at] = position);
            }
            let crossings = layers
                .iter()
                .map(|layer| self.crossings(layer, &place))
                .sum();
            if crossings < best.0 {
                best = (crossings, layers.clone());
            }
        }
        best.1
    }

    /// The pairs of edges that cross just below a layer.
    fn crossings(&self, layer: &[usize], place: &[usize]) -> usize {
        let (mut ends, mut count) = (Vec::new(), 0);
        for &at in layer {
            let own = || self.slots[at].below.iter().map(|&lower| place[lower]);
            count += own()
                .map(|end| ends.len() - ends.partition_point(|&other| other <= end))
                .sum::<usize>();
            own().for_each(|end| ends.insert(ends.partition_point(|&other| other <= end), end));
        }
        count
    }

    /// Moves each slot towards its neighbours, again and again.
    fn place(&mut self, layers: &[Vec<usize>]) {
        for _ in 0..4 * SWEEPS {
            layers
                .iter()
                .chain(layers.iter().rev())
                .for_each(|layer| self.settle(layer));
        }
        let left = self
            .slots
            .iter()
            .map(|slot| slot.x - slot.left)
            .fold(f64::INFINITY, f64::min);
        self.slots.iter_mut().for_each(|slot| slot.x -= left);
        self.size.width = self
            .slots
            .iter()
            .map(|slot| slot.x + slot.right)
            .fold(0.0, f64::max);
    }

    /// The least-squares positions that keep a layer's order and gaps, by pooling adjacent violators.
    fn settle(&mut self, layer: &[usize]) {
        let (mut offsets, mut used) = (Vec::new(), 0.0);
        let mut pools: Vec<(f64, usize)> = Vec::new();
        for slot in layer.iter().map(|&at| &self.slots[at]) {
            let offset = used + slot.left;
            offsets.push(offset);
            used = offset + slot.right + GAP;
            let sides = [&slot.above, &slot.below]
                .map(|side| mean(side.iter().map(|&other| self.slots[other].x)));
            let wanted = match sides {
                [Some(above), Some(below)] => above.midpoint(below),
                [above, below] => above.or(below).unwrap_or(slot.x),
            };
            let (mut sum, mut count) = (wanted - offset, 1);
            while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > sum / count as f64)
            {
                (sum, count) = (sum + last.0, count + last.1);
            }
            pools.push((sum, count));
        }
        let shifts = pools
            .into_iter()
            .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&at, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
            self.slots[at].x = offset + shift;
        }
    }

    fn stack(&mut self, layers: &[Vec<usize>]) {
        let mut top = 0.0;
        for layer in layers {
            let slots = || layer.iter().map(|&at| &self.slots[at]);
            self.size.height = top + slots().map(|slot| slot.height).fold(0.0, f64::max);
            self.bands.push((top, self.size.height));
            let slant = |slot: &Slot| {
                slot.below
                    .iter()
                    .map(|&at| (self.slots[at].x - slot.x).abs())
                    .fold(0.0, f64::max)
            };
            top = self.size.height
                + DROP
                + (slots().map(slant).fold(0.0, f64::max) / 6.0).min(4.0 * DROP);
        }
    }
}
