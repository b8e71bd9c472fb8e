// Typeset the maths, and only then start the deck. A handout loads no reveal.js.
window.deckReady = new Promise((resolve) => {
  window.MathJax = {
    options: { enableMenu: false },
    tex: { packages: { "[-]": ["noundefined", "noerrors", "physics"] } },
    startup: { pageReady: () => MathJax.startup.defaultPageReady().then(startDeck).then(resolve) },
  };
});

async function startDeck() {
  // The speaker's window lacks the style that hides this second copy of each formula.
  document.querySelectorAll(".notes mjx-assistive-mml").forEach((each) => each.remove());
  document.querySelectorAll(".ll-explore").forEach((each) => (each.dataset.preventSwipe = ""));
  await window.Reveal?.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    controls: false,
    hash: true,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: 0,
    plugins: [RevealNotes],
  });
}

// What is wrong with each slide that does not fit or has bad maths. Hidden steps keep their room.
function slideFaults() {
  const faults = [];
  Reveal.getSlides().forEach((slide, index) => {
    Reveal.slide(index);
    const sheet = slide.querySelector(".sheet");
    const frame = sheet.getBoundingClientRect();
    const parts = sheet.querySelectorAll(":scope > *, mjx-container > svg, table, pre, img, label > *");
    const boxes = [...parts].map((each) => each.getBoundingClientRect());
    const tall = Math.max(...boxes.map((box) => box.bottom)) - (frame.bottom - 30);
    const wide = Math.max(...boxes.map((box) => box.right)) - (frame.right - 30);
    const say = (fault) => faults.push(`line ${slide.dataset.line}, slide ${index + 1}: ${fault}`);
    if (tall > 1) say(`${Math.round(tall)} pixels too tall`);
    if (wide > 1) say(`${Math.round(wide)} pixels too wide`);
    slide.querySelectorAll("[data-mjx-error]").forEach((each) => say(each.dataset.mjxError));
  });
  return [...new Set(faults)];
}

const CONTROLS = ".slides .ll-explore :is(input, select)";

// After the mouse has moved a slider, give the arrow keys back to the slides.
document.addEventListener("pointerup", (event) => event.target.matches("input") && event.target.blur());
document.addEventListener("change", (event) => event.target.matches("select") && event.target.blur());

// A control that was reached with Tab keeps the keys until Esc.
document.addEventListener("keydown", (event) => {
  if (!event.target.matches(CONTROLS)) return;
  event.stopPropagation();
  if (event.key === "Escape") event.target.blur();
}, true);

// The speaker's window shows the deck again, in frames. They tell the screen when a slider moves, and
// the screen tells them. Only messages can pass between pages that were opened from files.
const screenWindow = new URLSearchParams(location.search).has("receiver") ? parent.opener : null;
let speakerWindow = null;

function sendSliders(controls, sender) {
  const all = [...document.querySelectorAll(CONTROLS)];
  const sliders = (controls ?? all).map((control) => [all.indexOf(control), control.value]);
  const frames = Array.from({ length: speakerWindow?.length ?? 0 }, (_, index) => speakerWindow[index]);
  for (const other of screenWindow ? [screenWindow] : frames) {
    if (other !== sender) other.postMessage({ sliders }, "*");
  }
}

document.addEventListener("input", (event) => event.target.matches(CONTROLS) && sendSliders([event.target]));

window.addEventListener("message", ({ source, data }) => {
  if (!source || (screenWindow ? source !== screenWindow : source.top?.opener !== window)) return;
  // The speaker's window sends a heartbeat, so a screen that was reloaded finds it again.
  if (!screenWindow && (speakerWindow !== source.top || data?.sliders?.length === 0)) {
    speakerWindow = source.top;
    sendSliders();
  }
  const all = document.querySelectorAll(CONTROLS);
  const moved = (data?.sliders ?? []).filter(([index, value]) => all[index] && all[index].value !== value);
  for (const [index, value] of moved) {
    all[index].value = value;
    showFrame(all[index].closest(".ll-explore"));
  }
  if (!screenWindow && moved.length) sendSliders(moved.map(([index]) => all[index]), source);
});

// A frame that has just opened asks where the sliders are.
if (screenWindow) sendSliders([]);
