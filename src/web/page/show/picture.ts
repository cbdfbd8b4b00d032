/** A picture that pans, zooms and downloads. */

import Panzoom, { type PanzoomObject } from "@panzoom/panzoom";
import { button, download, h } from "../dom";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const STRIDE = 40;

/** `canvas` holds an `svg` element. */
export function picture(canvas: HTMLElement, title: () => string): HTMLElement {
  const label = "Picture. The arrow keys pan, and + and - zoom";
  const frame = h("div", { class: "frame", tabindex: "0", role: "group", "aria-label": label }, canvas);
  canvas.className = "canvas";
  // A slide sets its pictures larger.
  for (const side of ["width", "height"]) {
    canvas.style.setProperty(`--${side}`, canvas.querySelector("svg")?.getAttribute(side) ?? "1");
  }
  let made: PanzoomObject | undefined;
  // It needs an element that is in the document, and most pictures are never touched.
  const lens = () => {
    made ??= Panzoom(canvas, { noBind: true, canvas: true, maxScale: 12, minScale: 0.5, touchAction: "", cursor: "" });
    return made;
  };
  frame.onpointerenter = frame.onfocus = () => void lens();
  frame.onpointerdown = (event) => {
    frame.setPointerCapture(event.pointerId);
    lens().handleDown(event);
  };
  frame.onpointermove = (event) => lens().handleMove(event);
  frame.onpointerup = frame.onpointercancel = (event) => lens().handleUp(event);
  frame.addEventListener("wheel", (event) => (event.ctrlKey || event.metaKey) && lens().zoomWithWheel(event));
  frame.onkeydown = (event) => {
    const [arrow, stride] = [ARROWS[event.key], STRIDE / lens().getScale()];
    if (arrow) lens().pan(arrow[0] * stride, arrow[1] * stride, { relative: true });
    else if (event.key === "+" || event.key === "=") lens().zoomIn();
    else if (event.key === "-") lens().zoomOut();
    else return;
    event.preventDefault();
  };
  const save = () => {
    const text = new XMLSerializer().serializeToString(canvas.querySelector("svg") as SVGElement);
    download(
      `${title()
        .replace(/[^\p{L}\d]+/gu, "-")
        .slice(0, 60)}.svg`,
      text,
      "image/svg+xml",
    );
  };
  const tools = [
    button("+", () => lens().zoomIn(), { "aria-label": "Zoom in" }),
    button("−", () => lens().zoomOut(), { "aria-label": "Zoom out" }),
    button("Fit", () => lens().reset(), { "aria-label": "Fit the picture" }),
    button("SVG", save, { "aria-label": "Download the picture as SVG" }),
  ];
  return h("figure", { class: "picture" }, frame, h("div", { class: "tools" }, ...tools));
}
