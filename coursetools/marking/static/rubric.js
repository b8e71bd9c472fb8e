// A question's rubric: its criteria, and the reusable comments that markers add.

import { $, make, readNumber } from "./elements.js";
import { newId, save, store, valueOf } from "./store.js";

export const itemValue = (item) => item.steps.at(-1).value;
const signed = (number) => (number > 0 ? `+${number}` : number < 0 ? `−${-number}` : "");

function uses(question) {
  const counts = {};
  for (const row of store.rows.values()) {
    if (row.question !== question.key) continue;
    for (const [name, share] of Object.entries(valueOf(row).items)) {
      if (share) counts[name] = (counts[name] ?? 0) + 1;
    }
  }
  return counts;
}

export function itemsOf(question, counts = uses(question)) {
  return question.rubric.filter((item) => !itemValue(item).removed || counts[item.name]);
}

// The criteria should add up to the question's marks, and no comment should add to those.
export function sumWarning(question, values = itemsOf(question).map(itemValue)) {
  const sum = (items) => Number(items.reduce((total, item) => total + item.points, 0).toFixed(4));
  const most = sum(values.filter((item) => !item.removed && (item.criterion || item.points > 0)));
  if (most === question.points || Number.isNaN(most)) return "";
  const cut = most > question.points ? `, and no answer gets more than ${question.points}` : "";
  return `The items add up to ${most}. The question carries ${question.points}${cut}.`;
}

// A criterion goes from all of its marks to half of them to none; a comment is on or off.
export function toggled(value, item) {
  const { [item.name]: share, ...items } = value.items;
  const { criterion } = itemValue(item);
  if (!share) items[item.name] = 1;
  else if (criterion && share === 1) items[item.name] = 0.5;
  return criterion ? { items, mark: null } : { items };
}

export function everyCriterion(question, value, share) {
  const items = { ...value.items };
  for (const item of itemsOf(question)) if (itemValue(item).criterion) items[item.name] = share;
  return { items, mark: null };
}

export function choice(place, onclick, pressed, ...children) {
  const key = place < 20 ? `${place < 10 ? "" : "⇧"}${(place + 1) % 10}` : "";
  const properties = { className: "choice", onclick, ariaPressed: pressed };
  return make("button", properties, make("kbd", {}, key), ...children);
}

export function drawRubric(question, value, choose) {
  const counts = uses(question);
  return itemsOf(question, counts).map((item, place) => {
    const { text, points, criterion } = itemValue(item);
    const share = value.items[item.name] ?? 0;
    const used = `${item.conflict ? "In conflict: press E. " : ""}Used ${counts[item.name] ?? 0}×`;
    return choice(
      place,
      () => choose(place),
      share === 1 ? "true" : share ? "mixed" : "false",
      make("span", {}, text, " ", make("small", {}, used)),
      make("b", {}, criterion ? `${share * points} / ${points}` : signed(points)),
    );
  });
}

function itemLine(question, item, isUsed, draft) {
  const value = item.steps.length ? itemValue(item) : { text: draft, points: "" };
  const text = make("input", { value: value.text, ariaLabel: "Text", placeholder: "A new comment" });
  const points = make("input", { value: value.points, ariaLabel: "Marks", placeholder: "Marks", size: 5 });
  const versions = item.steps.map((step) => `${step.marker}: ${step.value.text} (${step.value.points})`);
  const conflict = item.conflict && make("p", { className: "notice" }, `In conflict. ${versions.join(" — ")}`);
  const check = () => {
    const isFine = Math.abs(readNumber(points.value)) <= question.points;
    points.setCustomValidity(isFine ? "" : `Type a number from -${question.points} to ${question.points}.`);
    text.setCustomValidity(isUsed && !text.value.trim() ? "Some answers have this item." : "");
  };
  text.oninput = points.oninput = check;
  const read = () => {
    const typed = { text: text.value.trim(), points: readNumber(points.value) ?? 0 };
    if (!typed.text) return item.steps.length ? { ...value, removed: true } : null;
    const isSame = item.steps.length && typed.text === value.text && typed.points === value.points;
    return isSame && !item.conflict ? null : { ...value, ...typed };
  };
  return { item, read, element: make("div", { className: "item" }, conflict, text, points) };
}

// With a `draft`, only a new comment is asked for. `done` gets the new item, if one was made.
export function editRubric(question, draft, done) {
  const counts = uses(question);
  const fresh = { name: newId(), steps: [] };
  const items = [...(draft === null ? itemsOf(question, counts) : []), fresh];
  const lines = items.map((item) => itemLine(question, item, counts[item.name], draft ?? ""));
  $("#items h2").textContent = draft === null ? "The rubric" : "A reusable comment";
  $("#items form > div").replaceChildren(...lines.map((line) => line.element));
  const warn = () => {
    const others = draft === null ? [] : itemsOf(question, counts).map(itemValue);
    const edited = lines.map(({ item, read }) => read() ?? item.steps.at(-1)?.value).filter(Boolean);
    $("#new-sum").textContent = sumWarning(question, [...others, ...edited]);
    $("#new-sum").hidden = !$("#new-sum").textContent;
  };
  $("#items form").oninput = warn;
  warn();
  $("#items form").onsubmit = (event) => {
    event.preventDefault();
    for (const { item, read } of lines) {
      const value = read();
      if (value) save("item", question.key, item.name, item, value);
    }
    if (fresh.steps.length) question.rubric.push(fresh);
    $("#items").close();
    done(fresh.steps.length ? fresh : null);
  };
  $("#items").showModal();
}
