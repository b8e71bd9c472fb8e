// Judge a typed answer as lessonlib.course.check does, from the known answers that the page holds.
function faultIn(given, { known, tolerance, rounding, messages }) {
  const each = (wanted, test) => wanted.length === given.length && wanted.every((x, i) => test(x, given[i]));
  const agrees = (wanted, share) => each(wanted, (x, y) => Math.abs(x - y) <= 1e-12 + share * Math.abs(x));
  const rounds = (wanted, digits) =>
    each(wanted, (x, y) => x === y || (!Number.isInteger(x) && +x.toPrecision(digits) === y));
  const said = (test) => known.filter(([, wanted]) => test(wanted)).map(([message]) => message);

  const right = known[0][1];
  const close = said((wanted) => agrees(wanted, tolerance));
  if (close.length) return close[0];
  for (const digits of [3, 2, 1]) {
    const rounded = said((wanted) => rounds(wanted, digits));
    if (rounded.includes("")) return rounding && digits > 1 && !rounded.some(Boolean) ? "" : messages.digits;
    if (rounded.length && rounding && digits > 1) return rounded[0];
  }
  if (given.length !== right.length) return `${right.length} number(s) are expected, and you gave ${given.length}.`;
  return agrees(right, 0.03) ? messages.near : messages.unknown;
}

// The steps are lessonlib.course.typed's, so that the two cannot read an answer differently.
function read(text, steps, word) {
  for (const [pattern, replacement] of steps) {
    text = text.replace(new RegExp(pattern, "g"), replacement.replaceAll("\\", "$"));
  }
  const numbers = text.split(" ").filter(Boolean).map((each) => {
    const [, top, bottom = 1, factor = 1] = each.match(word) ?? [];
    return Number(((top / bottom) * factor).toPrecision(14));
  });
  return numbers.every(Number.isFinite) ? numbers : [];
}

function faultsIn(text, rules) {
  const all = rules.conventions.map((steps) => read(text.toLowerCase(), steps, rules.word));
  const fitting = all.filter((each) => each.length === rules.known[0][1].length);
  return (fitting.length ? fitting : all.filter((each) => each.length)).map((each) => faultIn(each, rules));
}

function verdictOn(text, rules) {
  if (!text.trim()) return "Not answered yet.";
  const faults = faultsIn(text, rules);
  const { unread, percent, unknown } = rules.messages;
  if (faults.includes("")) return "Right.";
  if (!faults.length) return `Not yet. ${unread}`;
  if (faultsIn(text.replaceAll("%", ""), rules).includes("")) return `Not yet. ${percent}`;
  return `Not yet. ${faults.find((each) => each !== unknown) ?? unknown}`;
}

document.addEventListener("submit", (event) => {
  const form = event.target.closest("form.ll-answer");
  if (!form) return;
  event.preventDefault();
  const verdict = verdictOn(form.querySelector("input").value, JSON.parse(form.dataset.rules));
  form.querySelector("output").textContent = verdict;
  form.dataset.right = verdict === "Right.";
});

document.addEventListener("input", (event) => {
  const form = event.target.closest("form.ll-answer");
  if (form) form.querySelector("output").textContent = "";
});
