/** A graph that changes a step at a time, drawn so that what was there stays where it was. */

import { h, svg } from "../dom";
import type { Graph } from "../engine/protocol";
import { type Box, cuts, hull, Layout } from "./layout";

/** The measures of the library's own pictures. */
const FONT = 13;
const COLUMN = 7.9;
const LINE = 17;
const MARGIN = 12;
const NEW = "#1d5fd1";
/** The characters after which a list of predicates goes on in a further line. */
const WRAP = 20;
/** The places along an edge that its label tries, in turn. */
const ALONG = [0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78];

type Place = { x: number; y: number };

function text(lines: string[], { x, y }: Place, attributes: Record<string, string> = {}): SVGElement {
  const first = y - ((lines.length - 1) * LINE) / 2 + FONT * 0.35;
  const spans = lines.map((line, at) => svg("tspan", { x: `${x}`, y: `${first + at * LINE}` }, line));
  return svg("text", { "text-anchor": "middle", ...attributes }, ...spans);
}

function measure(lines: string[]): { width: number; height: number } {
  return { width: Math.max(0, ...lines.map((line) => line.length)) * COLUMN, height: lines.length * LINE };
}

function wrapped(list: string): string[] {
  const lines: string[] = [];
  for (const item of list.split(/(?<=,) /)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + item.length < WRAP) lines[lines.length - 1] = `${last} ${item}`;
    else lines.push(item);
  }
  return lines;
}

function overlap(a: Box, b: Box): boolean {
  return Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
}

/** Where the line from a box's centre to `other` leaves it. */
function border(box: Box, other: Place): Place {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const share = Math.min((box.width / 2 + 1) / Math.abs(dx), (box.height / 2 + 1) / Math.abs(dy));
  return { x: box.x + dx * share, y: box.y + dy * share };
}

