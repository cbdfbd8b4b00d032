/** Runs statements one after another, and rebuilds the engine's states when they are lost. */

import { type Completions, Crash, type Medium, type Shown } from "./protocol";
import { read } from "./reader";
import type { Thread } from "./thread";

/** The empty session with which a worksheet starts. */
export interface Start {
  guest: boolean;
  files: Map<string, Uint8Array>;
}

/** A statement as a step from the session before it. It is the one at `index` in `source`. */
export interface Step {
  readonly parent: Point;
  readonly text: string;
  readonly source: string;
  readonly index: number;
  outcome?: Outcome;
}

export type Point = Start | Step;

/** A statement that was stopped or crashed has changed nothing. */
export type Outcome = { shown: Shown; seconds: number } | { stopped: true } | { crash: string };

export function shownOf(step: Step | undefined): Shown | undefined {
  return step?.outcome && "shown" in step.outcome ? step.outcome.shown : undefined;
}

export function hasSucceeded(step: Step): boolean {
  return shownOf(step)?.parts.every((part) => part.kind !== "fault" || !part.error) ?? false;
}

/** The statements of `source`, as steps from `start`. */
export function chain(start: Point, source: string): Step[] {
  let parent = start;
  return read("outline", source).map(([from, to], index) => {
    const step: Step = { parent, text: source.slice(from, to), source, index };
    parent = step;
    return step;
  });
}

class Stopped extends Error {}

export class Runner {
  /** Called when it starts or ends a piece of work. */
  onBusy: (isBusy: boolean) => void = () => {};
  /** The step that is being run, if any. */
  running: Step | null = null;
  private waiting = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private isStopped = false;
  /** What the present worker has: the state after each point that changed it, and the text that it runs. */
  private known = { generation: 0, states: new WeakMap<Point, number>(), source: "" };
  private forgotten: number[] = [];

  constructor(private readonly thread: Thread) {}

  /** Gives a step its outcome, unless it is no longer wanted when its turn comes. Its parent must have one. */
  run(step: Step, isWanted: () => boolean = () => true, medium: Medium = "report"): Promise<void> {
    return this.inTurn(async () => {
      if (!isWanted()) return;
      this.running = step;
      try {
        const state = await this.stateAfter(step.parent);
        const began = performance.now();
        const shown = await this.execute(step, state, medium);
        step.outcome = { shown, seconds: (performance.now() - began) / 1000 };
      } catch (cause) {
        step.outcome = this.isStopped ? { stopped: true } : { crash: (cause as Error).message };
      }
      this.running = null;
    });
  }

  /** Puts a request about the session after `point`. */
  about<T>(point: Point, ask: (thread: Thread, state: number) => Promise<T>): Promise<T> {
    return this.inTurn(async () => ask(this.thread, await this.stateAfter(point)));
  }

  /** Puts a request about some files, which belong to no worksheet yet. */
  aboutFiles<T>(files: Start["files"], ask: (thread: Thread, state: number) => Promise<T>): Promise<T> {
    const start = { guest: false, files };
    return this.about(start, ask).finally(() => this.discard([start]));
  }

  /** The statement which, after `point`, fires the trigger that had this number after `listing`. */
  firing(listing: Point, point: Point, name: string, number: number): Promise<string> {
    return this.about(point, async (thread, state) => {
      const listed = await this.stateAfter(listing);
      return thread.ask("firing", { listed, state, name, number });
    });
  }

  /** All the answers that a step has found, as CSV. */
  async answers({ parent, text, source, index }: Step): Promise<string> {
    const again: Step = { parent, text, source, index };
    await this.run(again, undefined, "csv");
    this.discard([again]);
    const file = shownOf(again)?.files[0];
    if (!file) throw new Error("the statement did not finish");
    return file.text;
  }

  /** While the engine works, only what needs no session is offered. */
  async complete(point: Point, before: string): Promise<Completions> {
    const plain = () => read("complete", before, { state: null });
    if (this.waiting > 0) return plain();
    return this.about(point, (thread, state) => thread.ask("complete", { state }, before)).catch(plain);
  }

  stop(): void {
    this.isStopped = true;
    this.thread.stop();
  }

  /** Frees the sessions after some points, and stops the work on any of them. */
  discard(points: Iterable<Point>): void {
    for (const point of points) {
      if (point === this.running) this.stop();
      const state = this.current().states.get(point);
      if (state !== undefined) this.forgotten.push(state);
      this.known.states.delete(point);
    }
  }

  private current(): Runner["known"] {
    if (this.known.generation !== this.thread.generation) {
      this.known = { generation: this.thread.generation, states: new WeakMap(), source: "" };
      this.forgotten = [];
    }
    return this.known;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (this.waiting++ === 0) this.onBusy(true);
    const done = this.queue.then(async () => {
      this.isStopped = false;
      try {
        return await work();
      } finally {
        if (--this.waiting === 0) this.onBusy(false);
      }
    });
    this.queue = done.catch(() => {});
    return done;
  }

  private async execute(step: Step, state: number, medium: Medium): Promise<Shown> {
    const known = this.current();
    if (known.source !== step.source) await this.thread.ask("source", {}, step.source);
    known.source = step.source;
    if (this.isStopped) throw new Stopped("it was stopped");
    const shown = await this.thread.ask("run", { state, statement: step.index, medium });
    if (shown.state !== null) known.states.set(step, shown.state);
    if (!shown.stopped && !this.isStopped) return shown;
    if (shown.state !== null) this.forgotten.push(shown.state);
    known.states.delete(step);
    throw new Stopped("it was stopped");
  }

  /** Runs again whichever statements before it changed the session, as far back as the worker lacks their states. */
  private async stateAfter(point: Point): Promise<number> {
    const { states } = this.current();
    if (this.forgotten.length > 0) await this.thread.ask("forget", { states: this.forgotten.splice(0) });
    const lost: Step[] = [];
    let at = point;
    for (; !states.has(at) && "parent" in at; at = at.parent) {
      if (typeof shownOf(at)?.state === "number") lost.push(at);
    }
    let state = states.get(at) ?? (await this.begin(at as Start));
    states.set(at, state);
    for (const step of lost.reverse()) {
      const again = await this.execute(step, state, "report");
      if (again.state === null) throw new Crash("an earlier statement did not give its result again");
      state = again.state;
    }
    return state;
  }

  private async begin({ guest, files }: Start): Promise<number> {
    const state = await this.thread.ask("start", { guest });
    for (const [name, bytes] of files) await this.thread.ask("file", { state, name }, bytes);
    return state;
  }
}
