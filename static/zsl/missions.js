// Keeps a board that hangs on a wall current. offline/stale.js marks one that cannot be renewed.
(() => {
  const board = document.getElementById("board");
  const every = board.dataset.renew * 1000;
  const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`zsl:${name}`, { detail }));

  async function renew() {
    if (document.hidden) return;
    const asked = fetch(location.href, { signal: AbortSignal.timeout(every) });
    const text = await asked.then((response) => response.text()).catch(() => "");
    const page = new DOMParser().parseFromString(text, "text/html");
    const fresh = page.getElementById("board");
    if (!fresh) return announce("not-renewed");
    if (fresh.innerHTML !== board.innerHTML) board.replaceChildren(...fresh.childNodes);
    announce("renewed", page);
  }
  setInterval(renew, every);
  document.addEventListener("visibilitychange", renew);
  document.addEventListener("zsl:stale", renew);
})();
