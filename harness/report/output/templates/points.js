// A point's <title> names it even without scripts, but only after a pause, and never on a touch screen.
for (const points of document.querySelectorAll(".points")) {
  const tip = Object.assign(document.createElement("output"), { className: "tip", hidden: true });
  points.after(tip);
  points.addEventListener("pointerover", ({ target }) => {
    tip.hidden = target === points;
    if (tip.hidden) return;
    tip.textContent = target.dataset.name ??= target.textContent;
    target.replaceChildren();
    tip.style.top = `${(100 * target.cy.baseVal.value) / points.viewBox.baseVal.height}%`;
  });
  points.addEventListener("pointerleave", (event) => (tip.hidden ||= event.pointerType === "mouse"));
}

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details:not([open])")];
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
