// Keeps what is typed into a form in the browser, under its user's name, until the server has saved it.
// A tab gets its own typing back by itself. What another tab, or an earlier visit, left is only offered.
import { button, notice, tell } from "./notices.js";
import { announce, contact, cookie, isFromHistory, isReloaded, newKey, now, say, site, timeText } from "./site.js";

// As long as the server remembers a ticket.
const KEPT_FOR = 90 * 86_400_000;
const SECRET = /password|secret|token|otp/i;
const prefix = () => `zsl:typed:${encodeURIComponent(site.user)}:`;

export function unsaved() {
  const names = Object.keys(localStorage).filter((name) => name.startsWith(prefix()));
  const records = names.map((name) => JSON.parse(localStorage.getItem(name)));
  return records.sort((one, other) => other.at - one.at);
}

export const forget = (ticket) => localStorage.removeItem(prefix() + ticket);

// The server leaves a cookie for each form that it has saved. Returns whether there was one.
export function forgetSaved() {
  const saved = [...document.cookie.matchAll(/zsl-saved-(\w+)=/g)];
  for (const [, ticket] of saved) {
    forget(ticket);
    document.cookie = `zsl-saved-${ticket}=; Max-Age=0; Path=/`;
  }
  for (const { ticket, at } of unsaved()) if (now() - at > KEPT_FOR) forget(ticket);
  return saved.length > 0;
}

function isKept(field) {
  if (!field.name || !field.matches("input, select, textarea") || SECRET.test(field.name)) return false;
  if (field.matches("[autocomplete$=password], [autocomplete=one-time-code]")) return false;
  // A step's result is saved as it is ticked, and a doubt has to be answered anew.
  if (field.matches("[data-card] .step [type=radio], [name=insist]")) return false;
  return !["password", "file", "hidden", "submit", "button"].includes(field.type) || field.name === "version";
}

const isTick = (field) => field.type === "checkbox" || field.type === "radio";

function valuesOf(fields) {
  return fields.flatMap((field) => {
    if (isTick(field)) return field.checked ? [field.value] : [];
    return field.options ? [...field.selectedOptions].map((option) => option.value) : [field.value];
  });
}

function isChanged(field) {
  if (isTick(field)) return field.checked !== field.defaultChecked;
  if (!field.options) return field.value !== field.defaultValue;
  const options = [...field.options];
  if (field.multiple) return options.some((option) => option.selected !== option.defaultSelected);
  return field.selectedIndex !== Math.max(0, options.findIndex((option) => option.defaultSelected));
}

function fill(fields, values) {
  for (const field of fields) {
    if (isTick(field)) field.checked = values.includes(field.value);
    else if (field.multiple) for (const option of field.options) option.selected = values.includes(option.value);
    else if (!field.options || [...field.options].some((option) => option.value === values[0])) field.value = values[0] ?? "";
    field.dataset.typed = "yes";
  }
}

export class Typing {
  // `place` tells this form from every other one.
  constructor(form, place) {
    Object.assign(this, { form, place });
    // The browser's own memory of a form knows no users: Back would fill it in for whoever signs in next.
    form.setAttribute("autocomplete", "off");
    // Back to a form that was saved, and Save again, is the same request.
    const earlier = isFromHistory ? history.state?.tickets?.[place] : null;
    this.ticket = earlier ?? form.querySelector("[name=ticket]")?.value ?? newKey();
    for (const type of ["input", "change"]) form.addEventListener(type, () => this.keep());
    window.addEventListener("pageshow", ({ persisted }) => persisted && this.sayIfSaved());
  }

  get record() {
    return JSON.parse(localStorage.getItem(prefix() + this.ticket));
  }

  fields() {
    const byName = new Map();
    for (const field of [...this.form.elements].filter(isKept)) byName.set(field.name, [...(byName.get(field.name) ?? []), field]);
    return byName;
  }

  use(ticket) {
    this.ticket = ticket;
    sessionStorage.setItem(prefix() + this.place, ticket);
  }

  // Only what was changed is kept, so that bringing it back does not undo what others have saved since.
  keep() {
    const before = this.record;
    const fields = [...this.fields()];
    // A page that came back with a refusal has the typed values as its defaults.
    const isMine = ([name, group]) => group.some(isChanged) || (site.posted && name in (before?.values ?? {}));
    const hasFile = [...this.form.querySelectorAll("[type=file]")].some((input) => input.value);
    if (!fields.some(isMine)) return this.drop();
    const goesAlong = ([name, [field]]) => this.isWhole || name === "version" || ("carried" in field.dataset && field.value);
    const kept = fields.filter((one) => isMine(one) || goesAlong(one));
    if (!before) this.use(newKey());
    const values = Object.fromEntries(kept.map(([name, group]) => [name, valuesOf(group)]));
    if (before?.isSent && JSON.stringify(values) === JSON.stringify(before.values)) return;
    const title = this.form.dataset.title ?? document.title.replace(/ · ZSŁ$/, "");
    this.write({ ticket: this.ticket, place: this.place, title, at: now(), values, hasFile, wasTried: before?.wasTried });
  }

