// DOM elements, number formats and paging. Text only ever enters the page as text nodes,
// so a name cannot be markup.

const byId = (id) => document.getElementById(id);

function populate(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style")
      Object.assign(node.style, value); // the Content-Security-Policy forbids style attributes
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child || child === 0));
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  populate(document.createElement(tag), attributes, children);

// The HTML parser knows the namespace, so the page need hold no web address.
const SVG = Object.assign(html("div"), { innerHTML: "<svg></svg>" }).firstChild.namespaceURI;
const svg = (tag, attributes = {}, ...children) =>
  populate(document.createElementNS(SVG, tag), attributes, children);

function clock(minutes) {
  const whole = Math.round(minutes);
  const two = (number) => String(number).padStart(2, "0");
  return `${two(Math.floor(whole / 60))}:${two(whole % 60)}`;
}

const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const largest = (values, least = -Infinity) => values.reduce((a, b) => Math.max(a, b), least);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

/** The largest of 1, 2 or 5 times a power of ten that is no more than `most`. */
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * 1.000001);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

/** At most about `count` round times of day. */
function clockTicks(from, to, count) {
  const least = (to - from) / count;
  const step = [10, 15, 30, 60, 120, 180, 240, 360].find((minutes) => minutes >= least);
  return multiples(step ?? 720 * Math.ceil(least / 720), from, to);
}

const MAX_PRINTED = 5000;

/** Shows a list a page at a time, which keeps any size quick. In print it shows it whole. */
function pager(body, controls, size, row) {
  let items = [],
    page = 0,
    whole = false;
  const status = html("span");
  const turn = (label, by) => html("button", { onclick: () => show(page + by) }, label);
  const [back, on] = [turn("Previous", -1), turn("Next", 1)];
  controls.append(status, back, on);

  function show(wanted) {
    const last = Math.max(Math.ceil(items.length / size) - 1, 0);
    page = Math.min(Math.max(wanted, 0), last);
    const first = whole ? 0 : page * size;
    const shown = items.slice(first, first + (whole ? MAX_PRINTED : size));
    const focused = body.contains(document.activeElement) && document.activeElement.dataset.key;
    body.replaceChildren(...shown.map(row));
    if (focused) body.querySelector(`[data-key="${focused}"]`)?.focus({ preventScroll: true });
    status.textContent = items.length
      ? `${number(first + 1)}–${number(first + shown.length)} of ${number(items.length)}`
      : "None to show.";
    controls.hidden = items.length > 0 && shown.length === items.length;
    back.hidden = on.hidden = last === 0;
    back.setAttribute("aria-disabled", page === 0);
    on.setAttribute("aria-disabled", page === last);
  }

  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      whole = event === "beforeprint";
      show(page);
    });
  }
  /** Turns to the page that holds `item`. Without one, it stays on its page if the list is the same. */
  return (list, item) => {
    const same = list.length === items.length && list.every((each, k) => each === items[k]);
    items = list;
    const at = items.indexOf(item);
    show(at >= 0 ? Math.floor(at / size) : same ? page : 0);
  };
}

function onWidthChange(node, react) {
  let width = node.clientWidth;
  new ResizeObserver(() => {
    if (node.clientWidth !== width) requestAnimationFrame(react);
    width = node.clientWidth;
  }).observe(node);
}
