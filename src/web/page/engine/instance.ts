/** One instance of the library. src/web/wasm is the other side of this interface. */

import type { Answer, Payload } from "./protocol";

/** The means by which a running instance can wait for a promise. Not every browser has them. */
interface Promising {
  Suspending: new (wait: () => Promise<boolean>) => WebAssembly.ImportValue;
  promising(serve: Serve): (length: number) => Promise<void>;
}

type Serve = (length: number) => void;

const promising = "Suspending" in WebAssembly ? (WebAssembly as unknown as Promising) : null;
export const canPause = promising !== null;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export class Instance {
  private input: Uint8Array[] = [];
  private output = "";
  private memory!: WebAssembly.Memory;
  private serve!: Serve;

  /** A running request calls `pause` now and then, and stops if that says so. */
  static async of(module: WebAssembly.Module, pause?: () => Promise<boolean>): Promise<Instance> {
    const it = new Instance();
    // An address above 2 GiB arrives as a negative number.
    const bytes = (at: number, length?: number) => new Uint8Array(it.memory.buffer, at >>> 0, length);
    const page = {
      now: () => performance.now(),
      pause: pause && promising ? new promising.Suspending(pause) : () => false,
      receive: (at: number) => {
        let to = bytes(at);
        for (const piece of it.input.splice(0)) {
          to.set(piece);
          to = to.subarray(piece.length);
        }
      },
      send: (at: number, length: number) => {
        it.output = decoder.decode(bytes(at, length));
      },
    };
    const { exports } = await WebAssembly.instantiate(module, { page });
    it.memory = exports.memory as WebAssembly.Memory;
    it.serve = exports.serve as Serve;
    return it;
  }

  /** For an instance without `pause`. */
  askNow(request: object, payload: Payload): Answer {
    try {
      this.serve(this.prepare(request, payload));
      return JSON.parse(this.output);
    } catch (trap) {
      return this.crashed(trap);
    }
  }

  async ask(request: object, payload: Payload): Promise<Answer> {
    try {
      await (promising?.promising(this.serve) ?? this.serve)(this.prepare(request, payload));
      return JSON.parse(this.output);
    } catch (trap) {
      return this.crashed(trap);
    }
  }

  private prepare(request: object, payload: Payload): number {
    const head = encoder.encode(`${JSON.stringify(request)}\n`);
    const body = typeof payload === "string" ? encoder.encode(payload) : payload;
    this.input = [head, body];
    this.output = "";
    return head.length + body.length;
  }

  private crashed(trap: unknown): Answer {
    return { crash: this.output || String(trap) };
  }
}
