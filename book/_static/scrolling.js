// Whatever scrolls sideways shows arrows on its edge, and can be reached and scrolled with keys.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;

  const OVERHANG = 4; // pixels by which an italic letter may lean out of a formula that fits

  function mark(box) {
    if (box.scrollWidth > box.clientWidth + OVERHANG) {
      const atEnd = box.scrollLeft + box.clientWidth >= box.scrollWidth - 2;
      box.dataset.more = atEnd ? "left" : "right";
      box.tabIndex = 0;
    } else if (box.dataset.more) {
      delete box.dataset.more;
      if (box.localName !== "mjx-container") box.removeAttribute("tabindex"); // MathJax set its own
    }
  }

  const sizes = new ResizeObserver((changes) => {
    requestAnimationFrame(() => changes.forEach(({ target }) => mark(target)));
  });
  for (const box of document.querySelectorAll(".bd-article :not(pre *, table.dataframe *, mjx-math *)")) {
    if (!["auto", "scroll"].includes(getComputedStyle(box).overflowX)) continue;
    sizes.observe(box);
    box.addEventListener("scroll", () => mark(box), { passive: true });
  }
});
