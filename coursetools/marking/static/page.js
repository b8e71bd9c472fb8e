// Moving about, and what each key does. Every button presses a key.

import { $, make, showWork } from "./elements.js";
import { QUEUE, current, drawClass, drawMarks, drawTabs, nameOf, place, questionOf, rowsOf, tabs } from "./lists.js";
import * as panel from "./panel.js";
import { editRubric, everyCriterion } from "./rubric.js";
import { allSent, call, keyOf, refresh, store, valueOf } from "./store.js";

const opened = new Set(); // the details that stay open from one student to the next
let latestView = 0;

const say = (text) => ($("#message").textContent = text);

function draw() {
  const row = current();
  drawTabs(openTab);
  drawClass(go);
  drawMarks(go);
  panel.drawPanel();
  const nothing = place.search ? "Nothing was found." : "Nothing here needs a person.";
  $("#who").replaceChildren(...(row ? [nameOf(row), " ", make("small", {}, questionOf(row).title)] : [nothing]));
  $("#heading button").hidden = !row;
  $("#hide").ariaPressed = String(place.hidden);
  $("#saved").textContent = store.cannotSave ? "Not saved" : panel.hasUnsavedWork() ? "Saving…" : "Saved";
  const unsaved = `${store.outbox.length} step(s) are not saved yet, so keep this tab open. ${store.cannotSave}`;
  $("#trouble").textContent = store.cannotSave ? unsaved : store.cannotRead;
  $("#trouble").hidden = !$("#trouble").textContent;
}

async function load(box, student, question, isWanted = () => true) {
  try {
    const { html } = await call("view", { student, question, hide: place.hidden });
    if (isWanted()) showWork(box, html);
  } catch (error) {
    if (isWanted()) box.textContent = error.message;
  }
}

async function showAnswer() {
  const [row, box, mine] = [current(), $("#answer"), ++latestView];
  box.replaceChildren(); // never one student's answer under another's name
  box.dataset.basis = row?.basis;
  if (row) await load(box, row.student, row.question, () => mine === latestView);
  for (const each of box.querySelectorAll("details")) {
    each.open = opened.has(each.dataset.name);
    each.ontoggle = () => opened[each.open ? "add" : "delete"](each.dataset.name);
  }
}

function isHeldByDraft() {
  const field = panel.saveDraft();
  field?.focus();
  return Boolean(field);
}

function go(row, tab = place.tab) {
  if (isHeldByDraft()) return;
  Object.assign(place, { tab, key: row ? keyOf(row) : null });
  history.replaceState(null, "", `./#${encodeURIComponent(JSON.stringify([place.tab, place.key]))}`);
  say("");
  draw();
  showAnswer();
  $("main").scrollTop = 0;
  if (document.activeElement !== $("#find")) $("main").focus();
}

function openTab(tab) {
  const rows = rowsOf(tab);
  const same = tab === QUEUE ? null : rows.find((row) => row.student === current()?.student);
  go(same ?? rows.find((row) => row.waiting) ?? rows[0], tab);
}

const turned = (list, at) => [...list.slice(at + 1), ...list.slice(0, at + 1)];

function step(by) {
  const rows = rowsOf(place.tab);
  const row = rows[rows.indexOf(current()) + by];
  if (row) go(row);
}

function nextUnsettled() {
  const here = current();
  const isLeft = (row) => row.waiting && row !== here;
  for (const tab of [place.tab, ...turned(tabs(), tabs().indexOf(place.tab))]) {
    const rows = rowsOf(tab);
    const row = turned(rows, rows.indexOf(here)).find(isLeft);
    if (row) return go(row, tab);
  }
  allSent().then(() => {
    if (place.search) say("Nothing else that was found is left to do.");
    else say(current()?.waiting ? "Only this one is left." : "Nothing is left. Press W to write the grades.");
  });
}

function keep() {
  const row = current();
  const { mark, items } = valueOf(row);
  const isUnmarked = questionOf(row).written && mark === null && !Object.keys(items).length;
  if (isUnmarked && row.answered) return say("This answer needs a mark.");
  panel.decide({ flag: "", ...(isUnmarked && { mark: 0 }) });
  nextUnsettled();
}