  // The study editor's rows come and go, so only the server can draw them again, from every value.
  get isWhole() {
    return Boolean(this.form.querySelector("[name=redraw]"));
  }

  write(record) {
    try {
      localStorage.setItem(prefix() + record.ticket, JSON.stringify(record));
    } catch {
      tell(this.form, notice("warning", say("notKept")));
    }
  }

  drop() {
    forget(this.ticket);
  }

  noteSending() {
    this.sentAt = now();
    if (this.record) this.write({ ...this.record, isSent: true, wasTried: true });
    history.replaceState({ ...history.state, tickets: { ...history.state?.tickets, [this.place]: this.ticket } }, "");
  }

  // Back may show the page just as it was left, with rows that are in the journal by now.
  async sayIfSaved() {
    const answer = this.sentAt && (await contact({ ticket: this.ticket }));
    if (answer?.saved) tell(this.form, notice("success", say("wasSaved", { time: timeText(this.sentAt) })));
  }

  async resume() {
    const own = sessionStorage.getItem(prefix() + this.place);
    const records = unsaved().filter(({ place }) => place === this.place);
    const record = records.find(({ ticket }) => ticket === own) ?? records[0];
    if (!record) return;
    // Reloading a refused form sends its old values again, without what has been typed since.
    const isAhead = isReloaded && record.ticket === own && !record.isSent && !record.isDrawn;
    if (site.posted && !isFromHistory && !isAhead) {
      // The server has drawn the values itself, so it had them and did not save them.
      if (record.ticket !== own) return;
      this.use(own);
      return this.write({ ...record, isSent: false, wasTried: false, isDrawn: true });
    }
    if (record.ticket === own) this.use(own);
    const answer = record.wasTried ? await contact({ ticket: record.ticket }) : null;
    const time = timeText(record.at);
    if (answer?.saved && record.isSent) {
      forget(record.ticket);
      return tell(this.form, notice("success", say("wasSaved", { time })));
    }
    const remarks = [answer?.saved && say("partlySaved"), record.wasTried && !answer && say("maybeSaved"), record.hasFile && say("chooseFile")];
    if (record.ticket === own) return this.restore(record, remarks);
    const discard = () => {
      forget(record.ticket);
      tell(this.form);
      this.resume();
    };
    const actions = [button(say("restore"), () => this.restore(record, remarks)), button(say("discard"), discard)];
    this.show(notice("info", say("offered", { time }), ...actions));
  }

  show(shown) {
    tell(this.form, shown);
    this.form.closest("details")?.setAttribute("open", "");
  }

  async restore(record, remarks) {
    this.use(record.ticket);
    const entries = Object.entries(record.values);
    const putBack = () => {
      const fields = this.fields();
      for (const [name, values] of entries) fill(fields.get(name) ?? [], values);
    };
    const missing = () => entries.map(([name]) => name).filter((name) => !this.form.elements[name]);
    putBack();
    if (this.isWhole && (missing().length || this.fields().size !== entries.length)) return this.redraw(entries);
    // The page's own script adds the rows, and fetches the choices, that the values need.
    const waits = [];
    announce("restoring", { form: this.form, missing, waitFor: (promise) => waits.push(promise) });
    putBack();
    if (waits.length) await Promise.all(waits).then(putBack);
    announce("restored", this.form);
    const discard = () => {
      this.drop();
      location.replace(location.pathname + location.search);
    };
    const text = [say("restored", { time: timeText(record.at) }), ...remarks].filter(Boolean).join(" ");
    this.show(notice("info", text, button(say("discard"), discard)));
  }

  redraw(entries) {
    const carrier = Object.assign(document.createElement("form"), { method: "post", hidden: true });
    const token = cookie(site.csrfCookie) ?? this.form.elements.csrfmiddlewaretoken.value;
    for (const [name, values] of [...entries, ["redraw", [""]], ["csrfmiddlewaretoken", [token]]]) {
      for (const value of values) carrier.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    }
    document.body.append(carrier);
    HTMLFormElement.prototype.submit.call(carrier);
  }
}
