// Builds elements. A child that is a string becomes a text node, so it is never read as markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    // The Content-Security-Policy forbids the style attribute, but not the CSSOM.
    if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Leaves equal content in place, so that selected text and open tooltips survive a poll.
export function setChildren(parent, children) {
  const old = parent.childNodes;
  const same = old.length === children.length && children.every((c, i) => c.isEqualNode(old[i]));
  if (!same) parent.replaceChildren(...children);
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Hides the element if the text is empty.
export function setMessage(element, text) {
  setText(element, text);
  element.hidden = !text;
}

export const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