function undo() {
  const last = panel.history.pop();
  const key = last?.key;
  const row = store.rows.get(key);
  if (!row) return say("There is nothing to undo.");
  if (!panel.isOwn(row)) return say("Someone else has marked that since, so it was not undone.");
  panel.takeBack(row, last);
  if (key !== place.key) go(row, rowsOf(place.tab).includes(row) ? place.tab : row.question || QUEUE);
  say("Undone.");
}

function repeat() {
  const earlier = panel.history.map(({ key }) => store.rows.get(key));
  const hasMark = (row) => !row.conflict && (valueOf(row).mark !== null || Object.keys(valueOf(row).items).length);
  const row = earlier.findLast((each) => each?.question === current().question && each !== current() && hasMark(each));
  if (!row) return say("Mark another answer to this question first.");
  const { mark, comment, items } = valueOf(row);
  // A written answer's comment is for one student. An override's is the reason for the mark.
  panel.decide(questionOf(row).written ? { mark, items } : { mark, comment, items });
}

function flag() {
  const { flag, reviewed = [], basis = current().basis } = valueOf(current());
  panel.decide({ flag: flag === panel.FLAG ? "" : panel.FLAG, reviewed, basis });
}

function edit(draft) {
  editRubric(questionOf(current()), draft, (item) => {
    if (item && draft !== null) panel.decide({ items: { ...valueOf(current()).items, [item.name]: 1 }, comment: "" });
    draw();
    $("main").focus();
    allSent().then(poll);
  });
}

async function openNotebook() {
  const [box, row] = [$("#notebook > div"), current()];
  box.replaceChildren();
  $("#notebook").showModal();
  await load(box, row.student, "", () => row.student === current().student);
  const answer = row.question && $("#answer [data-cell]")?.dataset.cell;
  if (answer) box.querySelector(`[data-cell="${answer}"]`)?.scrollIntoView({ block: "center" });
}

function hideNames() {
  localStorage.setItem("hide names", (place.hidden = !place.hidden));
  go(current());
}

async function write() {
  say("Writing…");
  await allSent();
  try {
    await call("write");
    say("The grades and the feedback are written.");
  } catch (error) {
    say(`Your marks are saved, but the grades were not written. ${error.message}`);
  }
}

function focusOn(field) {
  field.focus();
  if (field.tagName === "INPUT") field.select();
}

function toggle(name) {
  if (!opened.delete(name)) opened.add(name);
  const details = $(`#answer details[data-name=${name}]`);
  if (details && (details.open = opened.has(name))) details.scrollIntoView({ block: "nearest" });
}

const nextTab = (by) => openTab(tabs().at((tabs().indexOf(place.tab) + by) % tabs().length));
const setAll = (share) => panel.decide(everyCriterion(questionOf(current()), valueOf(current()), share));
const isMarked = () => panel.canEdit() && current().question;
const isWritten = () => panel.canEdit() && questionOf(current()).written;

// The keys, what they do, the action, and when it can be done.
const KEYS = [
  ["1–9 0", "A rubric's item; again for half of it, and again for none. With Shift, items 11 to 20."],
  ["a", "All of the rubric's marks", () => setAll(1), isWritten],
  ["z", "None of them", () => setAll(0), isWritten],
  ["m", "Type a mark, or override an automatic one", () => focusOn($("#mark")), isMarked],
  ["c", "Comment. Enter ends it, Esc cancels it, and Shift+Enter starts a new line.", () => focusOn($("#comment")), isMarked],
  ["r", "Make a reusable comment, from this one if there is one", () => edit(valueOf(current()).comment), isWritten],
  ["e", "Edit the rubric", () => edit(null), isWritten],
  ["s", "The same mark and reusable comments as the last answer", repeat, isMarked],
  ["y", "Keep the mark as it is, and go on", keep, panel.canEdit],
  ["f", "Flag for a second look", flag, panel.canEdit],
  ["u", "Undo", undo],
  ["Enter n", "The next answer that needs you", nextUnsettled],
  ["ArrowRight j", "The next student", () => step(1)],
  ["ArrowLeft k", "The previous student", () => step(-1)],
  ["] .", "The next question", () => nextTab(1)],
  ["[ ,", "The previous question", () => nextTab(-1)],
  ["q", "The queue", () => openTab(QUEUE)],
  ["o", "The whole notebook", openNotebook, current],
  ["p", "The question as asked", () => toggle("prompt")],
  ["t", "The answer as typed", () => toggle("typed")],
  ["/", "Find a name, an ID or text in the answers", () => focusOn($("#find"))],
  ["h", "Hide or show names", hideNames],
  ["w", "Write the grades and the feedback", write],
  ["?", "These keys", () => $("#keys").showModal()],
];

