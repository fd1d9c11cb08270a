// Shows one panel at a time. Without scripts, all of them stay visible.
const panels = [...document.querySelectorAll(".panel")];
let current = -1;

/** @param {number} index */
function show(index) {
  current = index;
  panels.forEach((panel, own) => (panel.hidden = own !== index));
  for (const button of document.querySelectorAll("[data-panel]")) {
    button.setAttribute("aria-pressed", String(Number(button.dataset.panel) === index));
  }
  for (const button of document.querySelectorAll("[data-move]")) {
    button.disabled = !panels[index + Number(button.dataset.move)];
  }
}

document.addEventListener("click", (event) => {
  const { panel, move } = event.target.dataset;
  if (panel === undefined && move === undefined) return;
  show(panel === undefined ? current + Number(move) : Number(panel));
  if (event.target.closest("table")) panels[current].scrollIntoView({ block: "nearest" });
});
show(document.querySelector("[data-move]") ? 0 : -1);
