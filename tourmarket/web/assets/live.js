// The live page: the master's jobs and workers, an upload form, and one job's plan as it improves.

const LIST_PAUSE_MS = 700;
const PLAN_PAUSE_MS = 300;

const live = new PlanView();
const columns = new Columns(byId("upload"));
const editor = new Editor({
  view: live,
  show: (view) => draw(view, true),
  closed: () => Object.assign(watched, { over: false, drawn: "edited" }),
  started: (job) => announce(job),
});
const jobRows = new Map();
let watched = null; // { id, drawn }, where drawn tells which of the job's plans is on show
let following = !location.hash; // until the user picks a job, the newest is shown

const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

async function request(path, options) {
  // Built from parts, since fetch refuses an address that has the token in it.
  const response = await fetch(new URL(path, location.origin + location.pathname), options);
  if (!response.ok) throw Object.assign(new Error((await response.json()).error), { status: response.status });
  return response;
}

const ask = async (path, options) => (await request(path, options)).json();

function say(style, lines) {
  byId("messages").replaceChildren(...lines.map((line) => element("p", style, line)));
}

/** Turns to a job that has just been started. Its warnings stand out, and its notes are folded away. */
function announce({ id, warnings, notes }) {
  say("warning", warnings);
  if (notes.length) {
    const lines = notes.map((note) => element("p", "muted", note));
    byId("messages").append(element("details", "", element("summary", "", counted(notes.length, "note")), ...lines));
  }
  watch(id);
}

/** A job's streets come with its first plan only. */
function draw(view, improved) {
  if (improved) view.scenery = watched.scenery;
  else watched.scenery = view.scenery;
  showInstead("");
  document.body.classList.toggle("off-earth", !view.geographic);
  live.show(view, improved);
}

function showInstead(message) {
  byId("empty").textContent = message;
  byId("empty").hidden = !message;
  byId("plan").hidden = Boolean(message);
}

function watch(id, byChoice = true) {
  if (byChoice) {
    following = false;
    history.replaceState(null, "", `#${encodeURIComponent(id)}`);
  }
  if (id === watched?.id) return;
  editor.close();
  byId("edit").hidden = true;
  watched = { id, drawn: null };
  for (const [key, row] of jobRows) row.classList.toggle("watched", key === id);
}

function newJobRow(id) {
  const row = byId("job-template").content.firstElementChild.cloneNode(true);
  row.addEventListener("click", () => watch(id));
  row.querySelector(".cancel").addEventListener("click", () => {
    ask(`${jobPath(id)}/cancel`, { method: "POST" }).catch((error) => say("bad", [error.message]));
  });
  for (const link of row.querySelectorAll("a")) link.href = `${jobPath(id)}/result${link.dataset.suffix}`;
  return row;
}

function showJob(job) {
  if (!jobRows.has(job.id)) jobRows.set(job.id, newJobRow(job.id));
  const row = jobRows.get(job.id);
  const best = job.value === null ? [] : [number(job.value), counted(job.vehicles, "vehicle")];
  const state = job.state === "running" ? `running, ${Math.floor(job.seconds)} s` : job.state;
  row.classList.toggle("watched", job.id === watched?.id);
  row.querySelector("b").textContent = job.name || job.id;
  Object.assign(row.querySelector(".state"), { textContent: state, className: `state ${job.state}` });
  row.querySelector("p").textContent = [counted(job.stops, "stop"), ...best, job.message].filter(Boolean).join(" · ");
  const hidden = job.state !== "running" || !job.time_limit;
  Object.assign(row.querySelector("progress"), { hidden, max: job.time_limit || 1, value: job.seconds });
  row.querySelector(".cancel").hidden = job.ended;
  for (const link of row.querySelectorAll("a")) link.hidden = job.value === null;
  return row;
}

