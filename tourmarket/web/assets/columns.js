// Shows the columns of the chosen sheet with their guessed meanings, to be corrected before it is solved.

const COLUMN_OPTIONS = ["sheet", "encoding", "decimal"]; // they decide what the columns are

class Columns {
  constructor(form) {
    Object.assign(this, { form, corrected: new Map(), asked: 0 });
    form.addEventListener("change", ({ target }) => {
      if (target.name === "file") this.corrected.clear();
      if (["file", ...COLUMN_OPTIONS].includes(target.name)) this.fetch();
    });
    byId("columns-close").addEventListener("click", () => this.reveal(false));
    byId("columns-open").addEventListener("click", () => this.reveal(true));
  }

  /** The values of the option `columns`. */
  get stated() {
    return [...this.corrected].map(([heading, meaning]) => `${meaning}=${heading}`);
  }

  reveal(shown) {
    byId("columns-card").hidden = !shown || byId("columns-open").hidden;
  }

  /** After a file is sent, a late answer must not cover its plan. */
  dismiss() {
    this.dismissed = this.asked;
    this.reveal(false);
  }

  async fetch() {
    const [asked, fields, body] = [++this.asked, new FormData(this.form), new FormData()];
    for (const name of ["file", ...COLUMN_OPTIONS]) body.append(name, fields.get(name));
    byId("columns-open").hidden = true;
    this.reveal(false);
    if (!fields.get("file").size) return;
    try {
      const answer = await ask("live/columns", { method: "POST", body });
      if (asked === this.asked) this.show(answer, fields.get("file").name);
    } catch (error) {
      if (asked === this.asked && asked !== this.dismissed) say("bad", [error.message]);
    }
  }

  show({ columns, meanings }, name) {
    const headings = new Set(columns.map((column) => column.heading));
    for (const heading of this.corrected.keys()) if (!headings.has(heading)) this.corrected.delete(heading);
    const samples = (column) => element("div", "samples", ...column.samples.map((cell) => element("span", "", cell)));
    const layout = [
      ["Column", "label", (column) => element("b", "", column.heading)],
      ["Means", "", (column) => this.menu(column, meanings)],
      ["First cells", "cells", samples],
    ];
    byId("columns-name").textContent = `Columns of ${name}`;
    byId("columns").replaceChildren(table(layout, columns, { atOnce: Infinity }));
    byId("columns-open").hidden = !columns.length;
    this.reveal(this.asked !== this.dismissed);
  }

  menu({ heading, meaning }, meanings) {
    const labels = meaning in meanings ? meanings : { [meaning]: meaning || "Not used", ...meanings };
    const menu = element("select", "", ...Object.entries(labels).map(([value, label]) => new Option(label, value)));
    const mark = () => menu.classList.toggle("corrected", this.corrected.has(heading));
    Object.assign(menu, { value: this.corrected.get(heading) ?? meaning, ariaLabel: `Meaning of ${heading}` });
    menu.addEventListener("change", () => {
      if (menu.value === meaning) this.corrected.delete(heading);
      else this.corrected.set(heading, menu.value);
      mark();
    });
    mark();
    return menu;
  }
}
