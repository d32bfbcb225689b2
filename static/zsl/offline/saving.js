// Sends a form under its ticket. One that the server does not answer stays on the screen, or goes to the outbox.
import { element, link, notice, tell } from "./notices.js";
import { drawLists } from "./outbox-list.js";
import * as outbox from "./outbox.js";
import { connection, contact, cookie, lostContact, on, say, site } from "./site.js";
import { Typing } from "./typed.js";

const NO_PART_OF_ENTRY = ["csrfmiddlewaretoken", "step", "ticket", "typed_by"];
// Without a service worker, a failed save would end on the browser's error page, so the server is asked first.
let hasWorker = true;
let onItsWay = null;

export function doWithoutWorker() {
  hasWorker = false;
}

function setHidden(form, name, value) {
  const input = form.querySelector(`[name=${name}]`) ?? form.appendChild(element("input", { type: "hidden", name }));
  input.value = value;
}

function entryOf(form, slug, key) {
  const values = [...new FormData(form)].filter(([name]) => !NO_PART_OF_ENTRY.includes(name));
  const typed = values.filter(([name, value]) => value && !["insist", "draft_note"].includes(name));
  const named = typed.filter(([name]) => /^(aircraft|device)(-|$)/.test(name)).map(([, value]) => value.trim());
  return {
    key,
    title: form.dataset.title ?? document.querySelector("h1").textContent.trim(),
    summary: typed.filter(([name, value]) => name !== "start" || /\d/.test(value)).map(([, value]) => value).join(" · "),
    named,
    fields: { form: slug, values: JSON.stringify(values) },
  };
}

// Returns whether the entry is now safe in the outbox.
async function queue(typing, slug) {
  try {
    await outbox.add(entryOf(typing.form, slug, typing.ticket));
  } catch {
    tell(typing.form, notice("danger", say("notKept")));
    return false;
  }
  typing.drop();
  return true;
}

async function notSent(typing) {
  const { form } = typing;
  delete form.dataset.sentAt;
  const isDraft = new URLSearchParams(location.search).has("draft");
  const slug = !isDraft && site.offlineForm;
  if (!slug) return tell(form, notice("warning", say("notSent"))).scrollIntoView({ block: "center" });
  if (!(await queue(typing, slug))) return;
  const list = element("ol", { className: "outbox" });
  list.dataset.outboxList = "";
  const told = notice("info", say("queued"), link(say("another"), location.pathname + location.search));
  form.replaceWith(element("section", { className: "panel" }, told, list));
  drawLists();
  on("sent", () => outbox.waiting().length || told.firstChild.replaceChildren(say("sent")));
  told.scrollIntoView({ block: "center" });
}

function sendToServer(typing) {
  const { form } = typing;
  let isChecking = false;
  let isChecked = false;

  // What waits in the outbox was typed first, so it goes first.
  async function checkThenSend(submitter) {
    isChecking = true;
    await outbox.send().catch(() => null);
    await contact();
    isChecking = false;
    if (connection === "unreachable") return notSent(typing);
    isChecked = true;
    delete form.dataset.sentAt;
    form.requestSubmit(submitter);
    isChecked = false;
  }

  form.addEventListener("submit", (event) => {
    const inDoubt = !hasWorker || !navigator.onLine || connection === "unreachable" || outbox.isBusy();
    if (inDoubt && !isChecked) {
      event.preventDefault();
      if (!isChecking) checkThenSend(event.submitter);
      return;
    }
    setHidden(form, "ticket", typing.ticket);
    setHidden(form, "typed_by", site.user);
    // Signing in again, in any tab, changes the token.
    if (cookie(site.csrfCookie)) setHidden(form, "csrfmiddlewaretoken", cookie(site.csrfCookie));
    typing.noteSending();
    onItsWay = typing;
  });
}

// The offline page's forms go only by the outbox.
function sendToOutbox(typing) {
  const { form } = typing;
  const [takeoff, landing, hours] = ["takeoff-1", "landing-1", "hours-1"].map((name) => form.elements[name]);
  let isQueuing = false;
  let told;
  form.addEventListener("input", () => landing?.setCustomValidity(""));
  form.addEventListener("focusin", ({ target }) => target.name && told?.remove());
  on("sent", () => told && !outbox.waiting().length && told.firstChild.replaceChildren(say("sent")));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (landing && (landing.value ? !takeoff.value : !hours.value)) {
      landing.setCustomValidity(form.dataset.needsLength);
      return form.reportValidity();
    }
    if (isQueuing) return;
    isQueuing = true;
    if (await queue(typing, form.dataset.outbox)) {
      form.reset();
      tell(form);
      told = form.appendChild(notice("info", say("queued"), link(say("seeOutbox"), "#outbox")));
      told.scrollIntoView({ block: "nearest" });
    }
    isQueuing = false;
  });
}

export function start() {
  const isOfflinePage = document.querySelector(".offline-page");
  const forms = [...document.querySelectorAll("main form[method=post]")];
  for (const [index, form] of forms.entries()) {
    if (form.querySelector("[autocomplete=one-time-code]")) continue;
    const { outbox: slug, card } = form.dataset;
    const place = isOfflinePage ? `offline ${slug ?? card}` : `${location.pathname}${location.search} ${index}`;
    const typing = new Typing(form, place);
    if (slug) sendToOutbox(typing);
    else if (isOfflinePage) form.addEventListener("submit", (event) => event.preventDefault());
    else sendToServer(typing);
    typing.resume();
  }
  new BroadcastChannel("zsl-not-sent").onmessage = ({ data: url }) => {
    const action = onItsWay && new URL(onItsWay.form.getAttribute("action") ?? "", location.href);
    if (!action || action.href.split("#")[0] !== url.split("#")[0]) return;
    const typing = onItsWay;
    onItsWay = null;
    lostContact();
    notSent(typing);
  };
  // htmx sends its own requests, and shows nothing when one fails.
  document.addEventListener("htmx:sendError", lostContact);
}
