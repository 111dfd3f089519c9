// Runs in the browser. The server draws every part of the page; this places them and sends clicks back.
/* global document, EventSource, fetch */

const byId = (id) => document.getElementById(id);
const controls = byId('controls');
const target = byId('target');
const kindsOf = (element) => element.dataset.kinds.split(' ');

function showChoice() {
  const kinds = kindsOf(target.selectedOptions[0]);
  for (const control of controls.querySelectorAll(':scope > [data-kinds]')) {
    control.hidden = !kindsOf(control).some((kind) => kinds.includes(kind));
  }
  for (const part of byId('topology').querySelectorAll('[data-target]')) {
    part.classList.toggle('chosen', part.dataset.target === target.value);
  }
}

/** The fault as a scenario would have it. */
function faultOf(kind) {
  const names = target.value.split(' – ');
  const fault = { [kind]: names.length === 1 ? names[0] : names };
  for (const input of controls.querySelectorAll('input')) {
    const text = input.value.trim();
    if (text === '' || !kindsOf(input.closest('label')).includes(kind)) continue;
    fault[input.name] = Number.isFinite(Number(text)) ? Number(text) : text;
  }
  return fault;
}

async function post(path, body) {
  const answer = byId('answer');
  try {
    const headers = { 'Content-Type': 'application/json' };
    const response = await fetch(path, { method: 'POST', headers, body: JSON.stringify(body) });
    answer.textContent = (await response.json()).message;
    answer.className = response.ok ? 'good' : 'bad';
  } catch {
    answer.textContent = 'The run did not answer.';
    answer.className = 'bad';
  }
}

target.addEventListener('change', showChoice);
byId('faults').addEventListener('click', ({ target: clicked, detail: clicks }) => {
  // The second half of a double click is no second fault.
  if (clicks > 1) return;
  if (clicked.dataset.mend) post('/mend', { id: clicked.dataset.mend });
  else if (clicked.matches('button')) post('/faults', faultOf(clicked.value));
});
// The topology may be drawn again between a press and its release, which would lose a click.
byId('topology').addEventListener('pointerdown', (event) => {
  const part = event.target.closest('[data-target]');
  // A stack of nodes that are no group is not a target.
  if (![...target.options].some(({ value }) => value === part?.dataset.target)) return;
  target.value = part.dataset.target;
  showChoice();
});

const placed = new Map();
const views = new EventSource('/views');
views.addEventListener('message', ({ data }) => {
  const { state, parts } = JSON.parse(data);
  for (const [id, html] of Object.entries(parts)) {
    if (placed.get(id) !== html) byId(id).innerHTML = html;
    placed.set(id, html);
  }
  showChoice();
  controls.disabled = state !== 'measuring';
  byId('offline').hidden = true;
  byId('faults').hidden = state === 'ended';
  if (state === 'ended') views.close();
});
views.addEventListener('error', () => {
  controls.disabled = true;
  byId('offline').hidden = false;
});
showChoice();
