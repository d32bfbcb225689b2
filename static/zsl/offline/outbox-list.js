// Shows the outbox: a button in the top bar, and the list wherever a page has a place for it.
import { button, element, link } from "./notices.js";
import * as outbox from "./outbox.js";
import { on, say, timeText } from "./site.js";

const TONES = { waiting: "warning", saved: "good", draft: "bad" };

function row(entry) {
  const notes = entry.trouble ? [say("trouble", { status: entry.trouble })] : (entry.notes ?? []);
  const made = element(
    "li",
    {},
    element("strong", {}, entry.title),
    element("span", { className: `badge tag tag-${TONES[entry.state]}` }, say(entry.state)),
    element("p", {}, element("span", { className: "hint" }, `${timeText(entry.typedAt)} · `), entry.summary),
    ...notes.map((note) => element("p", { className: "remark remark-warning" }, note)),
  );
  if (entry.state === "draft") made.append(link(say("putRight"), entry.url));
  if (entry.trouble) made.append(button(say("discard"), () => confirm(say("reallyDiscard")) && outbox.remove([entry]).then(outbox.send)));
  made.dataset.state = entry.state;
  return made;
}

export function drawLists() {
  // A step that is saved shows on its card. What still needs the user comes first.
  const settled = outbox.entries.filter(({ state, fields }) => state === "saved" && !fields.card).slice(-20).reverse();
  const open = outbox.entries.filter(({ state, isSeen }) => state === "waiting" || (state === "draft" && !isSeen));
  for (const list of document.querySelectorAll("[data-outbox-list]")) {
    const nothing = open.length ? [] : [element("li", { className: "hint" }, say("emptyOutbox"))];
    list.replaceChildren(...nothing, ...[...open, ...settled].map(row));
  }
}

function drawButton() {
  const drafts = new Set(outbox.entries.filter(({ state, isSeen }) => state === "draft" && !isSeen).map(({ url }) => url));
  const count = outbox.waiting().length;
  const texts = [count && say("outboxCount", { count }), drafts.size && say("draftCount", { count: drafts.size })].filter(Boolean);
  Object.assign(document.getElementById("outbox-button"), { hidden: !texts.length, textContent: texts.join(" · ") });
}

export function start() {
  let isFirst = true;
  on("outbox", () => {
    drawLists();
    // It does not appear for an entry that goes at once, which would move the page at every tick.
    if (isFirst || !document.getElementById("outbox-button").hidden) drawButton();
    isFirst = false;
  });
  on("sent", drawButton);
}

// Once its draft has been opened, an entry is the server's to remind of.
export async function noteDraftSeen() {
  const here = outbox.entries.filter(({ state, url, isSeen }) => state === "draft" && !isSeen && url === location.pathname);
  for (const entry of here) await outbox.update(entry, { isSeen: true });
}
