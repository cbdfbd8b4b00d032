/** Places for the nodes of a graph that grows. A new node takes the best place left, and the others keep their arrangement. */

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Its size is that of its label. */
type Edge = { from: number; to: number; width: number; height: number };
type Place = { x: number; y: number };
type Node = { key: string; width: number; height: number };
type Size = { width: number; height: number };

/** The room that is kept for each node, which may gain labels, and the gap around it. */
const LEAST = { width: 84, height: 46 };
const GAP = { x: 30, y: 42 };
const STEP = 30;
const REACH = 12;
/** A graph of at most so many nodes is arranged afresh once its nodes have grown, if that shows it so much larger. */
const FEW = 14;
const GAIN = 1.15;
/** The views, as multiples of the frame, for which that is tried. */
const ZOOMS = [1, 1.2, 1.45, 1.8];

/** Whether the line from `a` to `b` passes through a box. */
export function cuts(a: Place, b: Place, box: Box): boolean {
  const steps = Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / 12);
  for (let step = 1; step < steps; step++) {
    const [x, y] = [a.x + ((b.x - a.x) * step) / steps, a.y + ((b.y - a.y) * step) / steps];
    if (Math.abs(x - box.x) < box.width / 2 + 6 && Math.abs(y - box.y) < box.height / 2 + 6) return true;
  }
  return false;
}

function cross(a: Place, b: Place, c: Place, d: Place): boolean {
  const side = (p: Place, q: Place, r: Place) => Math.sign((q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x));
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

function collide(a: Box, b: Box): boolean {
  const across = (Math.max(a.width, LEAST.width) + Math.max(b.width, LEAST.width)) / 2 + GAP.x;
  const down = (Math.max(a.height, LEAST.height) + Math.max(b.height, LEAST.height)) / 2 + GAP.y;
  return Math.abs(a.x - b.x) < across && Math.abs(a.y - b.y) < down;
}

/** The factor by which two boxes must move apart to have so much room between them, across or down. */
function crowding(a: Box, b: Box, across: number, down: number): number {
  const wide = ((a.width + b.width) / 2 + across) / Math.abs(a.x - b.x);
  const high = ((a.height + b.height) / 2 + down) / Math.abs(a.y - b.y);
  return Math.min(wide, high);
}

/** The smallest box around some others. */
export function hull(boxes: Box[]): Box {
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const left = Math.min(...boxes.map((box) => box.x - box.width / 2));
  const right = Math.max(...boxes.map((box) => box.x + box.width / 2));
  const top = Math.min(...boxes.map((box) => box.y - box.height / 2));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height / 2));
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}

export class Layout {
  private places = new Map<string, Place>();

  private wasStretched = false;

  /** New nodes stay within `view`, whose centre is (0, 0), for as long as they can. */
  constructor(
    private readonly frame: Size,
    private view = frame,
  ) {}

  place(nodes: Node[], edges: Edge[]): Box[] {
    let boxes = this.extend(nodes, edges);
    if (!this.wasStretched || nodes.length > FEW) return boxes;
    let toBeat = this.scale(boxes) * GAIN;
    for (const zoom of ZOOMS) {
      const fresh = new Layout(this.frame, { width: this.frame.width * zoom, height: this.frame.height * zoom });
      const others = fresh.extend(nodes, edges);
      if (this.scale(others) <= toBeat) continue;
      toBeat = this.scale(others);
      boxes = others;
      this.places = fresh.places;
      this.view = fresh.view;
      this.wasStretched = fresh.wasStretched;
    }
    return boxes;
  }

  /** The factor by which boxes must shrink to fit the frame. */
  private scale(boxes: Box[]): number {
    const { width, height } = hull(boxes);
    return Math.min(1, this.frame.width / width, this.frame.height / height);
  }

