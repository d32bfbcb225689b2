// The study editor: adds and removes rows, shows the fields that a choice calls for, and suggests names.
(() => {
  const form = document.querySelector(".study-editor");
  let added = 0;

  const listOf = (rows) => rows.querySelector("[data-rows]");
  const addButtonOf = (rows) => rows.querySelector(":scope > [data-add]");

  function refresh() {
    // In document order, so that a choice is settled before the fields that hang on it.
    for (const part of form.querySelectorAll("[data-choice]")) {
      const choice = form.elements[part.dataset.choice];
      part.hidden = choice.closest(".part").hidden || !part.dataset.values.split(" ").includes(choice.value);
    }
    for (const rows of form.querySelectorAll(".rows")) {
      addButtonOf(rows).hidden = listOf(rows).children.length >= Number(rows.dataset.most);
    }
  }

  function addRow(rows) {
    const html = rows.querySelector(":scope > template").innerHTML;
    listOf(rows).insertAdjacentHTML("beforeend", html.replaceAll(rows.dataset.placeholder, `new${added++}`));
    return listOf(rows).lastElementChild;
  }

  function suggest(input) {
    form.querySelector(".suggestions")?.remove();
    const own = input.closest("[data-row]")?.querySelector("[data-offers]");
    const offered = [...form.querySelectorAll(`[data-offers="${input.dataset.chosenFrom}"]`)];
    const typed = input.value.split(/[,;]/).map((name) => name.trim());
    const names = new Set(offered.filter((one) => one !== own).map((one) => one.value.trim()));
    const box = Object.assign(document.createElement("div"), { className: "suggestions" });
    for (const name of [...names].filter((one) => one && !typed.includes(one))) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: name, tabIndex: -1 });
      button.addEventListener("mousedown", (event) => event.preventDefault());
      button.addEventListener("click", () => {
        input.value = [...typed.filter(Boolean), name].join(", ");
        input.dispatchEvent(new Event("input", { bubbles: true }));
      });
      box.append(button);
    }
    if (box.children.length) input.after(box);
  }

  form.addEventListener("click", ({ target }) => {
    const rows = target.closest(".rows");
    if (target.closest("[data-add]")) {
      addRow(rows).querySelector("input, select")?.focus();
      refresh();
    } else if (target.closest("[data-remove]")) {
      target.closest("[data-row]").remove();
      refresh();
      addButtonOf(rows).focus();
      form.dispatchEvent(new Event("input"));
    }
  });
  const redraw = () => form.requestSubmit(form.querySelector("#redraw"));
  form.addEventListener("change", ({ target }) => ("redraws" in target.dataset ? redraw() : refresh()));
  form.addEventListener("paste", ({ target }) => "redrawsOnPaste" in target.dataset && setTimeout(redraw));
  for (const type of ["focusin", "input"]) {
    form.addEventListener(type, ({ target }) => target.dataset.chosenFrom && suggest(target));
  }
  form.addEventListener("focusout", ({ target }) => target.dataset.chosenFrom && form.querySelector(".suggestions")?.remove());
  document.addEventListener("zsl:restored", refresh);
  refresh();
})();
