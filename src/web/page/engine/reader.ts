/** An instance on the page's own thread, for what is quick and is wanted at each key: colours and statements. */

import { Instance } from "./instance";
import { type Fields, type Reply, unwrap } from "./protocol";

type Quick = "library" | "outline" | "colours" | "slides" | "unfinished" | "complete" | "comparing";

let instance: Instance;
let renew: () => Promise<void>;

export async function startReader(module: WebAssembly.Module): Promise<void> {
  renew = async () => {
    instance = await Instance.of(module);
  };
  await renew();
}

export function read<K extends Quick>(op: K, text = "", fields?: Fields<K>): Reply<K> {
  const answer = instance.askNow({ op, ...fields }, text);
  if ("crash" in answer) void renew();
  return unwrap<K>(answer);
}
