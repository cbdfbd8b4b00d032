/** The page's end of the worker. */

import { canPause } from "./instance";
import { type Answer, type Fields, type Op, type Payload, type Reply, type ToWorker, unwrap } from "./protocol";

/** The worker's script, which the build puts in. */
declare const WORKER: string;

/** The milliseconds that a request gets to stop by itself, before its worker is ended. */
const PATIENCE = canPause ? 600 : 100;

export class Thread {
  /** Counts the workers. A state's number means something only to the one that gave it. */
  generation = 0;
  private readonly script = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));
  private worker: Worker;
  private settle: ((answer: Answer) => void) | null = null;
  /** Why the worker has died, if it has. */
  private failure: string | undefined;
  private deadline: number | undefined;

  constructor(private readonly module: WebAssembly.Module) {
    this.worker = this.start();
  }

  /** The previous request must have been answered. */
  async ask<K extends Op>(op: K, fields: Fields<K>, payload: Payload = ""): Promise<Reply<K>> {
    const answer = new Promise<Answer>((settle) => {
      this.settle = settle;
    });
    if (this.failure === undefined) this.post({ request: { op, ...fields }, payload });
    else this.receive({ crash: this.failure });
    return unwrap<K>(await answer);
  }

  /** Ends the request in hand, if any: with a reply, or else with a `Crash`. */
  stop(): void {
    if (!this.settle) return;
    this.post("stop");
    this.deadline ??= window.setTimeout(() => this.receive({ crash: "it was stopped" }), PATIENCE);
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private start(): Worker {
    this.failure = undefined;
    // From file:// a classic worker runs, and a module does not.
    this.worker = new Worker(this.script);
    this.worker.onmessage = ({ data }: MessageEvent<Answer>) => this.receive(data);
    this.worker.onmessageerror = () => this.receive({ crash: "its reply was too large" });
    this.worker.onerror = (event) => {
      this.failure = event.message ?? "it did not start";
      if (this.settle) this.receive({ crash: this.failure });
    };
    this.post({ module: this.module });
    return this.worker;
  }

  private receive(answer: Answer): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
    if ("crash" in answer) {
      this.worker.onmessage = null;
      this.worker.terminate();
      this.generation += 1;
      this.start();
    }
    const settle = this.settle;
    this.settle = null;
    settle?.(answer);
  }
}
