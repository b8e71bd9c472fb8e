// Deciding on the answer that is shown.

import { $, make, readNumber } from "./elements.js";
import { current, markOf, questionOf } from "./lists.js";
import { choice, drawRubric, itemsOf, sumWarning, toggled } from "./rubric.js";
import { keyOf, restore, save, store, valueOf } from "./store.js";

export const FLAG = "Flagged for a second look.";
export const history = []; // of { key, before, disputed, wasOwn }, for undoing
const ownSteps = new Set(); // by ID, since two markers may have one name
let typed = null; // the history's entry for what is being typed, which Esc takes back
let hasDraft = false;
let timer;
const overridesSeen = new Set(); // in order, so that a new one moves no other's key

export const isTyping = () => hasDraft || document.activeElement.matches("#mark, #comment, #items *");

function put(row, value) {
  save("mark", row.question, row.student, row, { ...value, copy: row.copy });
  ownSteps.add(row.steps[0].id);
  // Until the server answers, so that a quick Enter does not come back here.
  row.waiting = Boolean(value.flag) || (row.answered && value.mark === null && !Object.keys(value.items).length);
  store.changed();
}

// Any decision says that the marker has seen this answer, and why it was in the queue.
export function decide(change, isTyped = false) {
  const row = current();
  const before = { basis: row.basis, ...valueOf(row) };
  if (!(isTyped && typed === history.at(-1) && typed.key === keyOf(row))) {
    history.push({ key: keyOf(row), before, disputed: isDisputed(row) && { ...row }, wasOwn: isOwn(row) });
  }
  typed = isTyped ? history.at(-1) : null;
  const flag = before.flag === FLAG ? FLAG : "";
  put(row, { ...before, flag, reviewed: row.reasons, basis: row.basis, ...change });
}

export const isOwn = (row) => row.steps.every((step) => ownSteps.has(step.id));

export function takeBack(row, { before, disputed, wasOwn }) {
  typed = null;
  if (disputed) restore(row, disputed);
  else put(row, before);
  if (!wasOwn) ownSteps.delete(row.steps[0].id);
  store.changed();
}

// An automatic question's choices are the overrides already made.
function earlierOverrides(question) {
  const found = new Map();
  for (const row of store.rows.values()) {
    if (row.question !== question.key || row.conflict) continue;
    const { mark, comment } = valueOf(row);
    if (mark !== null) found.set(`${question.key} ${mark} ${comment}`, { mark, comment });
  }
  for (const key of found.keys()) overridesSeen.add(key);
  return [...overridesSeen].filter((key) => found.has(key)).slice(0, 20).map((key) => found.get(key));
}

const isDisputed = (row) => row.conflict && row.steps.length > 1;
export const canEdit = () => current() && !isDisputed(current());

export function choose(place) {
  if (saveDraft()) return;
  const row = current();
  const question = questionOf(row);
  if (isDisputed(row)) {
    if (row.steps[place]) decide({ mark: null, comment: "", items: {}, ...row.steps[place].value, flag: "", basis: row.basis });
  } else if (question.written) {
    const item = itemsOf(question)[place];
    if (item) decide(toggled(valueOf(row), item));
  } else if (earlierOverrides(question)[place]) {
    decide(earlierOverrides(question)[place]);
  }
}

function fault(question, mark, comment) {
  if (mark !== null && !(mark >= 0 && mark <= question.points)) {
    return ["#mark", `The mark must be a number from 0 to ${question.points}.`];
  }
  if (question.written) return null;
  if (mark !== null && !comment.trim()) return ["#comment", "Give a reason for the new mark."];
  return mark === null && comment.trim() ? ["#mark", "Give the new mark, or empty the reason."] : null;
}

