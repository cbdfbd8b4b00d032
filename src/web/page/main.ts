/** Starts the engine, and joins the parts of the page. */

import { redo, undo } from "@codemirror/commands";
import { Touches } from "./actions";
import { Answers } from "./answers";
import { Desk } from "./desk";
import { Dialogs } from "./dialogs";
import { button, byId, dismiss, notify } from "./dom";
import { read, startReader } from "./engine/reader";
import { Runner, type Step } from "./engine/runner";
import { Thread } from "./engine/thread";
import { Intake } from "./files/intake";
import { help, startTheme } from "./help";
import { library } from "./packing";
import { Prompt } from "./prompt";
import { type Cell, pointAt } from "./sheet/cells";
import { Worksheet } from "./sheet/worksheet";
import { Slides } from "./slides";
import { Stage } from "./stage";
import { newSheet } from "./store";

/** The milliseconds of work after which Stop appears. */
const LONG = 300;
/** The lessons that the first screen names. */
const FIRST_LESSONS = 3;

function compiled(): Promise<WebAssembly.Module> {
  const taken = (id: string) => {
    const holder = byId(id);
    holder.remove();
    return holder.textContent ?? "";
  };
  return library(taken("unpacker"), taken("library"));
}

/** Shows Stop while the engine works, and says so when Stop has left statements unrun. */
function watch(runner: Runner, sheet: Worksheet): void {
  const sign = byId("running");
  let [showing, hiding]: (number | undefined)[] = [];
  runner.onBusy = (isBusy) => {
    clearTimeout(hiding);
    if (isBusy) {
      showing ??= window.setTimeout(() => sign.removeAttribute("hidden"), LONG);
      return;
    }
    // The engine is idle for an instant between two statements.
    hiding = window.setTimeout(() => {
      clearTimeout(showing);
      showing = undefined;
      sign.hidden = true;
    });
  };
  byId("stop").onclick = () => sheet.stop();
  const stopKey = (event: KeyboardEvent) => {
    if (event.key !== "Escape" || sign.hidden) return;
    event.preventDefault();
    event.stopPropagation();
    sheet.stop();
  };
  addEventListener("keydown", stopKey, { capture: true });
  sheet.listeners.push({
    redrawn() {
      const isHalted = sheet.isHalted && !sheet.isDone;
      byId("sheet").setAttribute("aria-busy", String(!sheet.isDone && !isHalted));
      const resume = button("Run them", () => sheet.run());
      if (isHalted)
        notify("halted", "plain", "The statements after the one that was stopped have not been run.", resume);
      else dismiss("halted");
    },
    edited: () => byId("sheet").setAttribute("aria-busy", "true"),
  });
}

async function start(): Promise<void> {
  startTheme();
  const module = await compiled();
  const runner = new Runner(new Thread(module));
  await startReader(module);

  const actions = (step: Step) => touches.on(step);
  const reveal = (cell: Cell) => (slides.isOpen ? slides : sheet).reveal(cell);
  const sheet: Worksheet = new Worksheet(byId("sheet"), runner, actions);
  const stage: Stage = new Stage(sheet, runner, () => (slides.isOpen ? slides : undefined));
  const answers = new Answers(sheet, reveal);
  const touches: Touches = new Touches(sheet, runner, answers, (name, cell) => stage.open(name, cell), reveal);
  const slides: Slides = new Slides(
    sheet,
    actions,
    () => prompt.focus(),
    () => prompt.close(),
    () => stage.update(),
  );
  const prompt: Prompt = new Prompt(runner, {
    base: () => stage.tried ?? pointAt(sheet.view.state, slides.isOpen ? slides.cell : sheet.cells.at(-1)),
    settled: () => sheet.settled(),
    keep(text) {
      const cell = sheet.write(text, slides.isOpen ? slides.cell : undefined);
      if (cell) reveal(cell);
    },
    hand: (text) => answers.append(text),
    leave: () => (slides.isOpen ? byId("slides") : sheet.view).focus(),
  });
  const desk = new Desk(sheet, answers);
  const intake = new Intake(desk, sheet, runner);
  const dialogs = new Dialogs(desk, sheet, runner, intake, answers, () => slides.open());

  watch(runner, sheet);
  byId("undo").onclick = () => undo(sheet.view);
  byId("redo").onclick = () => redo(sheet.view);
  byId("lessons").onclick = () => dialogs.lessons();
  byId("open").onclick = () => dialogs.open();
  byId("save").onclick = () => dialogs.save();
  byId("present").onclick = () => slides.open();
  byId("help").onclick = () => help((statement) => prompt.ask(statement));
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || !(event.ctrlKey || event.metaKey) || !["k", "s"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "k") prompt.focus();
    else dialogs.save();
  });
  const first = read("library").lessons.slice(0, FIRST_LESSONS);
  const ways = first.map(({ name, title, text }) =>
    button(title.replace(/:.*/, ""), () => desk.open(newSheet(name, text))),
  );
  byId("ways").append(
    ...ways,
    button("All lessons and examples…", () => dialogs.lessons()),
  );

  await desk.begin();
  desk.onOpen = () => {
    byId("sheet").setAttribute("aria-busy", "true");
    stage.close();
    slides.reset();
    prompt.dismiss();
  };
  byId("starting").remove();
}

start().catch((cause) => {
  byId("starting").textContent = `The workbench did not start. It needs a recent browser with WebAssembly. (${cause})`;
});
