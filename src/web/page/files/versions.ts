/** A field for one version of an ontology: a file, or a folder with its catalog and imports. */

import { button, h, refill } from "../dom";
import { acceptDrops, type Files, pick } from "./picking";

export class VersionField {
  readonly element: HTMLElement;
  /** The path of the ontology among the files. */
  version: string | undefined;
  private files: Files = new Map();
  private readonly status = h("output", {}, "Drop a file or a folder here.");

  /** `ontologies` gives those among some files that no other one imports. */
  constructor(
    private readonly label: string,
    private readonly ontologies: (files: Files) => Promise<string[]>,
    private readonly changed: () => void,
  ) {
    const file = button("File…", () => this.take(pick("files")), { "aria-label": `File ${label.toLowerCase()}` });
    const folder = button("Folder…", () => this.take(pick("folder")), {
      "aria-label": `Folder ${label.toLowerCase()}`,
    });
    this.element = h("fieldset", {}, h("legend", {}, label), file, folder, this.status);
    acceptDrops(this.element, "over", (files) => void this.take(files));
  }

  /** Its files, moved into a folder, so that the other version has none of them. */
  filesIn(folder: string): Files {
    return new Map([...this.files].map(([path, bytes]) => [`${folder}/${path}`, bytes]));
  }

  private async take(coming: Promise<Files>): Promise<void> {
    try {
      const files = withoutTop(await coming);
      if (files.size === 0) return;
      const paths = await this.ontologies(files);
      if (paths.length === 0) throw new Error("there is no ontology among these files");
      this.files = files;
      this.offer(paths);
    } catch (cause) {
      this.version = undefined;
      refill(this.status, h("span", { class: "bad" }, (cause as Error).message));
    }
    this.changed();
  }

  private offer(paths: string[]): void {
    const options = paths.map((path) => h("option", { value: path }, path));
    const select = h("select", { "aria-label": `Ontology ${this.label.toLowerCase()}` }, ...options);
    select.onchange = () => {
      this.version = select.value;
    };
    this.version = paths[0];
    const others = this.files.size - 1;
    const rest = others > 0 && `, with ${others} other ${others === 1 ? "file" : "files"}`;
    refill(this.status, paths.length > 1 ? select : paths[0], rest);
  }
}

/** The files of one folder, by their paths within it. Any others stay as they are. */
function withoutTop(files: Files): Files {
  const tops = new Set([...files.keys()].map((path) => path.slice(0, path.indexOf("/") + 1)));
  const [top = ""] = tops.size === 1 ? tops : [];
  return new Map([...files].map(([path, bytes]) => [path.slice(top.length), bytes]));
}
