"use strict";
// Elements and the wording of figures. Users' text only ever becomes text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const DAY = 86400;
const FIRST_TIMESTAMP = 1e8; // later clock times are taken for Unix time
const DECIMALS = [0, 1, 2].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));

function number(value) {
  if (value === null) return "∞";
  const size = Math.abs(value);
  return DECIMALS[size >= 1e5 ? 0 : size >= 100 ? 1 : 2].format(value);
}

const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const twoDigits = (value) => String(value).padStart(2, "0");

function timeOfDay(seconds) {
  const minutes = Math.round(Math.round(seconds) / 60);
  const days = Math.floor(minutes / 1440);
  const time = `${Math.floor(minutes / 60) - 24 * days}:${twoDigits(minutes - 60 * Math.floor(minutes / 60))}`;
  if (seconds > FIRST_TIMESTAMP && seconds < 1e12) {
    return `${new Date(days * DAY * 1000).toISOString().slice(5, 10)} ${time}`;
  }
  return days > 0 ? `${time} +${days}d` : time;
}

function hoursAndMinutes(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${number(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)}`;
}

const metric = (metres) => (metres < 1000 ? `${number(metres)} m` : `${DECIMALS[1].format(metres / 1000)} km`);
const MILE = 1609.344;
const imperial = (metres) => `${DECIMALS[metres < MILE ? 2 : 1].format(metres / MILE)} mi`;
const AMOUNTS = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

/** How one plan's times and distances are written. Null is infinity. */
function unitsOf(view) {
  const when = (applies, write) => (value) => (applies && value !== null ? write(value) : number(value));
  const time = when(view.clock, timeOfDay);
  const window = ([opens, closes]) => {
    if (closes === null) return `from ${time(opens)}`;
    return view.clock && !opens ? `until ${time(closes)}` : `${time(opens)}–${time(closes)}`;
  };
  const amount = (value) => (value === null ? "∞" : AMOUNTS.format(value));
  const named = (amounts) => amounts.flatMap((value, at) => (value === 0 ? [] : `${amount(value)} ${view.loadNames[at]}`));
  const bare = (amounts) => amounts.map(amount).join(" / ");
  const hasNames = view.loadNames.every(Boolean);
  return {
    time,
    span: when(view.clock, hoursAndMinutes),
    distance: when(view.metres, view.miles ? imperial : metric),
    windows: (windows) => windows.map(window).join(", "),
    load: bare,
    loadUnit: hasNames ? view.loadNames.join(" / ") : "",
    amounts: hasNames ? (amounts) => named(amounts).join(", ") || "0" : bare,
  };
}

/** Shows lines of text beside the pointer; without lines, hides them. */
function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.filter(Boolean).map((line) => element("p", "", line)));
  const beside = (at, size, room) => Math.max(0, at + size + 24 > room ? at - size - 12 : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}
