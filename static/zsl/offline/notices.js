// Builds the pieces that the scripts put on a page. Text is only ever set as text.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const LOOK = "btn btn-sm btn-outline-primary";
export const button = (label, onclick) => element("button", { type: "button", className: LOOK, onclick }, label);
export const link = (label, href) => element("a", { className: LOOK, href }, label);

export function notice(tone, text, ...actions) {
  const made = element("div", { className: `alert alert-${tone} notice` }, element("span", {}, text), ...actions);
  made.setAttribute("role", "status");
  return made;
}

// A form has one notice at a time, above its fields.
export function tell(form, shown) {
  form.querySelector(":scope > .notice")?.remove();
  if (shown) form.prepend(shown);
  return shown;
}
