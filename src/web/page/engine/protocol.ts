/** The requests of src/web/mod.rs, and their replies. A field called `html` has been escaped by the library. */

export type Span = [from: number, to: number];
export type Spot = "after" | "before" | "instead";

export interface Offer {
  label: string;
  statement: string | null;
  spot: Spot;
}

export interface Rows {
  kind: "rows";
  header: string[];
  widths: number[];
  html: string[];
  offers: RowOffers | null;
}

/** The statement for a row is `lead`, and then its key. If the rows are triggers, `chase` says whose. */
export interface RowOffers {
  label: string;
  lead: string;
  keys: string[];
  chase: string | null;
}

/** A forest in preorder. */
export interface Tree {
  kind: "tree";
  depths: number[];
  html: string[];
}

export interface Fault {
  kind: "fault";
  error: boolean;
  message: string;
  html: string[];
  span: Span | null;
}

export type Part =
  Rows | Tree | Fault | { kind: "html" | "met"; html: string } | { kind: "picture"; title: string; html: string };

export interface Question {
  name: string;
  lead: string;
  form: string;
  hints: string[];
}

/** A statement's report, its lines of JSON, or its answers as a file. */
export type Medium = "report" | "json" | "csv";

export interface Shown {
  state: number | null;
  ended: boolean;
  stopped: boolean;
  verdict: "yes" | "no" | "unknown" | null;
  files: { name: string; text: string }[];
  parts: Part[];
  onSlides: Part[] | null;
  brief: string | null;
  offers: Offer[];
  subject: string | null;
  question: Question | null;
  defined: string[];
  hasAnswers: boolean;
  json: string[];
}

export interface Graph {
  nodes: { lines: string[]; round: boolean; shaded: boolean; dashed: boolean }[];
  edges: { from: number; to: number; label: string[]; arrow: boolean; dashed: boolean }[];
  caption: string[];
}

export interface Staged {
  title: string;
  graph: Graph | null;
  offers: Offer[];
  sections: [title: string, parts: Part[]][];
}

export interface Passage {
  narration: string[];
  shown: string;
  statement: number | null;
  /** Whether its result answers something, and so waits for a key. */
  isHeld: boolean;
}

export interface BuiltIn {
  name: string;
  title: string;
  text: string;
}

export interface Completions {
  from: number;
  candidates: { label: string; text: string; summary: string | null }[];
}

/** A statement that reads a file. */
export interface Import {
  path: string;
  statement: string;
  isOntology: boolean;
}

export interface Opening {
  session: { path: string; text: string } | null;
  /** The path by which each file came, and the one under which the worksheet keeps it. */
  kept: [given: string, path: string][];
  imports: Import[];
}

type None = Record<string, never>;

/** For each request, its fields and its reply. */
export interface Protocol {
  library: [None, { lessons: BuiltIn[]; examples: BuiltIn[]; version: string }];
  outline: [None, Span[]];
  colours: [None, [...Span, style: string][]];
  slides: [None, Passage[][]];
  unfinished: [None, boolean];
  complete: [{ state: number | null }, Completions];
  opening: [{ state: number }, Opening];
  ontologies: [{ state: number }, string[]];
  comparing: [{ names: [string, string] }, string];
  start: [{ guest: boolean }, number];
  file: [{ state: number; name: string }, null];
  source: [None, null];
  run: [{ state: number; statement: number; medium: Medium }, Shown];
  firing: [{ listed: number; state: number; name: string; number: number }, string];
  stage: [{ state: number; name: string }, Staged];
  handIn: [{ state: number }, string];
  forget: [{ states: number[] }, null];
}

export type Op = keyof Protocol;
export type Fields<K extends Op> = Protocol[K][0];
export type Reply<K extends Op> = Protocol[K][1];
export type Payload = string | Uint8Array;
export type Answer = { ok: unknown } | { error: string } | { crash: string };

export type ToWorker = { module: WebAssembly.Module } | { request: object; payload: Payload } | "stop";

export function unwrap<K extends Op>(answer: Answer): Reply<K> {
  if ("ok" in answer) return answer.ok as Reply<K>;
  throw "crash" in answer ? new Crash(answer.crash) : new Error(answer.error);
}

/** The engine has ended, and its states with it. */
export class Crash extends Error {}
