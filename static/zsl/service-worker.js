// Answers for the server when it cannot be reached. records/offline/installing.py serves this, with `site` before it.
// It keeps only static files. The user's offline page is put in PRIVATE by offline/copy.js.
const FILES = `zsl-files-${site.version}`;
const PRIVATE = "zsl-private";
// A network that is there but leads nowhere gives no error for minutes.
const PATIENCE = 4000;
const NO_SERVER = [502, 504];

const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));

self.addEventListener("install", (event) => {
  const fresh = site.files.map((url) => new Request(url, { cache: "no-cache" }));
  event.waitUntil(caches.open(FILES).then((cache) => cache.addAll(fresh)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => event.waitUntil(takeOver()));

async function takeOver() {
  for (const name of await caches.keys()) {
    if (name.startsWith("zsl-files-") && name !== FILES) await caches.delete(name);
  }
  await self.clients.claim();
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname } = new URL(request.url);
  if (request.mode === "navigate") event.respondWith(request.method === "GET" ? open(request) : submit(request));
  else if (site.files.includes(pathname)) event.respondWith(file(request, pathname));
});

// Once the server has failed to answer, the offline page does not wait for each of its files in turn.
let failedAt = 0;

async function file(request, path) {
  const kept = await caches.match(path, { cacheName: FILES, ignoreVary: true });
  if (!kept) return fetch(request);
  if (Date.now() - failedAt < 3 * PATIENCE) return kept;
  const response = await Promise.race([fetch(request).catch(() => null), pause(PATIENCE)]);
  return response?.ok ? response : kept;
}

async function open(request) {
  const asked = fetch(request).catch(() => null);
  let response = await Promise.race([asked, pause(PATIENCE)]);
  // A slow report is waited for, as long as the server shows any sign of life.
  if (response === undefined) response = await Promise.race([asked, isAlive().then((alive) => (alive ? asked : null))]);
  if (response && !NO_SERVER.includes(response.status)) {
    failedAt = 0;
    // Whoever is at the sign-in page may not be the last user.
    if (new URL(request.url).pathname === site.signIn) await caches.delete(PRIVATE);
    return response;
  }
  return withoutServer();
}

async function withoutServer() {
  failedAt = Date.now();
  const copy = await caches.match(site.offlinePage, { cacheName: PRIVATE, ignoreVary: true });
  return copy ?? new Response(site.noNetwork, { status: 503, headers: { "Content-Type": "text/html; charset=utf-8" } });
}

function isAlive() {
  return fetch(site.health, { cache: "no-store", signal: AbortSignal.timeout(3 * PATIENCE) }).then(() => true, () => false);
}

// With no content in the answer, the browser stays on the form, and the page takes over.
async function submit(request) {
  const response = await fetch(request).catch(() => null);
  const { pathname } = new URL(request.url);
  if (site.plainForms.some((path) => pathname.startsWith(path))) return response ?? withoutServer();
  if (response && ![503, ...NO_SERVER].includes(response.status)) return response;
  const channel = new BroadcastChannel("zsl-not-sent");
  channel.postMessage(request.url);
  channel.close();
  return new Response(null, { status: 204 });
}
