// Installs the service worker, and keeps a copy of the user's offline page for it to show.
import { doWithoutWorker } from "./saving.js";
import { now, site } from "./site.js";

const PRIVATE = "zsl-private";
const RENEWED_EVERY = 10 * 60_000;
const AT_MOST_EVERY = 60_000;
let isInstalled = false;
let renewing = Promise.resolve();

export async function install() {
  try {
    isInstalled = Boolean(await navigator.serviceWorker.register(site.urls.worker));
  } catch {
    doWithoutWorker();
    document.getElementById("not-installed")?.removeAttribute("hidden");
  }
}

export const discard = async () => window.caches?.delete(PRIVATE);

// `forced` is for the user's own changes. Other people's reach the copy within a few minutes.
export function renew(options = {}) {
  if (isInstalled && site.mayRecord) renewing = renewing.then(() => fetchCopy(options)).catch(() => null);
  return renewing;
}

async function fetchCopy({ forced, hasChanged }) {
  const kept = await caches.match(site.urls.page, { cacheName: PRIVATE, ignoreVary: true });
  if (kept && !forced && kept.headers.get("Content-Language") === document.documentElement.lang) {
    const age = Math.abs(now() - kept.headers.get("Drawn-At"));
    const isBehind = hasChanged || Number(kept.headers.get("As-Of")) < site.asOf;
    if (age < (isBehind ? AT_MOST_EVERY : RENEWED_EVERY)) return;
  }
  const response = await fetch(site.urls.page, { redirect: "error", signal: AbortSignal.timeout(AT_MOST_EVERY) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const drawn = JSON.parse(page.getElementById("offline-site").textContent);
  if (!page.querySelector(".offline-page") || drawn.user !== site.user) return;
  page.documentElement.dataset.copy = "";
  const headers = { "Drawn-At": drawn.drawnAt, "As-Of": drawn.asOf };
  for (const name of ["Content-Type", "Content-Language", "Content-Security-Policy"]) headers[name] = response.headers.get(name);
  const cache = await caches.open(PRIVATE);
  await cache.put(site.urls.page, new Response(`<!DOCTYPE html>${page.documentElement.outerHTML}`, { headers }));
  // The user may have signed out while it was on its way.
  if (localStorage.getItem("zsl:user") !== site.user) await discard();
}
