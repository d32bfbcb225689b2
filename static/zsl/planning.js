const card = document.querySelector("form.work-card");
let unsaved = false;

// A second tap takes back an answer, which radio buttons do not allow by themselves.
const answers = new Map([...card.querySelectorAll(":checked[type=radio]")].map((input) => [input.name, input]));
card.addEventListener("click", ({ target }) => {
  if (target.type !== "radio") return;
  target.checked = answers.get(target.name) !== target;
  answers.set(target.name, target.checked ? target : null);
  unsaved = true;
});

card.addEventListener("input", () => (unsaved = true));
card.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
