// What makes the job forms quick: type-ahead, choices that follow the device, and rows by keyboard.
// Every form also works without it.
const form = document.querySelector(".job-form");

// Only the answer to the latest question of each kind is wanted.
const asking = new Map();
async function ask(subject, url) {
  asking.get(subject)?.abort();
  const controller = new AbortController();
  asking.set(subject, controller);
  try {
    const response = await fetch(url, { signal: controller.signal });
    return response.ok && !response.redirected ? await response.text() : null;
  } catch {
    return null;
  }
}

async function suggest(input) {
  const answer = await ask("names", `${input.dataset.suggest}&q=${encodeURIComponent(input.value)}`);
  if (!answer) return;
  const { results } = JSON.parse(answer);
  input.list.replaceChildren(...results.map(({ name, where }) => new Option(`${name} · ${where}`, name)));
  // Picking from the list fires no change until the field is left.
  if ("leads" in input.dataset && results.some(({ name }) => name === input.value)) follow(input);
}

async function follow(leader) {
  if (leader.dataset.followed === leader.value) return;
  leader.dataset.followed = leader.value;
  const url = new URL(location.href);
  url.searchParams.delete("draft");
  for (const { name, value } of form.querySelectorAll("[data-leads]")) url.searchParams.set(name, value);
  const answer = await ask("choices", url);
  if (!answer) return;
  const page = new DOMParser().parseFromString(answer, "text/html");
  for (const old of document.querySelectorAll("[data-follows]")) {
    const fresh = page.getElementById(old.id);
    const typed = old.querySelectorAll(":is(input:not([type=checkbox], [type=radio]), select, textarea)[data-typed]");
    const focused = old.contains(document.activeElement) ? document.activeElement.name : null;
    const unfolded = old.querySelector("details")?.open;
    old.replaceChildren(...fresh.childNodes);
    for (const was of typed) keepTyped(was, form.elements[was.name]);
    if (unfolded) old.querySelector("details")?.setAttribute("open", "");
    if (focused) form.elements[focused]?.focus?.();
  }
}

function keepTyped(was, now) {
  if (!now) return;
  const fallback = now.value;
  now.value = was.value;
  if (now.selectedIndex === -1) now.value = fallback;
  else now.dataset.typed = "yes";
}

// A value that could mean several things gets a button for each.
function offerAnswers(input) {
  const answers = Object.assign(document.createElement("div"), { className: "answers" });
  for (const [value, label] of JSON.parse(input.dataset.answers)) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: label });
    button.className = "btn btn-sm btn-outline-primary";
    button.addEventListener("click", () => {
      input.value = value;
      input.classList.remove("is-invalid");
      input.parentElement.querySelector(".invalid-feedback").remove();
      answers.remove();
      input.dispatchEvent(new Event("change", { bubbles: true }));
    });
    answers.append(button);
  }
  input.parentElement.querySelector(".invalid-feedback").after(answers);
}

function setUpGrid(grid) {
  const body = grid.tBodies[0];

  function showCarried() {
    const above = {};
    for (const input of body.querySelectorAll("[data-carried]")) {
      input.placeholder = above[input.dataset.column] ?? "";
      above[input.dataset.column] = input.value || input.placeholder;
    }
  }

  function addRow() {
    const number = body.rows.length + 1;
    if (number > Number(grid.dataset.maxRows)) return null;
    const row = body.lastElementChild.cloneNode(true);
    row.cells[0].textContent = number;
    for (const leftover of row.querySelectorAll(".invalid-feedback, .answers")) leftover.remove();
    for (const input of row.querySelectorAll("input")) {
      input.name = `${input.dataset.column}-${number}`;
      input.id = `id_${input.name}`;
      input.value = "";
      input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/\d+$/, number));
      input.classList.remove("is-invalid");
      for (const name of ["aria-invalid", "aria-describedby"]) input.removeAttribute(name);
      const list = input.parentElement.querySelector("datalist");
      if (list) input.setAttribute("list", (list.id = `${input.name}-options`));
    }
    body.append(row);
    showCarried();
    return row;
  }

  function next(input) {
    const row = input.closest("tr");
    const cells = [...row.querySelectorAll("td:not([hidden]) input")];
    const following = cells[cells.indexOf(input) + 1];
    if (following && !("endsRow" in input.dataset && input.value)) return following;
    const first = input.dataset.endsRow ? `[data-column=${input.dataset.endsRow}]` : "input:not([data-carried])";
    return (row.nextElementSibling ?? addRow())?.querySelector(first);
  }

  // Columns that few rows need stay hidden until they are asked for, or have something in them.
  function offerColumns(button) {
    const selectors = button.dataset.showColumns.split(" ").map((name) => `[data-column=${name}]`);
    const parts = () => [...grid.querySelectorAll(selectors.join())];
    const hide = (hidden) => {
      for (const part of parts()) part.closest("td, th").hidden = hidden;
      button.hidden = !hidden;
    };
    const hideIfEmpty = () => hide(!parts().some((part) => part.value));
    hideIfEmpty();
    document.addEventListener("zsl:restored", hideIfEmpty);
    button.addEventListener("click", () => {
      hide(false);
      body.querySelector(selectors[0]).focus();
    });
  }

  form.querySelectorAll("[data-show-columns]").forEach(offerColumns);
  grid.addEventListener("input", showCarried);
  grid.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) return form.requestSubmit();
    const target = next(event.target);
    target?.focus();
    target?.select();
  });
  document.addEventListener("zsl:restoring", ({ detail: { missing } }) => {
    const last = Math.max(0, ...missing().map((name) => Number(name.match(/-(\d+)$/)?.[1] ?? 0)));
    while (body.rows.length < last && addRow());
  });
  document.addEventListener("zsl:restored", showCarried);
  form.querySelector("[data-add-row]").addEventListener("click", () => addRow()?.querySelector("input").focus());
  showCarried();
}

if (form) {
  form.addEventListener("input", ({ target }) => {
    target.dataset.typed = "yes";
    if (target.dataset.suggest) suggest(target);
  });
  form.addEventListener("change", ({ target }) => "leads" in target.dataset && follow(target));
  form.addEventListener("focusin", ({ target }) => {
    if (target.dataset.suggest && !target.list.options.length) suggest(target);
    // "now" is typed over, not added to.
    if ("select" in target.dataset && !/\d/.test(target.value)) target.select();
  });
  for (const leader of form.querySelectorAll("[data-leads]")) leader.dataset.followed = leader.value;
  document.addEventListener("zsl:restoring", ({ detail }) => {
    if (detail.form !== form) return;
    const moved = [...form.querySelectorAll("[data-leads]")].find((leader) => leader.dataset.followed !== leader.value);
    if (moved) detail.waitFor(follow(moved));
  });
  form.querySelectorAll("[data-answers]").forEach(offerAnswers);
  form.querySelectorAll(".entry-grid[data-max-rows]").forEach(setUpGrid);
}
