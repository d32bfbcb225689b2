// Says so, and takes the green away, when the status on a page may no longer be true.
import { element, link, notice } from "./notices.js";
import * as outbox from "./outbox.js";
import { ageText, announce, connection, isCopy, now, on, say, site, timeText } from "./site.js";

// Limits run out by the clock too, with nothing recorded.
const FRESH_FOR = 15 * 60_000;
const STATUS = ".tag-good, .tag-warning, .tag-bad, .status-good, .status-warning, .status-bad, .figure-tile, #board, #last-known";
const main = document.querySelector("main");
let hasChanged = false;
let isNotRenewed = false;

const showsStatus = () => Boolean(main.querySelector(STATUS));

function cause() {
  if (connection !== "ok") return connection;
  if (!showsStatus()) return null;
  if (hasChanged) return "changed";
  // The offline page says so beside each aircraft.
  if (!main.matches(".offline-page") && outbox.waiting().some(({ fields }) => fields.form)) return "unsent";
  return isNotRenewed || now() - site.drawnAt > FRESH_FOR ? "old" : null;
}

function action(why) {
  const here = location.pathname + location.search;
  if (why === "signedOut") return link(say("signIn"), `${site.urls.signIn}?${new URLSearchParams({ next: here })}`);
  if (why === "unsent") return link(say("seeOutbox"), `${site.urls.page}#outbox`);
  if (why !== "unreachable") return link(say("reload"), here);
  const canLeave = site.mayRecord && navigator.serviceWorker?.controller && !main.matches(".offline-page");
  return canLeave && link(say("workOffline"), site.urls.page);
}

function draw() {
  const why = cause();
  const values = { time: timeText(site.drawnAt), age: ageText(site.drawnAt) };
  const knownAt = document.getElementById("known-at");
  if (knownAt) knownAt.textContent = say("stale", values);
  document.documentElement.classList.toggle("stale", Boolean(why));
  const old = document.getElementById("stale");
  if (!why) return old?.remove();
  const text = element("span", {}, element("strong", {}, say(why)), showsStatus() && !knownAt && ` ${say("stale", values)}`);
  if (old?.dataset.why === why) {
    // Only the age moves on, and a finger may be on the button.
    if (old.firstChild.textContent !== text.textContent) old.firstChild.replaceChildren(text);
    return;
  }
  old?.remove();
  const banner = Object.assign(notice("warning", text, action(why)), { id: "stale" });
  banner.dataset.why = why;
  main.prepend(banner);
}

// On the offline page: which aircraft have entries that their status knows nothing of.
function markUncounted() {
  const later = outbox.entries.filter(({ state, sentAt, isSeen }) => (state === "saved" ? sentAt > site.drawnAt : !isSeen));
  const names = later.flatMap(({ named }) => named ?? []);
  const devices = [...(document.querySelector("[name=device]")?.list.options ?? [])];
  const isNamed = ({ value }) => names.some((name) => ` ${value}`.toLowerCase().endsWith(` ${name}`.toLowerCase()));
  const tails = [...names, ...devices.filter(isNamed).map(({ text }) => text.split(" · ")[0])].map((tail) => tail.toLowerCase());
  for (const row of document.querySelectorAll("[data-tail]")) {
    row.querySelector("[data-uncounted]").hidden = !tails.includes(row.dataset.tail.toLowerCase());
  }
}

export function start() {
  on("contact", (answer) => {
    if (answer) hasChanged = answer.changed;
    draw();
    if (answer && cause()) announce("stale");
    const back = document.getElementById("back-online");
    if (back) back.hidden = !answer;
  });
  // A page that renews itself hands over the page that it fetched.
  on("renewed", (page) => {
    const { drawnAt, asOf } = JSON.parse(page.getElementById("offline-site").textContent);
    Object.assign(site, { drawnAt, asOf });
    hasChanged = isNotRenewed = false;
    draw();
  });
  on("not-renewed", () => {
    isNotRenewed = true;
    draw();
  });
  // A tablet that wakes up may wait long for an answer, and its page is old already.
  document.addEventListener("visibilitychange", draw);
  window.addEventListener("pageshow", draw);
  on("outbox", draw);
  if (main.matches(".offline-page")) {
    on("outbox", markUncounted);
    document.getElementById("back-online").hidden = isCopy;
  }
  draw();
}
