// Keeps a board that hangs on a wall current. One that cannot be renewed fades, so that nobody trusts it.
(() => {
  const board = document.getElementById("board");
  async function renew() {
    if (document.hidden) return;
    const text = await fetch(location.href).then((response) => response.text(), () => "");
    const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("board");
    board.classList.toggle("opacity-25", !fresh);
    if (fresh && fresh.innerHTML !== board.innerHTML) board.replaceChildren(...fresh.childNodes);
  }
  setInterval(renew, board.dataset.renew * 1000);
  document.addEventListener("visibilitychange", renew);
})();
