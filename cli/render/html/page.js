// Shows one view, and one panel of it, at a time. Without scripts, all of them stay visible.

/** @param {ParentNode} parent @param {string} selector @returns {HTMLElement[]} */
const within = (parent, selector) => [...parent.querySelectorAll(selector)];
const views = within(document, ".view");

/** @param {HTMLElement} view @param {number} index */
function show(view, index) {
  const panels = within(view, ".panel");
  view.dataset.shown = index;
  panels.forEach((panel, own) => (panel.hidden = own !== index));
  for (const button of within(view, "[data-panel]")) {
    button.setAttribute("aria-pressed", String(Number(button.dataset.panel) === index));
  }
  for (const button of within(view, "[data-move]")) {
    button.disabled = !panels[index + Number(button.dataset.move)];
  }
}

/** The views come in the order of the switches' choices, the last switch changing fastest. */
function choose() {
  const index = within(document, "select").reduce((sum, own) => sum * own.length + own.selectedIndex, 0);
  views.forEach((view, own) => (view.hidden = own !== index));
}

document.addEventListener("change", choose);
document.addEventListener("click", (event) => {
  const { panel, move } = event.target.dataset;
  if (panel === undefined && move === undefined) return;
  const view = event.target.closest(".view") ?? document.body;
  show(view, panel === undefined ? Number(view.dataset.shown) + Number(move) : Number(panel));
  if (event.target.closest("table")) within(view, ".panel")[panel].scrollIntoView({ block: "nearest" });
});

choose();
for (const view of views.length ? views : [document.body]) {
  show(view, view.querySelector("[data-move]") || within(view, ".panel").length === 1 ? 0 : -1);
}
// A lone failure starts open, as does a lone entry.
for (const parent of [document.body, ...within(document, "details.entry")]) {
  const entries = within(parent, ":scope > details.entry");
  const failures = entries.filter((entry) => entry.querySelector(":scope > summary > .bad"));
  const lone = [failures, entries].find((some) => some.length === 1);
  if (lone) lone[0].open = true;
}