/** The points of a cubic curve between two boxes, and the places that its label may take. */
function route(from: Box, to: Box, bend: number, labelWidth: number): { points: Place[]; labels: Place[] } {
  if (from === to) {
    const [x, y] = [from.x + from.width / 2, from.y];
    const points = [
      { x, y: y - 7 },
      { x: x + 34, y: y - 20 },
      { x: x + 34, y: y + 20 },
      { x, y: y + 7 },
    ];
    return { points, labels: [0, -LINE, LINE].map((down) => ({ x: x + 30 + labelWidth / 2, y: y + down })) };
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = bend / Math.hypot(dx, dy);
  const along = (part: number) => ({ x: from.x + dx * part + dy * share, y: from.y + dy * part - dx * share });
  const [first, second] = bend === 0 ? [to, from] : [along(0.25), along(0.75)];
  const [start, end] = [border(from, first), border(to, second)];
  const [near, far] = bend === 0 ? [start, start] : [first, second];
  const on = (t: number, axis: "x" | "y") => {
    const s = 1 - t;
    if (bend === 0) return s * start[axis] + t * end[axis];
    return s ** 3 * start[axis] + 3 * s * t * (s * near[axis] + t * far[axis]) + t ** 3 * end[axis];
  };
  return { points: [start, near, far, end], labels: ALONG.map((t) => ({ x: on(t, "x"), y: on(t, "y") })) };
}

function arrowhead(before: Place, tip: Place, fill: string): SVGElement {
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return svg("polygon", {
    points: "0,0 -9,4 -9,-4",
    fill,
    transform: `translate(${tip.x} ${tip.y}) rotate(${degrees})`,
  });
}

export class GrowingGraph {
  readonly element = h("div");
  private layout: Layout | undefined;
  /** The nodes and edges of the last drawing, by what they say. */
  private seen: Set<string> | undefined;

  /** Starts on another graph. */
  clear(): void {
    this.layout = this.seen = undefined;
    this.element.replaceChildren();
  }

  draw(graph: Graph): void {
    this.layout ??= new Layout(this.room());
    const nodes = graph.nodes.map((node) => {
      const lines = node.round ? node.lines.flatMap((line, at) => (at > 0 ? wrapped(line) : line)) : node.lines;
      return { ...node, lines };
    });
    const edges = graph.edges.map((edge) => ({ ...edge, ...measure(edge.label) }));
    // A node is known by its first line, and by how many before it have the same.
    const sized = nodes.map(({ lines }, at) => {
      const namesakes = nodes.slice(0, at).filter((other) => other.lines[0] === lines[0]).length;
      const { width, height } = measure(lines);
      return { key: `${lines[0]} ${namesakes}`, width: width + 22, height: height + 12 };
    });
    const boxes = this.layout.place(sized, edges);
    const taken = [...boxes];
    const seen = new Set<string>();
    const pen = (identity: unknown[], dashed: boolean) => {
      const key = JSON.stringify(identity);
      const isNew = this.seen !== undefined && !this.seen.has(key);
      seen.add(key);
      const dashes = dashed ? { "stroke-dasharray": "5 3" } : {};
      return { stroke: isNew ? NEW : "black", "stroke-width": isNew ? "2" : "1", ...dashes };
    };
    const labels: SVGElement[] = [];
    const arrows = edges.map((edge, at) => {
      const [from, to] = [boxes[edge.from] as Box, boxes[edge.to] as Box];
      const isTwin = edges.some((other) => other.from === edge.to && other.to === edge.from);
      const twins = edges.slice(0, at).filter((other) => other.from === edge.from && other.to === edge.to).length;
      const isBlocked = boxes.some((box) => box !== from && box !== to && cuts(from, to, box));
      const curve = route(from, to, (isBlocked ? 80 : isTwin ? 34 : 0) + 40 * twins, edge.width);
      const [start, ...rest] = curve.points.map(({ x, y }) => `${x},${y}`);
      const stroke = pen([sized[edge.from]?.key, sized[edge.to]?.key, edge.label], edge.dashed);
      const spots = curve.labels.map((place) => ({ ...place, width: edge.width, height: edge.height }));
      const spot = spots.find((spot) => !taken.some((box) => overlap(spot, box))) ?? (spots[0] as Box);
      taken.push(spot);
      const halo = { stroke: "white", "stroke-width": "5", "paint-order": "stroke" };
      labels.push(text(edge.label, spot, { class: "label", fill: stroke.stroke, ...halo }));
      return svg(
        "g",
        {},
        svg("path", { d: `M${start} C${rest.join(" ")}`, fill: "none", ...stroke }),
        edge.arrow && arrowhead(curve.points[2] as Place, curve.points[3] as Place, stroke.stroke),
      );
    });
    const frames = nodes.map((node, at) => {
      const box = boxes[at] as Box;
      const size = { x: `${-box.width / 2}`, y: `${-box.height / 2}`, width: `${box.width}`, height: `${box.height}` };
      const look = { rx: node.round ? "12" : "0", fill: node.shaded ? "#dbdbdb" : "white" };
      const frame = svg("rect", { ...size, ...look, ...pen([sized[at]?.key, node.lines], node.dashed) });
      return svg(
        "g",
        { class: "node", transform: `translate(${box.x} ${box.y})` },
        frame,
        text(node.lines, { x: 0, y: 0 }),
      );
    });
    this.seen = seen;
    this.show(taken, graph.caption.join(" "), [...arrows, ...frames, ...labels]);
  }

  /** The size of the frame, in units in which the picture's text is as large as the text around it. */
  private room(): { width: number; height: number } {
    const scale = Number.parseFloat(getComputedStyle(this.element).fontSize) / FONT;
    const { clientWidth, clientHeight } = this.element;
    return { width: Math.max(clientWidth / scale, 340), height: Math.max(clientHeight / scale, 200) };
  }

  /** Shows just the part of the plane that has the boxes. The style sheet scales it to the frame. */
  private show(boxes: Box[], title: string, shapes: SVGElement[]): void {
    const around = hull(boxes);
    const width = around.width + 2 * MARGIN;
    const height = around.height + 2 * MARGIN;
    const [x, y] = [around.x - width / 2, around.y - height / 2];
    const area = { x: `${x}`, y: `${y}`, width: `${width}`, height: `${height}` };
    const font = { "font-family": "'DejaVu Sans Mono', Menlo, Consolas, monospace", "font-size": `${FONT}` };
    const paper = svg("rect", { ...area, fill: "white" });
    const drawing = svg("g", font, paper, ...shapes);
    this.element.style.setProperty("--ems", `${width / FONT}`);
    this.element.replaceChildren(
      svg("svg", { role: "img", viewBox: Object.values(area).join(" ") }, svg("title", {}, title), drawing),
    );
  }
}