function press(key) {
  const [, , action, isPossible = () => true] = KEYS.find(([keys]) => keys.split(" ").includes(key)) ?? [];
  if (action && !isHeldByDraft() && isPossible()) action();
  return Boolean(action);
}

function pressInField(event) {
  const field = event.target;
  if (event.isComposing || !(event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) return;
  event.preventDefault();
  if (field.id === "find" && event.key === "Escape") {
    field.value = "";
    find();
  }
  if (event.key === "Escape") panel.cancelTyping();
  const wrong = panel.saveDraft();
  if (wrong) return wrong.focus();
  $("main").focus();
  draw();
}

document.onkeydown = (event) => {
  if ($("dialog[open]") || store.questions.size === 0) return;
  if (event.target.matches("input, textarea")) return pressInField(event);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Enter" && event.target.matches("button, summary")) return;
  if (event.repeat && !event.key.startsWith("Arrow")) return;
  say("");
  // On a keyboard for another script, the key's place stands for its letter.
  const isLatin = /^[ -~]+$/.test(event.key);
  const key = event.key.length > 1 ? event.key : (isLatin ? event.key : event.code.replace("Key", "")).toLowerCase();
  const digit = /^\d$/.test(key) ? key : key === "/" ? null : event.code.match(/^Digit(\d)$/)?.[1];
  if (digit && current() && !isHeldByDraft()) {
    panel.choose(((Number(digit) + 9) % 10) + (event.shiftKey && digit !== key ? 10 : 0));
  } else if (press(key)) {
    event.preventDefault();
  }
};

document.onclick = ({ target }) => {
  if (target.closest(".choice")) say("");
  target.closest("[data-close]")?.closest("dialog").close();
  const key = target.closest("[data-key]")?.dataset.key;
  if (key) $("main").focus();
  if (key) press(key);
};
// A click takes no focus, so nothing is redrawn between the press and the release.
document.onmousedown = (event) => {
  if (event.target.closest("button") && !$("dialog[open]")) event.preventDefault();
};

async function find() {
  const text = $("#find").value.trim().toLowerCase();
  const answers = text ? await call("find", { text }).catch(() => ({})) : {};
  if (text !== $("#find").value.trim().toLowerCase()) return;
  place.search = text ? { text, answers } : null;
  const rows = rowsOf(place.tab);
  go(rows.includes(current()) ? current() : rows[0]);
}

const poll = () => refresh(panel.isTyping);

function start() {
  let [tab, key] = [QUEUE, null];
  try {
    [tab, key] = JSON.parse(decodeURIComponent(location.hash.slice(1)));
  } catch {
    // A first visit.
  }
  if (store.rows.has(key) && tabs().includes(tab)) return go(store.rows.get(key), tab);
  tab = tabs().find((each) => rowsOf(each).some((row) => row.waiting));
  openTab(tab === undefined ? tabs().at(-1) : tab);
}

store.refused = (told) => {
  alert(`That step was not saved. ${told}`);
  allSent().then(poll);
};
store.changed = (isFresh) => {
  if (isFresh && !current()) return start();
  draw();
  if (isFresh && String(current().basis) !== $("#answer").dataset.basis) showAnswer();
};

const NAMES = { ArrowRight: "→", ArrowLeft: "←", Enter: "Enter" };
const drawKey = (key) => make("kbd", {}, NAMES[key] ?? key.toUpperCase());
$("#keys table").append(
  ...KEYS.map(([keys, told]) => make("tr", {}, make("th", {}, ...keys.split(" ").map(drawKey)), make("td", {}, told))),
);
$("#find").oninput = find;
window.onfocus = poll;
window.onbeforeunload = (event) => {
  if (panel.hasUnsavedWork()) event.preventDefault();
};
setInterval(() => document.hidden || poll(), 5000);
refresh();
