// What the server told this page, the server's clock, and whether the server still answers.
export const site = JSON.parse(document.getElementById("offline-site")?.textContent ?? "null");

const PATIENCE = 10_000;
const language = document.documentElement.lang;
const [navigation] = performance.getEntriesByType("navigation");

export const isCopy = "copy" in document.documentElement.dataset;
export const isFromHistory = navigation?.type === "back_forward";
export const isReloaded = navigation?.type === "reload";

// "ok", "unreachable" or "signedOut". Each answer, or lack of one, is announced as a `zsl:contact` event.
export let connection = "ok";

export const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`zsl:${name}`, { detail }));
export const on = (name, listener) => document.addEventListener(`zsl:${name}`, ({ detail }) => listener(detail));

export const say = (word, values = {}) => site.words[word].replace(/\{(\w+)\}/g, (_, name) => values[name]);

export function newKey() {
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function cookie(name) {
  return document.cookie.split("; ").find((one) => one.startsWith(`${name}=`))?.slice(name.length + 1);
}

// The device's own clock only measures how long ago the server last told the time.
export const now = () => Date.now() + Number(localStorage.getItem("zsl:clock"));

export function setClock(serverTime, deviceTime = Date.now()) {
  try {
    localStorage.setItem("zsl:clock", Math.round(serverTime - deviceTime));
  } catch {
    // With no room for it, the last difference stands.
  }
}

export function setClockByPage() {
  setClock(site.drawnAt, Date.now() - (performance.now() - (navigation?.responseStart ?? 0)));
}

export function timeText(time) {
  // Swedish has the year first, as the site's English pages do.
  const style = { timeZone: site.zone, year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" };
  return new Date(time).toLocaleString(language === "pl" ? "pl" : "sv", style).replace(",", "");
}

export function ageText(time) {
  const minutes = Math.max(0, Math.floor((now() - time) / 60_000));
  const words = new Intl.RelativeTimeFormat(language);
  if (minutes < 120) return words.format(-minutes, "minute");
  return minutes < 48 * 60 ? words.format(-Math.floor(minutes / 60), "hour") : words.format(-Math.floor(minutes / 1440), "day");
}

export function lostContact() {
  connection = "unreachable";
  announce("contact", null);
}

// The server's answer, or null unless it still has this page's user signed in.
export async function contact(asked = {}) {
  let answer;
  try {
    const url = `${site.urls.contact}?${new URLSearchParams({ as_of: site.asOf, ...asked })}`;
    const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(PATIENCE) });
    answer = response.type === "opaqueredirect" ? {} : await response.json();
  } catch {
    lostContact();
    return null;
  }
  if (answer.now) setClock(answer.now);
  connection = answer.user === site.user ? "ok" : "signedOut";
  const mine = connection === "ok" ? answer : null;
  announce("contact", mine);
  return mine;
}