  private extend(nodes: Node[], edges: Edge[]): Box[] {
    const boxes = nodes.map(({ key, width, height }): Box | undefined => {
      const place = this.places.get(key);
      return place && { ...place, width, height };
    });
    // After a step back, a name may return for another node.
    for (const key of this.places.keys()) if (!nodes.some((node) => node.key === key)) this.places.delete(key);
    for (let first = boxes.indexOf(undefined); first >= 0; first = boxes.indexOf(undefined)) {
      const onward = edges.find(({ from, to }) => !boxes[from] !== !boxes[to]);
      const at = onward ? (boxes[onward.from] ? onward.to : onward.from) : first;
      const { key, width, height } = nodes[at] as Node;
      const { x, y } = this.best(at, { x: 0, y: 0, width, height }, boxes, edges);
      boxes[at] = { x, y, width, height };
      this.places.set(key, { x, y });
    }
    return this.spread(boxes as Box[], edges);
  }

  /** Stretches the whole where nodes have grown, until none touches another or the label of its edge. */
  private spread(boxes: Box[], edges: Edge[]): Box[] {
    const pairs = boxes.flatMap((box, at) => boxes.slice(0, at).map((other) => crowding(box, other, 12, 12)));
    const labels = edges
      .filter(({ from, to }) => from !== to)
      .map(({ from, to, width, height }) => crowding(boxes[from] as Box, boxes[to] as Box, width + 26, height + 22));
    const factor = Math.max(1, ...pairs, ...labels);
    this.wasStretched ||= factor > 1;
    for (const place of [...boxes, ...this.places.values()]) {
      place.x *= factor;
      place.y *= factor;
    }
    return boxes;
  }

  private best(at: number, size: Box, boxes: (Box | undefined)[], edges: Edge[]): Place {
    const others = boxes.filter((box) => box !== undefined);
    const lines = edges
      .map(({ from, to }) => [boxes[from], boxes[to]])
      .filter((ends): ends is [Box, Box] => ends.every(Boolean));
    const links = edges.flatMap(({ from, to, width }) => {
      const other = boxes[from === at ? to : to === at ? from : -1];
      return other ? [{ other, down: from === at ? -1 : 1, width }] : [];
    });
    const top = (size.height - this.view.height) / 2 + 30;
    const cost = (box: Box): number => {
      if (others.some((other) => collide(box, other))) return Infinity;
      const beyond = (place: number, own: number, room: number) => Math.max(0, Math.abs(place) + (own - room) / 2 + 12);
      let sum = 3 * (beyond(box.x, box.width, this.view.width) + beyond(box.y, box.height, this.view.height));
      // A node on its own goes to the top row, from the left.
      if (links.length === 0) sum += 2 * Math.abs(box.y - top) + Math.abs(box.x + this.view.width / 2) / 2;
      sum += 500 * lines.filter(([from, to]) => cuts(from, to, box)).length;
      for (const { other, down, width } of links) {
        const [dx, dy] = [box.x - other.x, box.y - other.y];
        sum += Math.hypot(dx, dy) + (dy * down > 0 ? 0 : 50) + Math.abs(dx) / 10;
        // A level edge needs the room for its label.
        if (Math.abs(dy) < 60 && Math.abs(dx) < (box.width + other.width) / 2 + Math.max(90, width + 40)) sum += 150;
        sum += 500 * others.filter((third) => third !== other && cuts(box, other, third)).length;
        sum += 120 * lines.filter(([from, to]) => cross(box, other, from, to)).length;
      }
      return sum;
    };
    const centre = links[0]?.other ?? { x: 0, y: top };
    for (let step = STEP; ; step *= 2) {
      let best = { cost: Infinity, x: 0, y: 0 };
      for (let row = -REACH; row <= REACH; row++) {
        for (let column = -REACH; column <= REACH; column++) {
          const [x, y] = [centre.x + column * step, centre.y + row * step];
          const own = cost({ ...size, x, y });
          if (own < best.cost) best = { cost: own, x, y };
        }
      }
      if (best.cost < Infinity) return best;
    }
  }
}
