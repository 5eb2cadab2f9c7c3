// Edits a finished plan. The server judges every change; the page only draws its answer.

const TAKEN_OUT = "taken out by hand";

class Editor {
  /** `host` is the live page: its PlanView, how to show a view in it, and what follows an edit. */
  constructor(host) {
    Object.assign(this, { host, draft: null, jobId: null });
    this.board = new Board(byId("board"), this);
    this.dragging = new Dragging(this.board, host.view.map);
    byId("undo").addEventListener("click", () => this.act((draft) => draft.undo(), "Undone."));
    byId("redo").addEventListener("click", () => this.act((draft) => draft.redo(), "Redone."));
    byId("reset").addEventListener("click", () => this.act((draft) => draft.become(draft.first), "As planned."));
    byId("leave").addEventListener("click", () => this.close());
    byId("replan").addEventListener("submit", (event) => this.replan(event));
    byId("save").addEventListener("change", (event) => this.download(event.target));
    addEventListener("keydown", (event) => {
      if (!this.draft || !(event.ctrlKey || event.metaKey) || event.target.matches?.("input")) return;
      const button = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
      if (!button) return;
      event.preventDefault();
      byId(button).click();
    });
  }

  path(rest) {
    return `live/${encodeURIComponent(this.jobId)}/${rest}`;
  }

  get posted() {
    return { method: "POST", body: JSON.stringify(this.draft.state) };
  }

  async open(jobId) {
    this.jobId = jobId;
    const judged = await ask(this.path("edit"));
    if (this.jobId !== jobId) return;
    this.draft = new Draft(judged.lanes, judged.locks);
    this.planned = { cost: judged.view.cost, served: new Set(judged.lanes.flatMap((lane) => lane.stops)) };
    this.board.cursor = null;
    this.reveal(true);
    this.take(judged, this.draft.state);
    const kept = sessionStorage.getItem(`draft ${jobId}`);
    this.act((draft) => kept && draft.become(JSON.parse(kept)));
  }

  /** The changes stay in the tab, and come back when the job is edited again. */
  close() {
    const wasOpen = this.draft;
    this.dragging.end();
    Object.assign(this, { draft: null, jobId: null });
    this.reveal(false);
    if (wasOpen) this.host.closed();
  }

  reveal(editing) {
    byId("editor").hidden = !editing;
    document.body.classList.toggle("editing", editing);
  }

  tell(text, style = "muted") {
    Object.assign(byId("edit-status"), { textContent: text, className: style });
  }

  /** Applies a change to the draft, and tells whether that was allowed. */
  act(change, report = "") {
    const { draft } = this;
    this.dragging.end();
    try {
      change(draft);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.tell(error.message, "bad");
      return false;
    }
    this.tell(report);
    sessionStorage.setItem(`draft ${this.jobId}`, JSON.stringify(draft.state));
    byId("undo").disabled = !draft.past.length;
    byId("redo").disabled = !draft.future.length;
    this.board.show(this.judged, this.host.view.plan);
    this.judge();
    return true;
  }

  /** One request at a time, always for the newest routes, so that quick changes do not queue up. */
  async judge() {
    if (byId("editor").ariaBusy === "true") return;
    byId("editor").ariaBusy = "true";
    try {
      while (this.draft && JSON.stringify(this.draft.state.routes) !== this.judgedRoutes) {
        const [{ draft }, { state }] = [this, this.draft];
        const judged = await ask(this.path("edit"), this.posted);
        if (draft === this.draft && state.routes === draft.state.routes) this.take(judged, state);
      }
    } catch (error) {
      this.tell(`This change has not been judged: ${error.message}`, "bad");
    } finally {
      byId("editor").ariaBusy = "false";
    }
  }

  take(judged, state) {
    const { view } = judged;
    for (const left of view.unassigned) if (this.planned.served.has(left[0])) left[2] = TAKEN_OUT;
    Object.assign(this, { judged, judgedRoutes: JSON.stringify(state.routes) });
    this.host.show(view);
    byId("subtitle").textContent = "Edited by hand";
    const change = view.cost - this.planned.cost;
    const broken = judged.faults.length;
    byId("edit-cost").textContent = `Cost ${change < 0 ? "−" : "+"}${number(Math.abs(change))}`;
    byId("edit-rules").textContent = broken ? `${counted(broken, "rule")} broken` : "no rule broken";
    byId("edit-rules").className = broken ? "bad" : "good";
    this.board.show(judged, this.host.view.plan);
    if (this.board.cursor) this.pointOut(this.board.cursor);
  }

  pointOut({ vehicle, node }) {
    const { view } = this.host;
    view.choose(view.plan.routes[this.judged.lanes.findIndex((lane) => lane.vehicle === vehicle)], node);
  }

  async replan(event) {
    event.preventDefault();
    const query = new URLSearchParams(new FormData(event.target));
    byId("replan-submit").disabled = true;
    try {
      this.host.started(await ask(this.path(`replan?${query}`), this.posted));
    } catch (error) {
      this.tell(error.message, "bad");
    } finally {
      byId("replan-submit").disabled = false;
    }
  }

  async download(menu) {
    const suffix = menu.value;
    menu.value = "";
    try {
      const response = await request(this.path(`edit${suffix}`), this.posted);
      const download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
      const href = URL.createObjectURL(await response.blob());
      Object.assign(element("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      this.tell(`Saved as ${download}.`);
    } catch (error) {
      this.tell(error.message, "bad");
    }
  }
}
