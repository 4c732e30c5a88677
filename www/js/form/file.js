// The file of a job: dropping or choosing one, and how the daemon reads it.
import { get, Problem, upload } from "../api/client.js";
import { debounce, fill, h } from "../core/dom.js";
import { bytes, capital, lattice } from "../core/format.js";
import { search } from "../core/route.js";
import { complain, facts, picker } from "../parts/controls.js";
import { box, boxRow } from "./boxes.js";
import { switchSource } from "./draft.js";

/** @import { Upload } from "../api/types.js" */
/** @import { Editor } from "./boxes.js" */

const KINDS = { array: "A matrix at each site", hopping: "Tight-binding model", wsvec: "wsvec" };

/** @type {Record<string, string>} */
const QUESTIONS = {
  axes: "This array can be read in more than one way. Give the order of its indices.",
  dataset: "This file holds several arrays. Choose one.",
  L: "This file lists its sites in a row. Give the sides of its grid.",
};

/** The keys that settle what a verdict may assume of a file, beside the order of its indices. */
const CONVENTIONS = ["field.parts", "field.components", "field.frame"];

/** @param {Upload} file */
const titleOf = ({ id, name }) => name ?? `Upload ${id}`;

export class FilePart {
  /** @type {Upload[]} */
  #recent = [];
  /** @type {Upload | null} */
  #file = null;
  /** @type {string[]} */
  #datasets = [];
  #asked = "";
  #editor;
  #progress = h("div", { class: "sending", role: "status" });

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    /** Asks again how the file reads, if `axes` or `dataset` has changed. */
    this.reread = debounce(() => this.#describe().catch(complain), 250, editor.signal);
  }

  /** What the user must still say before the file can be read, if anything. */
  question() {
    const { upload, text } = this.#editor.draft;
    if (!upload) return "Choose a file to begin.";
    const needs = this.#file?.id === upload && this.#file.needs;
    return needs && !text[`field.${needs}`] ? QUESTIONS[needs] : "";
  }

  async load() {
    this.#recent = (await get("uploads", this.#editor.signal)).uploads;
  }

  /** @param {Iterable<File>} files A model may come together with its wsvec file. */
  async send(files) {
    const { draft, signal } = this.#editor;
    switchSource(draft, "file");
    this.#editor.rebuild();
    for (const file of [...files]) {
      const bar = h("progress", { "aria-label": "Upload" });
      fill(this.#progress, `Reading ${file.name}`, bar);
      try {
        const sent = await upload(file, (share) => (bar.value = share), signal);
        this.#recent.unshift(sent);
        this.#choose(sent);
        fill(this.#progress);
      } catch (error) {
        const reason = `${file.name} was not accepted. ${/** @type {Error} */ (error).message}`;
        return fill(this.#progress, h("p", { class: "error" }, reason));
      }
    }
  }

  /** @param {Upload} file */
  #choose(file) {
    const { draft } = this.#editor;
    if (file.kind === "wsvec") draft.wsvec = file.id;
    else {
      draft.upload = file.id;
      for (const key of ["field.axes", "field.dataset", ...CONVENTIONS]) draft.text[key] = "";
      draft.flat = false;
      this.#datasets = [];
      this.#adopt(file);
    }
    this.#editor.rebuild();
  }

  /** @param {Upload} file */
  #adopt(file) {
    const { draft } = this.#editor;
    this.#file = file;
    if (file.datasets?.length) this.#datasets = file.datasets;
    draft.kind = file.kind;
    draft.flat ||= file.needs === "L";
    draft.axes = file.L?.length || draft.axes;
  }

  async #describe() {
    const { draft, signal } = this.#editor;
    const query = { axes: draft.text["field.axes"]?.trim(), dataset: draft.text["field.dataset"] };
    const path = `uploads/${draft.upload}${search(query)}`;
    if (draft.source !== "file" || !draft.upload || path === this.#asked) return;
    this.#asked = path;
    try {
      const file = await get(path, signal);
      if (path !== this.#asked || file.id !== draft.upload) return;
      this.#adopt(file);
      this.#editor.rebuild();
    } catch (error) {
      // The check of the whole job reports a refusal, beside the box at fault.
      if (!(error instanceof Problem)) this.#asked = "";
    }
  }

  /** @param {string} label @param {Upload[]} files @param {number} chosen @param {() => void} [clear] */
  #picker(label, files, chosen, clear) {
    /** @type {import("../parts/controls.js").Choice[]} */
    const choices = files.map((file) => [String(file.id), titleOf(file)]);
    choices.unshift(["", clear ? "None" : "Choose…"]);
    return picker(label, choices, String(chosen), (id) => {
      const file = files.find((other) => String(other.id) === id);
      if (file) this.#choose(file);
      else clear?.();
    });
  }

  /** @param {Upload} file */
  #report(file) {
    return h(
      "div",
      { class: "notice reading" },
      h("h3", {}, titleOf(file)),
      facts([
        ["Holds", KINDS[file.kind]],
        ["Format", `${file.format}, ${bytes(file.bytes)}`],
        ["Lattice", file.L?.length ? lattice(file.L) : null],
        ["Matrices", file.N ? `${file.N}×${file.N}` : null],
      ]),
      h(
        "ul",
        {},
        file.notes.map((note) => h("li", {}, capital(note))),
      ),
    );
  }

  build() {
    const editor = this.#editor;
    const { draft } = editor;
    const file = this.#file?.id === draft.upload ? this.#file : null;
    const chooser = h("input", { type: "file", multiple: true, "data-key": "field.upload" });
    chooser.onchange = () => this.send(chooser.files ?? []);
    const zone = h(
      "label",
      { class: "drop" },
      chooser,
      h("strong", {}, "Drop a file here, or choose one"),
      h(
        "small",
        {},
        "NumPy, HDF5, MATLAB, Octave, JSON, a text table, or wannier90 _hr.dat and _tb.dat",
      ),
    );
    const fields = this.#recent.filter(({ kind }) => kind !== "wsvec");
    const shifts = this.#recent.filter(({ kind }) => kind === "wsvec");
    const clearShifts = () => {
      draft.wsvec = 0;
      editor.changed();
    };
    return [
      h("div", { class: "slot" }, zone),
      this.#progress,
      fields.length > 0 && this.#picker("Uploaded before", fields, draft.upload),
      file && this.#report(file),
      file?.kind === "hopping" &&
        shifts.length > 0 &&
        this.#picker("wsvec file", shifts, draft.wsvec, clearShifts),
      file?.kind === "array" &&
        boxRow(
          this.#datasets.length > 1 &&
            box(editor, "field.dataset", { choices: ["", ...this.#datasets] }),
          box(editor, "field.axes"),
        ),
      file &&
        h(
          "details",
          { open: CONVENTIONS.some((key) => draft.text[key]) },
          h("summary", {}, "Conventions of the file"),
          boxRow(CONVENTIONS.map((key) => box(editor, key))),
        ),
    ];
  }
}