function showJobs(jobs) {
  if (following && jobs.length) watch(jobs.reduce((a, b) => (b.submitted > a.submitted ? b : a)).id, false);
  const rows = jobs.map(showJob);
  for (const [id, row] of jobRows) if (!rows.includes(row)) jobRows.delete(id);
  // Putting rows back in the same order would still take the focus, and lose a click in progress.
  const shown = byId("jobs").children;
  if (rows.length !== shown.length || rows.some((row, index) => row !== shown[index])) {
    byId("jobs").replaceChildren(...rows);
  }
  byId("jobs-summary").textContent = `${jobs.filter((job) => job.state === "running").length} running`;
}

function showWorkers(workers) {
  const layout = [
    ["", "label", (worker) => worker.name],
    ["", "number muted", (worker) => counted(worker.tasks, "task")],
    ["", "number busy", (worker) => `${Math.round(100 * worker.busy)}%`],
  ];
  byId("workers").replaceChildren(table(layout, workers, { atOnce: Infinity }));
  byId("workers-summary").textContent = workers.length ? `${workers.length} connected` : "none connected";
  byId("workers-summary").classList.toggle("bad", !workers.length);
}

async function refreshLists() {
  const [{ jobs }, { workers }] = await Promise.all([ask("jobs"), ask("workers")]);
  showJobs(jobs);
  showWorkers(workers);
  Object.assign(byId("connection"), { textContent: "● live", className: "" });
}

async function refreshPlan() {
  const target = watched;
  if (!target || target.over) return;
  try {
    const job = await ask(jobPath(target.id));
    const version = `${job.improvements} ${job.ended}`;
    const fresh = job.value !== null && job.state !== "failed" && version !== target.drawn;
    const view = fresh && (await ask(`live/${encodeURIComponent(target.id)}${target.drawn === null ? "?streets" : ""}`));
    if (target !== watched || editor.draft) return;
    if (view) {
      view.seconds = job.seconds;
      draw(view, target.drawn !== null);
      target.drawn = version;
    } else if (target.drawn === null) {
      showInstead(job.message || `This job is ${job.state}, and has no plan${job.ended ? "" : " yet"}.`);
    }
    if (view && !job.ended) byId("subtitle").textContent = `Searching for the ${OBJECTIVES[job.objective]}`;
    target.over = job.ended;
    byId("edit").hidden = !job.ended || job.state === "failed" || target.drawn === null;
  } catch (error) {
    if (error.status !== 404) throw error;
    target.over = true;
    if (target === watched) showInstead(error.message);
  }
}

/** The slower the answers, the longer the pauses, so that watching a large job takes little from it. */
async function repeat(refresh, leastPause) {
  for (;;) {
    const began = performance.now();
    try {
      if (!document.hidden) await refresh();
    } catch (error) {
      Object.assign(byId("connection"), { textContent: "● no answer", className: "bad", title: error.message });
    }
    await pause(Math.max(leastPause, 3 * (performance.now() - began)));
  }
}

byId("upload").addEventListener("submit", async (event) => {
  event.preventDefault();
  byId("submit").disabled = true;
  say("muted", ["Reading…"]);
  const body = new FormData(event.target);
  const periods = body.get("traffic").split(";");
  body.delete("traffic");
  for (const period of periods) body.append("traffic", period.trim());
  for (const stated of columns.stated) body.append("columns", stated);
  try {
    announce(await ask("jobs", { method: "POST", body }));
    columns.dismiss();
  } catch (error) {
    say("bad", [error.message]);
    if (/--(depot|fleet|vehicles|capacity)/.test(error.message)) byId("fleet-options").open = true;
    if (/--(day|timezone|sheet|decimal|skip-bad-rows)/.test(error.message)) byId("more-options").open = true;
    if (error.message.includes("--columns")) columns.reveal(true);
  } finally {
    byId("submit").disabled = false;
  }
});

byId("edit").addEventListener("click", () => {
  watch(watched.id);
  editor.open(watched.id).catch((error) => say("bad", [error.message]));
});

byId("figures").after(byId("edit"));
showInstead(byId("empty").textContent);
if (location.hash) watch(decodeURIComponent(location.hash.slice(1)));
repeat(refreshLists, LIST_PAUSE_MS);
repeat(refreshPlan, PLAN_PAUSE_MS);
