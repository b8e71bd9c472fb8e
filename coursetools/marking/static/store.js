// The class as the server last told it, and the steps that are on their way to the disk.

export const store = {
  revision: null,
  students: new Map(),
  questions: new Map(),
  rows: new Map(),
  outbox: [],
  cannotSave: "",
  cannotRead: "",
  changed: () => {},
  refused: () => {},
};
let stepsMade = 0;

export const keyOf = (row) => JSON.stringify([row.question, row.student]);
export const newId = () => crypto.randomUUID().replaceAll("-", "").slice(-16);
export const valueOf = (row) => ({ mark: null, comment: "", items: {}, flag: "", ...row.steps.at(-1)?.value });

const GONE = "lessonlib mark has stopped, or now serves another class. Start it again for this one.";

export async function call(name, body = {}) {
  const { desk, xsrf } = document.body.dataset;
  const sent = { method: "POST", headers: { "X-XSRFToken": xsrf }, body: JSON.stringify({ ...body, desk }) };
  const response = await fetch(name, sent).catch(() => null);
  const reply = await response?.json().catch(() => null);
  if (response?.ok && reply) return reply;
  throw Object.assign(new Error(reply?.error ?? GONE), { isFinal: response?.status === 400 });
}

// `isBusy` says whether the marker is typing: nothing may then change under their hands.
export async function refresh(isBusy = () => false) {
  const before = stepsMade;
  try {
    const state = await call("state", { revision: store.revision });
    const wasFailing = store.cannotRead;
    store.cannotRead = "";
    if (!state.rows || before !== stepsMade || store.outbox.length || isBusy()) {
      if (wasFailing) store.changed();
      return;
    }
    store.revision = state.revision;
    store.students = new Map(state.students.map((each) => [each.id, each]));
    store.questions = new Map(state.questions.map((each) => [each.key, each]));
    store.rows = new Map(state.rows.map((row) => [keyOf(row), row]));
    store.changed(true);
  } catch (error) {
    store.cannotRead = error.message;
    store.changed();
  }
}

let sending = Promise.resolve();
export const allSent = () => sending;

async function deliver(step) {
  for (;;) {
    try {
      const reply = await call("save", step);
      store.revision = reply.row && reply.revision === store.revision + 1 ? reply.revision : null;
      const row = reply.row && store.rows.get(keyOf(reply.row));
      if (row?.steps.at(-1)?.id.startsWith(step.id)) Object.assign(row, reply.row);
      break;
    } catch (error) {
      if (error.isFinal) {
        store.revision = null;
        store.refused(error.message);
        break;
      }
      store.cannotSave = error.message;
      store.changed();
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
  store.outbox.shift();
  store.cannotSave = "";
  store.changed();
}

function send(step) {
  stepsMade += 1;
  store.outbox.push(step);
  sending = sending.then(() => deliver(step));
}

const idsOf = (steps) => steps.map((each) => each.id);

// `target` is a row or a rubric's item. It changes here at once, so that no key has to wait.
export function save(kind, question, subject, target, value) {
  const step = { id: newId(), kind, question, subject, value, replaces: idsOf(target.steps) };
  target.steps = [{ id: step.id, marker: document.body.dataset.marker, value }];
  target.conflict = false;
  send(step);
}

// Put a row's conflict back. The server names its copies of the sides in the same way.
export function restore(row, disputed) {
  const [id, value] = [newId(), { sides: idsOf(disputed.steps) }];
  send({ id, kind: "restore", question: row.question, subject: row.student, value, replaces: idsOf(row.steps) });
  Object.assign(row, disputed, { steps: disputed.steps.map((side, number) => ({ ...side, id: `${id}-${number}` })) });
}
