/* The page: it steps the library a little at a time, and draws each row of the history. */
/* global axes, drawCurve, drawBars, drawImage */

const NX = 20, NV = 48, X = 3 * NX, V = 3 * NV; // as in bridge.c: cells, and their nodes
const ROWS_A_TIME = 10, LAST_ROW = 300, MOMENTS = 3;
const BLUE = '#1f5fbf', ORANGE = '#b85c00', GREEN = '#1b7f4b', GREY = '#9aa3b2';

/* The paper's cases, on velocity domains that hold them once collisions have heated them. Linear
 * theory gives the field's rate of growth at some values of ν; its line is fitted between two times. */
const CASES = {
  'weak-landau': {alpha: 0.01, k: 0.5, vMax: 6, fit: [4, 10],
    rates: {0: -0.1533595, 0.1: -0.1053690, 0.5: -0.0516230, 1: -0.0316117}},
  'strong-landau': {alpha: 0.5, k: 0.5, vMax: 8, rates: {}},
  'two-stream': {alpha: 0.05, k: 0.5, vMax: 8, fit: [9, 13], rates: {0: 0.2592499}},
  'bump-on-tail': {alpha: 0.04, k: 0.3, vMax: 9, fit: [11, 14], rates: {0: 0.1916556}},
};

const element = id => document.getElementById(id);
let lomac, run, playing = true;

/* A copy of what bridge.c's `state` gives, since the next step overwrites that. */
function readState() {
  const all = new Float64Array(lomac.memory.buffer, lomac.state());
  let at = 0;
  const take = count => all.slice(at, at += count);
  const [t, field, mass, momentum, energy, tolerance, rank] = take(7);
  const [, xWeights] = [take(X), take(X), take(2 * V)];
  const columns = Array.from({length: rank}, () => ({x: take(X), v: take(V)}));
  return {t, field, mass, momentum, energy, tolerance, rank, xWeights, columns};
}

function recordRow() {
  run.now = readState();
  run.history.push({...run.now, columns: null});
  run.fingerprint = BigInt.asUintN(64, lomac.fingerprint()).toString(16).padStart(16, '0');
  draw();
}

function fail() {
  const bytes = new Uint8Array(lomac.memory.buffer, lomac.message());
  element('failure').textContent = `The library says: ${String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)))}.`;
  run.lastRow = -1;
}

function restart() {
  const name = element('plasma').value, plasma = CASES[name];
  const nu = Number(element('nu').value), tolerance = element('tolerance').value;
  /* Zero would mean the default. Above the number of x nodes, no rank is possible. */
  const maxRank = Math.min(Math.round(element('rank').value) || 1, X);
  run = {plasma, nu, maxRank, history: [], goal: 0, lastRow: LAST_ROW,
    command: `lomac ${name} --nx ${NX} --nv ${NV} --v-max ${plasma.vMax} --nu ${nu} --tol ${tolerance} --max-rank ${maxRank}`};
  element('failure').textContent = '';
  if (lomac.start(Object.keys(CASES).indexOf(name), plasma.alpha, plasma.k, plasma.vMax, nu, Number(tolerance), maxRank)) {
    fail();
    document.querySelectorAll('canvas').forEach(canvas => { canvas.width = 0; });
    ['clock', 'command', 'fingerprint'].forEach(id => { element(id).textContent = ''; });
  } else {
    recordRow();
  }
}

/* It works for a few milliseconds, so that the controls stay alive however slow a row is. */
function tick() {
  const row = run.history.length, t = row / ROWS_A_TIME, deadline = performance.now() + 10;
  while (row <= run.lastRow && (playing || row <= run.goal) && performance.now() < deadline) {
    if (lomac.step_towards(t)) {
      fail();
    } else if (lomac.time_now() === t) {
      recordRow();
      break;
    }
  }
  setTimeout(tick, 16);
}

function drawColumns(id, first, end) {
  const f = new Float64Array(X * V), {k, vMax} = run.plasma;
  for (const {x, v} of run.now.columns.slice(first, end)) {
    for (let n = 0; n < X * V; n++) {
      f[n] += x[Math.floor(n / V)] * v[n % V];
    }
  }
  drawImage(axes(element(id), {name: 'x', low: 0, high: 2 * Math.PI / k}, {name: 'v', low: -vMax, high: vMax}), f, X, V);
}

