document.addEventListener("click", ({ target }) => {
  const rows = target.closest("[data-add-row]")?.closest(".admin-rows");
  if (!rows) return;
  const count = rows.querySelector(`[name="${rows.dataset.prefix}-TOTAL_FORMS"]`);
  const blank = rows.querySelector("template");
  blank.insertAdjacentHTML("beforebegin", blank.innerHTML.replaceAll("__prefix__", count.value++));
  blank.previousElementSibling.querySelector("input, select").focus();
});
