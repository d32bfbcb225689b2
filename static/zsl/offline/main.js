// Starts what keeps typed work safe on every signed-in page. docs/reference/offline.md says what the user sees of it.
import * as cards from "./cards.js";
import * as copy from "./copy.js";
import * as outboxList from "./outbox-list.js";
import * as outbox from "./outbox.js";
import * as saving from "./saving.js";
import { connection, contact, isCopy, isFromHistory, on, setClockByPage, site } from "./site.js";
import * as stale from "./stale.js";
import { forgetSaved } from "./typed.js";
import * as users from "./users.js";

const CONTACT_EVERY = 30_000;
// Several ticks in a row renew the offline copy once.
const QUIET = 2000;

async function keepInTouch() {
  if (outbox.waiting().length) await outbox.send();
  if (document.hidden) return;
  const answer = await contact();
  if (answer) copy.renew({ hasChanged: answer.changed });
}

async function start() {
  const isFresh = !isCopy && !isFromHistory;
  if (isFresh) setClockByPage();
  const hasSaved = forgetSaved();
  stale.start();
  outboxList.start();
  cards.start();
  saving.start();

  let renewal;
  on("sent", (count) => {
    if (!count) return;
    // The page was drawn without these entries.
    contact();
    clearTimeout(renewal);
    renewal = setTimeout(() => copy.renew({ forced: true }), QUIET);
  });
  setInterval(keepInTouch, CONTACT_EVERY);
  for (const type of ["online", "offline"]) window.addEventListener(type, keepInTouch);
  document.addEventListener("visibilitychange", keepInTouch);
  window.addEventListener("pageshow", ({ persisted }) => persisted && keepInTouch());
  if (!isFresh) contact();

  await Promise.all([copy.install(), outbox.start()]);
  await outboxList.noteDraftSeen();
  if (connection === "ok") copy.renew({ forced: hasSaved });
}

if (site && users.start()) start();