const TIME = {name: 't', low: 0, high: LAST_ROW / ROWS_A_TIME};
const exponent = value => Math.log10(Math.max(Math.abs(value), 1e-18));
const curveOf = value => run.history.map(row => [row.t, value(row)]);

function drawEnergy() {
  const points = curveOf(row => exponent(row.field)), rate = run.plasma.rates[run.nu];
  const high = Math.ceil(Math.max(...points.map(point => point[1])) + 0.3);
  const plot = axes(element('energy'), TIME, {low: high - 6, high, log: true});
  drawCurve(plot, points, BLUE);
  const known = Object.keys(run.plasma.rates).sort().join(', ');
  element('theory').textContent = rate !== undefined ?
    `The dashed line has linear theory's rate, ${rate.toFixed(4)}. The run follows it while the wave is small.` :
    known ? `The page knows linear theory's rate at ν = ${known}. Choose one to compare.` :
      'This wave is too strong for linear theory. It damps, and then trapped particles give energy back.';
  if (rate !== undefined && run.now.t >= run.plasma.fit[1]) {
    const slope = 2 * rate / Math.LN10, [from, to] = run.plasma.fit;
    const start = Math.max(...points.filter(([t]) => t >= from && t <= to).map(([t, value]) => value - slope * t));
    drawCurve(plot, [0, TIME.high].map(t => [t, start + slope * t]), ORANGE, true);
  }
}

/* The v factors are orthonormal, so the norm of a column's x factor is its singular value. The cut
 * falls where all that follows adds up to less than the tolerance. */
function drawSpectrum() {
  const {columns, xWeights, tolerance} = run.now, bars = [];
  for (let l = columns.length - 1, tail = 0; l >= MOMENTS; l--) {
    const square = columns[l].x.reduce((sum, value, i) => sum + xWeights[i] * value * value, 0);
    tail += square;
    bars.push({at: l + 1, height: exponent(Math.sqrt(square)), colour: tail > tolerance ** 2 ? BLUE : GREY});
  }
  const cut = exponent(tolerance), across = {name: 'column', low: MOMENTS, high: Math.max(run.maxRank, 8) + 1};
  const plot = axes(element('spectrum'), across, {low: Math.round(cut) - 4, high: 1, log: true});
  drawBars(plot, bars);
  drawCurve(plot, [[across.low, cut], [across.high, cut]], ORANGE, true);
}

function drawHistories() {
  const first = run.history[0], drift = axes(element('drift'), TIME, {low: -18.3, high: -12, log: true});
  drawCurve(axes(element('ranks'), TIME, {low: 0, high: run.maxRank + 2}), curveOf(row => row.rank), BLUE);
  drawCurve(drift, curveOf(row => exponent(row.mass / first.mass - 1)), BLUE);
  drawCurve(drift, curveOf(row => exponent((row.momentum - first.momentum) / first.mass)), ORANGE);
  drawCurve(drift, curveOf(row => exponent(row.energy / first.energy - 1)), GREEN);
}

function draw() {
  if (!run.now) {
    return;
  }
  const shown = Math.min(Number(element('columns').value), run.now.rank);
  drawColumns('whole', 0, shown);
  drawColumns('f1', 0, MOMENTS);
  drawColumns('f2', MOMENTS, shown);
  drawEnergy();
  drawSpectrum();
  drawHistories();
  element('shown').textContent = shown;
  element('clock').textContent = `t = ${run.now.t.toFixed(1)}`;
  element('command').textContent = `${run.command} --t-end ${run.now.t}`;
  element('fingerprint').textContent = run.fingerprint;
}

function play(on) {
  playing = on;
  element('run').textContent = on ? 'Pause' : 'Run';
}

WebAssembly.instantiate(Uint8Array.from(atob(element('module').textContent), c => c.charCodeAt(0))).then(({instance}) => {
  lomac = instance.exports;
  element('settings').onchange = restart;
  element('settings').onsubmit = event => event.preventDefault();
  element('restart').onclick = restart;
  element('run').onclick = () => play(!playing);
  element('step').onclick = () => {
    play(false);
    run.goal = Math.max(run.goal + 1, run.history.length);
  };
  element('columns').oninput = window.onresize = draw;
  restart();
  tick();
}, error => { element('failure').textContent = `This browser cannot run the page: ${error.message}`; });