// Save what is typed. If it cannot be saved, say why, and return the field to put right.
export function saveDraft() {
  clearTimeout(timer);
  if (!hasDraft) return null;
  const mark = readNumber($("#mark").value);
  const isWithdrawn = !questionOf(current()).written && mark === null && valueOf(current()).mark !== null;
  const comment = isWithdrawn ? "" : $("#comment").value;
  const [field, told] = fault(questionOf(current()), mark, comment) ?? [];
  $("#invalid").textContent = told ? `Not saved. ${told} Esc goes back.` : "";
  if (field) return $(field);
  hasDraft = false;
  decide({ mark, comment }, true);
  return null;
}

// A comment is saved as it is typed, so cancelling takes that back too.
export function cancelTyping() {
  hasDraft = false;
  $("#invalid").textContent = "";
  if (typed === history.at(-1) && typed.key === keyOf(current()) && isOwn(current())) takeBack(current(), history.pop());
}

export const hasUnsavedWork = () => hasDraft || store.outbox.length > 0;

for (const field of [$("#mark"), $("#comment")]) {
  field.oninput = () => {
    hasDraft = true;
    $("#saved").textContent = "Typing…";
    clearTimeout(timer);
    // A mark waits for Enter, or the 1 of a mistyped 15 would be saved.
    if (field.id === "comment") timer = setTimeout(saveDraft, 300);
  };
  field.onblur = ({ relatedTarget }) => {
    saveDraft();
    const isStillTyping = document.activeElement === field || relatedTarget?.matches("#mark, #comment");
    if (!isStillTyping) typed = null;
  };
}

function total(row, question) {
  if (!row.question) return [make("b", {}, row.waiting ? "Needs a look" : "Looked at")];
  const by = row.steps.map((step) => step.marker).join(" and ");
  const automatic = row.mark === null ? "automatic" : `in place of the automatic ${row.automatic}, by ${by}`;
  const byHand = row.mark !== null ? `by ${by}` : row.answered || row.waiting ? "not marked" : "blank, so it earns 0";
  const note = row.conflict ? "in conflict" : question.written ? byHand : automatic;
  return [make("b", {}, `${markOf(row) ?? "–"}`), ` / ${question.points} `, make("small", {}, note)];
}

function drawSide(step, place) {
  const [mark, comment] = step.worth;
  const told = make("span", {}, make("b", {}, step.marker), "\n", comment || "No comment.");
  return choice(place, () => choose(place), "false", told, make("b", {}, `${mark ?? current().automatic ?? "–"}`));
}

export function drawPanel() {
  const row = current();
  $("#decide").hidden = !row;
  if (!row) return;
  const [question, value] = [questionOf(row), valueOf(row)];
  $("#panel").className = question.written ? "is-written" : row.question ? "is-automatic" : "is-whole";
  $("#total").replaceChildren(...total(row, question));
  $("#warning").textContent = isDisputed(row) ? "These disagree. Choose one; you can then change it." : row.warning;
  $("#warning").hidden = !row.warning;
  $("#sides").replaceChildren(...(isDisputed(row) ? row.steps.map(drawSide) : []));
  $("#edit").hidden = isDisputed(row);
  const drawOverride = ({ mark, comment }, place) => {
    const pressed = String(mark === value.mark && comment === value.comment);
    return choice(place, () => choose(place), pressed, make("span", {}, comment), make("b", {}, `${mark}`));
  };
  const choices = question.written ? drawRubric(question, value, choose) : earlierOverrides(question).map(drawOverride);
  $("#rubric").replaceChildren(...choices);
  $("#sum").textContent = question.written ? sumWarning(question) : "";
  $("#sum").hidden = !$("#sum").textContent;
  $("#mark-label").textContent = question.written ? "Or type a mark" : "A new mark";
  $("#comment-label").textContent = question.written ? "A comment for this student" : "The reason, which the student reads";
  $("#keep").hidden = !row.waiting || !(row.warning || row.reasons.length);
  $("#feedback").textContent = row.feedback;
  $("#reads").hidden = !question.written || !row.feedback;
  if (hasDraft) return;
  if (readNumber($("#mark").value) !== value.mark) $("#mark").value = value.mark ?? "";
  if ($("#comment").value !== value.comment) $("#comment").value = value.comment;
}
