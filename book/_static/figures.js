// A figure that the screen has shrunk opens at a readable size, with its sliders and its caption.
(() => {
  const SMALLEST = 0.85; // of its drawn size, where a label is about 12 pixels high

  function make(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  function enlarge(image, opener) {
    // The figure itself moves, so a slider is still where the reader left it afterwards.
    const figure = image.closest(".ll-explore") ?? image;
    const gap = make("div", { style: `height: ${figure.offsetHeight}px` });
    const caption = figure.closest(".cell")?.nextElementSibling;
    const dialog = make("dialog", { className: "ll-enlarged", ariaLabel: "Enlarged figure" });
    const close = make("button", { type: "button", textContent: "Close" });
    const bar = make("header");
    const hint = make("span", { textContent: "Scroll sideways, or turn your phone." });
    const view = make("div", { className: "view", tabIndex: 0, role: "group", ariaLabel: "Figure" });

    figure.closest("article").append(dialog);
    figure.replaceWith(gap);
    bar.append(hint, close);
    view.append(figure);
    dialog.append(bar, view);
    if (caption?.matches(".figure-caption")) dialog.append(caption.cloneNode(true));
    dialog.style.setProperty("--least-width", `${Math.min(SMALLEST * image.naturalWidth, 900)}px`);

    const shut = () => dialog.close();
    history.pushState({ enlarged: true }, ""); // so that Back closes the figure, not the chapter
    window.addEventListener("popstate", shut);
    dialog.addEventListener("click", ({ target }) => {
      if (!target.closest("label, a")) shut();
    });
    // Sphinx takes Escape for itself, and the dialog would stay open.
    dialog.addEventListener("keydown", (event) => event.key === "Escape" && event.stopPropagation());
    dialog.addEventListener("close", () => {
      window.removeEventListener("popstate", shut);
      gap.replaceWith(figure);
      dialog.remove();
      opener.focus({ preventScroll: true });
      if (history.state?.enlarged) history.back();
    });
    dialog.showModal();
    view.focus({ preventScroll: true });
  }

  function offer(image) {
    const button = make("button", { type: "button", className: "ll-enlarge", hidden: true });
    const name = (image.alt.match(/^.*?(?=\. |$)/s) ?? [""])[0];
    Object.assign(button, { textContent: "Enlarge", ariaLabel: `Enlarge: ${name}` });
    button.ariaHasPopup = "dialog";
    (image.closest(".ll-explore") ?? image).after(button);

    const isOpen = () => image.closest("dialog");
    const update = () => {
      if (!isOpen()) button.hidden = image.width >= SMALLEST * image.naturalWidth;
    };
    new ResizeObserver(() => requestAnimationFrame(update)).observe(image);
    image.addEventListener("load", update);
    button.addEventListener("click", () => enlarge(image, button));
    image.addEventListener("click", () => {
      if (!button.hidden && !isOpen()) enlarge(image, button);
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".bd-article img:not(a img)").forEach(offer);
  });
})();
