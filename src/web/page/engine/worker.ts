/** The thread that reasons, so that the page never waits. It gets one request at a time. */

import { Instance } from "./instance";
import type { ToWorker } from "./protocol";

let instance: Promise<Instance>;
let isStopped = false;

/** A message to itself queues behind the page's, and is not held back as a timer would be. */
const loop = new MessageChannel();

function pause(): Promise<boolean> {
  return new Promise((resume) => {
    loop.port1.onmessage = () => resume(isStopped);
    loop.port2.postMessage(null);
  });
}

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  if (data === "stop") {
    isStopped = true;
  } else if ("module" in data) {
    instance = Instance.of(data.module, pause);
  } else {
    isStopped = false;
    const crashed = (cause: unknown) => ({ crash: String(cause) });
    self.postMessage(await instance.then((ready) => ready.ask(data.request, data.payload), crashed));
  }
};
