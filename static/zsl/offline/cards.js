// Saves a work card's steps as they are ticked. They go by the outbox, so it is the same with or without a network.
import { link, notice, tell } from "./notices.js";
import * as outbox from "./outbox.js";
import { on, say, site } from "./site.js";

function setUpStep(form, step) {
  const radios = [...step.querySelectorAll("[type=radio]")];
  const note = step.querySelector("[type=text]");
  const names = { result: radios[0].name, note: note.name };
  const { card, title } = form.dataset;
  const mine = () => outbox.entries.filter(({ fields }) => fields.card === card && Object.values(names).includes(fields.step));
  let ticked = radios.find((radio) => radio.checked);
  let isTouched = false;

  async function save(part, value, shown) {
    const was = step.dataset[part];
    isTouched = true;
    if (value === was) return;
    step.dataset[part] = value;
    const summary = `${step.querySelector("legend").textContent.trim().replace(/\s+/g, " ")}: ${shown}`;
    try {
      await outbox.add({ title, summary, fields: { card, step: names[part], was, value } });
    } catch {
      step.dataset[part] = was;
      return tell(form, notice("danger", say("notKept")));
    }
    if (part !== "note") return;
    // The outbox has it now, so it is no longer unsaved typing.
    if (note.value.trim() === value) note.defaultValue = note.value;
    form.dispatchEvent(new Event("input"));
  }

  // A second tap takes back an answer, which radio buttons do not allow by themselves.
  step.addEventListener("click", ({ target }) => {
    if (!radios.includes(target)) return;
    ticked = ticked === target ? null : target;
    target.checked = Boolean(ticked);
    save("result", ticked?.value ?? "", ticked ? target.labels[0].textContent.trim() : say("unanswered"));
  });
  const saveNote = () => save("note", note.value.trim(), note.value.trim());
  note.addEventListener("change", saveNote);
  note.addEventListener("blur", () => note.value !== note.defaultValue && saveNote());

  // The page may have been drawn before its own earlier ticks arrived.
  const isNewer = ({ state, sentAt }) => state === "waiting" || sentAt > site.drawnAt;
  function catchUp() {
    for (const { fields } of mine().filter((entry) => isNewer(entry) && entry.state !== "draft")) {
      if (fields.step === names.note) {
        step.dataset.note = note.defaultValue = fields.value;
        continue;
      }
      step.dataset.result = fields.value;
      for (const radio of radios) radio.checked = radio.value === fields.value;
    }
    ticked = radios.find((radio) => radio.checked);
  }

  on("outbox", () => {
    if (!isTouched) catchUp();
    const last = mine().filter(isNewer).at(-1);
    const state = step.querySelector(".step-state");
    if (state.dataset.state === last?.state) return;
    state.replaceChildren(last ? `${say(last.state)} ` : "");
    if (last) state.dataset.state = last.state;
    if (last?.state === "draft") state.append(link(say("putRight"), last.url));
  });
}

export function start() {
  for (const form of document.querySelectorAll("form[data-card]")) {
    for (const step of form.querySelectorAll(".step")) setUpStep(form, step);
  }
}
