// One device, several people: signing out clears it, and nobody is shown another's page.
import * as copy from "./copy.js";
import { element } from "./notices.js";
import * as outbox from "./outbox.js";
import { cookie, isCopy, isFromHistory, site } from "./site.js";
import { forget, unsaved } from "./typed.js";

const USER = "zsl:user";

// A page from the history, from the cache or in another tab may be that of someone who has left.
function isSomeoneElses() {
  if (localStorage.getItem(USER) === site.user) return false;
  document.body.replaceChildren();
  document.title = "ZSŁ";
  (isCopy ? copy.discard() : Promise.resolve()).then(() => location.replace("/"));
  return true;
}

async function signOut() {
  for (const { ticket } of unsaved()) forget(ticket);
  sessionStorage.clear();
  localStorage.removeItem(USER);
  // If the server is out of reach, this ends the session with the next request that gets there.
  document.cookie = "zsl-signed-out=1; Max-Age=31536000; Path=/; SameSite=Lax";
  await Promise.allSettled([copy.discard(), outbox.remove(outbox.entries.filter(({ state }) => state !== "waiting"))]);
  const headers = { "X-CSRFToken": cookie(site.csrfCookie) };
  await fetch(site.urls.signOut, { method: "POST", headers, redirect: "manual", signal: AbortSignal.timeout(5000) }).catch(() => null);
  location.replace(site.urls.signIn);
}

function warnThenSignOut(event) {
  event.preventDefault();
  const left = {
    outbox: outbox.waiting().map(({ title, summary }) => `${title}: ${summary}`),
    typed: unsaved().map(({ title }) => title),
  };
  if (!left.outbox.length && !left.typed.length) return signOut();
  const dialog = document.getElementById("leaving").content.firstElementChild.cloneNode(true);
  for (const part of dialog.querySelectorAll("[data-part]")) {
    const lines = left[part.dataset.part];
    part.hidden = !lines.length;
    part.append(element("ul", {}, ...lines.map((line) => element("li", {}, line))));
  }
  dialog.onclose = () => (dialog.returnValue === "leave" ? signOut() : dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

// Returns whether the page may be shown.
export function start() {
  if (isCopy || isFromHistory) {
    if (isSomeoneElses()) return false;
  } else if (localStorage.getItem(USER) !== site.user) {
    copy.discard();
    localStorage.setItem(USER, site.user);
  }
  window.addEventListener("storage", ({ key }) => key === USER && isSomeoneElses());
  window.addEventListener("pageshow", ({ persisted }) => persisted && isSomeoneElses());
  document.querySelector(`form[action="${site.urls.signOut}"]`)?.addEventListener("submit", warnThenSignOut);
  return true;
}
