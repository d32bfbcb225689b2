// Entries that wait for the server. They go one at a time, in order, each under its own key and its author's name.
// Two tabs may send the same entry: the key has it stored once.
import { announce, contact, lostContact, newKey, now, site } from "./site.js";

const SENT_KEPT_FOR = 7 * 86_400_000;
// Longer than a save waits for another writer.
const PATIENCE = 70_000;
const TOO_EARLY = 425;
const otherTabs = new BroadcastChannel("zsl-outbox");

// The user's entries, oldest first. `state` is "waiting", "saved" or "draft".
export let entries = [];
let adding = 0;
let sending = Promise.resolve();
let database;

export const waiting = () => entries.filter(({ state }) => state === "waiting");
export const isBusy = () => adding > 0 || waiting().length > 0;

function opened() {
  database ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("zsl", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("outbox", { keyPath: "number", autoIncrement: true });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return database;
}

// Resolves once the change is on the disk.
async function inStore(mode, work) {
  const transaction = (await opened()).transaction("outbox", mode, { durability: "strict" });
  const request = work(transaction.objectStore("outbox"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request?.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

export async function load() {
  entries = (await inStore("readonly", (store) => store.getAll())).filter(({ user }) => user === site.user);
  announce("outbox");
}

async function change(work) {
  await inStore("readwrite", work);
  await load();
  otherTabs.postMessage("changed");
}

// Another tab may have sent or discarded it meanwhile, and that stands.
export function update({ number }, changes) {
  return change((store) => {
    store.get(number).onsuccess = ({ target: { result } }) => {
      const isLate = result?.state !== "waiting" && !("isSeen" in changes);
      if (result && !isLate) store.put({ ...result, ...changes });
    };
  });
}

export const remove = (gone) => change((store) => gone.forEach(({ number }) => store.delete(number)));

// `fields` is what the server is sent. The rest is for showing the entry.
export async function add({ key = newKey(), ...entry }) {
  adding += 1;
  try {
    await change((store) => store.add({ ...entry, key, user: site.user, typedAt: now(), state: "waiting" }));
  } finally {
    adding -= 1;
  }
  navigator.storage?.persist?.();
  send();
}

export function send() {
  sending = sending.then(sendWaiting, sendWaiting);
  return sending;
}

async function sendWaiting() {
  await load();
  if (!waiting().length) return;
  const answer = await contact();
  let sent = 0;
  for (const entry of answer ? waiting() : []) {
    if (!(await sendOne(entry, answer.csrf))) break;
    sent += 1;
  }
  announce("sent", sent);
}

// Returns whether the entry has arrived. Until it has, those after it wait.
async function sendOne(entry, csrf) {
  const body = new URLSearchParams({ ...entry.fields, key: entry.key, typed_by: entry.user, typed_at: entry.typedAt });
  let response, outcome;
  try {
    const options = { method: "POST", body, headers: { "X-CSRFToken": csrf }, redirect: "manual" };
    response = await fetch(site.urls.send, { ...options, signal: AbortSignal.timeout(PATIENCE) });
    outcome = response.ok && (await response.json());
  } catch {
    lostContact();
    return false;
  }
  if (outcome) await update(entry, { ...outcome, sentAt: now(), trouble: null });
  else if (response.status === TOO_EARLY) setTimeout(send, 1000 * response.headers.get("Retry-After"));
  else if (response.status) await update(entry, { trouble: response.status });
  return Boolean(outcome);
}

export async function start() {
  otherTabs.onmessage = load;
  await load();
  const old = entries.filter(({ sentAt }) => now() - sentAt > SENT_KEPT_FOR);
  if (old.length) await remove(old);
  await send();
}
