/** A graph that changes a step at a time, drawn so that what was there stays where it was. */

import { h, svg } from "../dom";
import type { Graph } from "../engine/protocol";
import { type Box, cuts, Layout } from "./layout";

/** The measures of the library's own pictures. */
const FONT = 13;
const COLUMN = 7.9;
const LINE = 17;
const NEW = "#1d5fd1";

type Place = { x: number; y: number };

function text(lines: string[], { x, y }: Place, attributes: Record<string, string> = {}): SVGElement {
  const first = y - ((lines.length - 1) * LINE) / 2 + FONT * 0.35;
  const spans = lines.map((line, at) => svg("tspan", { x: `${x}`, y: `${first + at * LINE}` }, line));
  return svg("text", { "text-anchor": "middle", ...attributes }, ...spans);
}

/** Where the line from a box's centre to `other` leaves it. */
function border(box: Box, other: Place): Place {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const share = Math.min((box.width / 2 + 1) / Math.abs(dx), (box.height / 2 + 1) / Math.abs(dy));
  return { x: box.x + dx * share, y: box.y + dy * share };
}

/** The points of a cubic curve between two boxes, and the place of its label. */
function route(from: Box, to: Box, bend: number, labelWidth: number): { points: Place[]; label: Place } {
  if (from === to) {
    const [x, y] = [from.x + from.width / 2, from.y];
    const points = [
      { x, y: y - 7 },
      { x: x + 34, y: y - 20 },
      { x: x + 34, y: y + 20 },
      { x, y: y + 7 },
    ];
    return { points, label: { x: x + 30 + labelWidth / 2, y } };
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const share = bend / Math.hypot(dx, dy);
  const along = (part: number) => ({ x: from.x + dx * part + dy * share, y: from.y + dy * part - dx * share });
  const [first, second] = bend === 0 ? [to, from] : [along(0.25), along(0.75)];
  const [start, end] = [border(from, first), border(to, second)];
  const [near, far] = bend === 0 ? [start, start] : [first, second];
  const middle = (axis: "x" | "y") =>
    bend === 0 ? (start[axis] + end[axis]) / 2 : (start[axis] + 3 * near[axis] + 3 * far[axis] + end[axis]) / 8;
  return { points: [start, near, far, end], label: { x: middle("x"), y: middle("y") } };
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
  /** What is in view. It grows with the graph, and never shrinks. */
  private bounds = { left: 0, top: 0, right: 0, bottom: 0 };
  /** The nodes and edges of the last drawing, by what they say. */
  private seen: Set<string> | undefined;

  /** Starts on another graph. */
  clear(): void {
    this.layout = this.seen = undefined;
    this.element.replaceChildren();
  }

  draw({ nodes, edges, caption }: Graph): void {
    if (!this.layout) {
      const [width, height] = [Math.max(this.element.clientWidth, 420), Math.max(this.element.clientHeight, 240)];
      this.layout = new Layout({ width, height });
      this.bounds = { left: -width / 2, top: -height / 2, right: width / 2, bottom: height / 2 };
    }
    const width = (lines: string[]) => Math.max(0, ...lines.map((line) => line.length)) * COLUMN;
    // A node is known by its first line, and by how many before it have the same.
    const sized = nodes.map(({ lines }, at) => {
      const namesakes = nodes.slice(0, at).filter((other) => other.lines[0] === lines[0]).length;
      return { key: `${lines[0]} ${namesakes}`, width: width(lines) + 22, height: lines.length * LINE + 12 };
    });
    const [boxes, seen] = [this.layout.place(sized, edges), new Set<string>()];
    const pen = (identity: unknown[], dashed: boolean) => {
      const key = JSON.stringify(identity);
      const isNew = this.seen !== undefined && !this.seen.has(key);
      seen.add(key);
      const dashes = dashed ? { "stroke-dasharray": "5 3" } : {};
      return { stroke: isNew ? NEW : "black", "stroke-width": isNew ? "2" : "1", ...dashes };
    };
    const arrows = edges.map((edge, at) => {
      const [from, to] = [boxes[edge.from] as Box, boxes[edge.to] as Box];
      const isTwin = edges.some((other) => other.from === edge.to && other.to === edge.from);
      const twins = edges.slice(0, at).filter((other) => other.from === edge.from && other.to === edge.to).length;
      const isBlocked = boxes.some((box) => box !== from && box !== to && cuts(from, to, box));
      const { points, label } = route(from, to, (isBlocked ? 80 : isTwin ? 34 : 0) + 40 * twins, width(edge.label));
      const [start, ...rest] = points.map(({ x, y }) => `${x},${y}`);
      const stroke = pen([sized[edge.from]?.key, sized[edge.to]?.key, edge.label], edge.dashed);
      this.include({ ...label, width: width(edge.label), height: edge.label.length * LINE });
      return svg(
        "g",
        {},
        svg("path", { d: `M${start} C${rest.join(" ")}`, fill: "none", ...stroke }),
        edge.arrow && arrowhead(points[2] as Place, points[3] as Place, stroke.stroke),
        text(edge.label, label, { fill: stroke.stroke, stroke: "white", "stroke-width": "5", "paint-order": "stroke" }),
      );
    });
    const frames = nodes.map((node, at) => {
      const box = boxes[at] as Box;
      this.include(box);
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
    const { left, top, right, bottom } = this.bounds;
    const area = { x: `${left}`, y: `${top}`, width: `${right - left}`, height: `${bottom - top}` };
    const font = { "font-family": "'DejaVu Sans Mono', Menlo, Consolas, monospace", "font-size": `${FONT}` };
    const attributes = { role: "img", viewBox: Object.values(area).join(" "), ...font };
    const paper = svg("rect", { ...area, fill: "white" });
    this.element.replaceChildren(
      svg("svg", attributes, svg("title", {}, caption.join(" ")), paper, ...arrows, ...frames),
    );
  }

  private include({ x, y, width, height }: Box): void {
    const { left, top, right, bottom } = this.bounds;
    const [across, down] = [width / 2 + 8, height / 2 + 8];
    this.bounds = {
      left: Math.min(left, x - across),
      top: Math.min(top, y - down),
      right: Math.max(right, x + across),
      bottom: Math.max(bottom, y + down),
    };
  }
}
