function addRow(rows) {
  const count = rows.querySelector(`[name="${rows.dataset.prefix}-TOTAL_FORMS"]`);
  const blank = rows.querySelector("template");
  blank.insertAdjacentHTML("beforebegin", blank.innerHTML.replaceAll("__prefix__", count.value++));
  return blank.previousElementSibling;
}

document.addEventListener("click", ({ target }) => {
  const rows = target.closest("[data-add-row]")?.closest(".admin-rows");
  if (rows) addRow(rows).querySelector("input, select").focus();
});

// Typing that is brought back may have been in rows that were added.
document.addEventListener("zsl:restoring", ({ detail: { form, missing } }) => {
  for (const rows of form.querySelectorAll(".admin-rows:has(template)")) {
    const { prefix } = rows.dataset;
    const numbers = missing().filter((name) => name.startsWith(`${prefix}-`)).map((name) => parseInt(name.slice(prefix.length + 1)));
    while (form.elements[`${prefix}-TOTAL_FORMS`].value <= Math.max(-1, ...numbers)) addRow(rows);
  }
});
