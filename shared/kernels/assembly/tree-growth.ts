// AssemblyScript. The steps of Prim's algorithm on mutual information that is worked out as it is needed.
// A "line" holds the weighted counts of one feature with every other. See ../sparse-rows.ts for features.

let arities: usize = 0;
let firsts: usize = 0;
let gaps: usize = 0;
/** The imaginary rows' probability of each rank of each variable. */
let base: usize = 0;
let totals: usize = 0;
/** The lines of the variable that last joined: one for each rank but the last, then one for its gaps. */
let lines: usize = 0;
let records: usize = 0;
let scratch: usize = 0;
let size = 0;

let total: f64 = 0;
let imaginary: f64 = 0;
let penalty: f64 = 0;
let totalTerm: f64 = 0;

// A variable's record. MASS and ENTROPY serve "plain" variables: binary, with no gaps.
const RECORD_BYTES = 32;
const LINK = 0;
const SLOT = 4;
const FEATURE = 8;
const MASS = 16;
const ENTROPY = 24;

// The variables outside the tree fill the first slots of these arrays, so that SIMD can run along them.
let outside: usize = 0;
/** The gain of each one's best edge so far. */
let bests: usize = 0;
/** The greatest of each run of `bests`. */
let peaks: usize = 0;
const PEAK_SLOTS = 32;
/** The fours of slots in which some passed the screen. */
let passed: usize = 0;
/** For four slots at a time, four each of: the feature's offset, its rate, its chance and the bar to pass. */
let screens: usize = 0;
const OFFSETS = 0;
const RATES = 16;
const CHANCES = 32;
const BARS = 48;
/** More than single precision can lose of a mutual information, in nats. */
const SCREEN_MARGIN = 2e-5;

function int(array: usize, at: i32): i32 {
  return load<i32>(array + <usize>at * 4);
}
function real(array: usize, at: i32): f64 {
  return load<f64>(array + <usize>at * 8);
}
function setReal(array: usize, at: i32, value: f64): void {
  store<f64>(array + <usize>at * 8, value);
}
function addReal(array: usize, at: i32, value: f64): void {
  setReal(array, at, real(array, at) + value);
}
function recordOf(variable: i32): usize {
  return records + <usize>variable * RECORD_BYTES;
}
function screenOf(slot: i32): usize {
  return screens + <usize>(slot >> 2) * 64 + <usize>(slot & 3) * 4;
}
function countLog(count: f64): f64 {
  return count > 0 ? count * Math.log(count) : 0;
}

export function setSpace(aritiesAt: usize, firstsAt: usize, gapsAt: usize, features: i32): void {
  arities = aritiesAt;
  firsts = firstsAt;
  gaps = gapsAt;
  size = features;
}

export function setWorkspace(
  baseAt: usize,
  totalsAt: usize,
  linesAt: usize,
  recordsAt: usize,
  scratchAt: usize,
): void {
  base = baseAt;
  totals = totalsAt;
  lines = linesAt;
  records = recordsAt;
  scratch = scratchAt;
}

export function setSlots(
  outsideAt: usize,
  bestsAt: usize,
  peaksAt: usize,
  passedAt: usize,
  screensAt: usize,
): void {
  peaks = peaksAt;
  passed = passedAt;
  outside = outsideAt;
  bests = bestsAt;
  screens = screensAt;
}

function setBest(record: usize, gain: f64): void {
  const slot = load<i32>(record, SLOT);
  const bar = (gain + penalty) / (total + imaginary) - SCREEN_MARGIN;
  setReal(bests, slot, gain);
  setReal(peaks, slot / PEAK_SLOTS, max(gain, real(peaks, slot / PEAK_SLOTS)));
  store<f32>(screenOf(slot), load<i32>(record, FEATURE) < 0 ? -Infinity : <f32>bar, BARS);
}

function vacate(slot: i32): void {
  store<i32>(screenOf(slot), 0, OFFSETS);
  store<f32>(screenOf(slot), Infinity, BARS);
}

/** Starts a tree, once `totals` holds each feature's weight. The slots need room for four more than the variables. */
export function begin(variables: i32, weight: f64, imaginaryRows: f64, edgePenalty: f64): void {
  total = weight;
  imaginary = imaginaryRows;
  penalty = edgePenalty;
  const all = total + imaginary;
  totalTerm = countLog(all);
  for (let v = 0; v < variables; v++) {
    const record = recordOf(v);
    const isPlain = int(arities, v) === 2 && int(gaps, v) >= size;
    const feature = isPlain ? int(firsts, v) : 0;
    const chance = real(base, feature + v);
    const mass = isPlain ? real(totals, feature) + imaginary * chance : 0;
    store<i32>(record, -1, LINK);
    store<i32>(record, v, SLOT);
    store<i32>(record, isPlain ? feature : -1, FEATURE);
    store<f64>(record, mass, MASS);
    store<f64>(record, countLog(mass) + countLog(all - mass), ENTROPY);
    store<i32>(outside + <usize>v * 4, v);
    store<i32>(screenOf(v), feature * 8, OFFSETS);
    store<f32>(screenOf(v), <f32>(mass / all), RATES);
    store<f32>(screenOf(v), <f32>chance, CHANCES);
    setReal(peaks, v / PEAK_SLOTS, 0);
    // A gain below this is the rounding error of independent columns.
    setBest(record, all * 1e-12);
  }
  for (let slot = variables; slot < variables + 4; slot++) vacate(slot);
}

/** The counts of u, whose lines are filled, with v, over the rows that have both: a row for each rank of u. */
export function tabulate(u: i32, v: i32, out: usize): void {
  const height = int(arities, u);
  const width = int(arities, v);
  const top = int(firsts, u);
  const side = int(firsts, v);
  const uGap = int(gaps, u);
  const vGap = int(gaps, v);
  const gapLine = lines + <usize>((height - 1) * size) * 8;
  const last = (height - 1) * width;
  let corner = total;
  if (uGap < size) corner -= real(totals, uGap);
  if (vGap < size) corner -= real(totals, vGap) - (uGap < size ? real(gapLine, vGap) : 0);
  for (let b = 0; b < width - 1; b++) {
    const count = real(totals, side + b) - (uGap < size ? real(gapLine, side + b) : 0);
    setReal(out, last + b, count);
    corner -= count;
  }
  for (let a = 0; a < height - 1; a++) {
    const line = lines + <usize>(a * size) * 8;
    let rest = real(totals, top + a) - (vGap < size ? real(line, vGap) : 0);
    for (let b = 0; b < width - 1; b++) {
      const count = real(line, side + b);
      setReal(out, a * width + b, count);
      addReal(out, last + b, -count);
      rest -= count;
    }
    setReal(out, a * width + width - 1, rest);
    corner -= rest;
  }
  setReal(out, last + width - 1, corner);
  for (let a = 0; a < height; a++) {
    const share = imaginary * real(base, top + u + a);
    for (let b = 0; b < width; b++) addReal(out, a * width + b, share * real(base, side + v + b));
  }
}

/** The log-likelihood that an edge adds (its rows' weight times the mutual information), less its penalty. */
function gainOf(u: i32, v: i32): f64 {
  const height = int(arities, u);
  const width = int(arities, v);
  tabulate(u, v, scratch);
  let sum: f64 = 0;
  let all: f64 = 0;
  for (let a = 0; a < height; a++) {
    let count: f64 = 0;
    for (let b = 0; b < width; b++) {
      sum += countLog(real(scratch, a * width + b));
      count += real(scratch, a * width + b);
    }
    sum -= countLog(count);
    all += count;
  }
  for (let b = 0; b < width; b++) {
    let count: f64 = 0;
    for (let a = 0; a < height; a++) count += real(scratch, a * width + b);
    sum -= countLog(count);
  }
  return sum + countLog(all) - penalty * <f64>(height - 1) * <f64>(width - 1);
}

/** Offers v an edge to u, which it takes if that is its best so far. */
function offerOne(u: i32, v: i32): void {
  const own = recordOf(u);
  const record = recordOf(v);
  const mine = load<i32>(own, FEATURE);
  const feature = load<i32>(record, FEATURE);
  const best = real(bests, load<i32>(record, SLOT));
  let gain: f64;
  if (mine >= 0 && feature >= 0) {
    const all = total + imaginary;
    const both = real(lines, feature) + imaginary * real(base, mine + u) * real(base, feature + v);
    const first = load<f64>(own, MASS) - both;
    const second = load<f64>(record, MASS) - both;
    const expected = ((first + both) * (second + both)) / all;
    const spread = expected * (all - first - both) * (all - second - both);
    // Pearson's χ² is never below the gain, and takes no logarithm.
    if ((both - expected) * (both - expected) * all * all < spread * (best + penalty)) return;
    gain = countLog(both) + countLog(first) + countLog(second) + countLog(all - first - second - both);
    gain += totalTerm - load<f64>(own, ENTROPY) - load<f64>(record, ENTROPY) - penalty;
  } else gain = gainOf(u, v);
  if (gain <= best) return;
  setBest(record, gain);
  store<i32>(record, u, LINK);
}

/** Offers an edge to u to each of `count` listed variables. */
export function offer(u: i32, others: usize, count: i32): void {
  for (let at = 0; at < count; at++) offerOne(u, int(others, at));
}

/** Constants for the screen. They are loaded, because V8 builds a vector literal anew at each use. */
const CONSTANTS = memory.data<f32>([1e-18, 0.70710678, 1, 0.4, 0.66666667, 2, 0.69314718], 16);

/** ln x within 2·10⁻⁶, from x = m·2ᵉ with m near 1, and ln m = 2·artanh((m − 1)/(m + 1)). */
function roughLog(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, v128.load32_splat(CONSTANTS, 4)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const one = v128.load32_splat(CONSTANTS, 8);
  const ratio = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(ratio, ratio);
  let series = f32x4.add(
    f32x4.mul(square, v128.load32_splat(CONSTANTS, 12)),
    v128.load32_splat(CONSTANTS, 16),
  );
  series = f32x4.add(f32x4.mul(square, series), v128.load32_splat(CONSTANTS, 20));
  const whole = f32x4.mul(f32x4.convert_i32x4_s(exponent), v128.load32_splat(CONSTANTS, 24));
  return f32x4.add(whole, f32x4.mul(ratio, series));
}

function positive(x: v128): v128 {
  return f32x4.pmax(x, v128.load32_splat(CONSTANTS));
}

/** d²/(2e − shortfall) */
function cellBound(square: v128, expected: v128, shortfall: v128): v128 {
  return f32x4.div(square, positive(f32x4.sub(f32x4.add(expected, expected), shortfall)));
}

/**
 * Offers an edge to u to all `count` variables outside. A bound, four pairs at a time, turns most away.
 * With o observed, e expected and d = o − e, the mutual information is the sum over the cells of
 * o·ln(o/e) − d, and no term is above d²/(e + min(o, e)). Only the cell of both features, where that is
 * loose, takes a logarithm.
 */
export function offerAll(u: i32, count: i32): void {
  const own = recordOf(u);
  const all = total + imaginary;
  if (load<i32>(own, FEATURE) < 0 || all === 0) {
    offer(u, outside, count);
    return;
  }
  const line = lines;
  const scale = f32x4.splat(<f32>(1 / all));
  const share = f32x4.splat(<f32>((imaginary * real(base, load<i32>(own, FEATURE) + u)) / all));
  const rate = f32x4.splat(<f32>(load<f64>(own, MASS) / all));
  const rest = f32x4.splat(<f32>(1 - load<f64>(own, MASS) / all));
  let found = 0;
  for (let slot = 0, at = screens; slot < count; slot += 4, at += 64) {
    const low = v128.load64_lane(
      line + <usize>load<u32>(at, 4),
      v128.load64_zero(line + <usize>load<u32>(at)),
      1,
    );
    const high = v128.load64_lane(
      line + <usize>load<u32>(at, 12),
      v128.load64_zero(line + <usize>load<u32>(at, 8)),
      1,
    );
    const counts = v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
    const both = positive(f32x4.add(f32x4.mul(counts, scale), f32x4.mul(share, v128.load(at, CHANCES))));
    const expected = f32x4.mul(rate, v128.load(at, RATES));
    const second = f32x4.mul(rest, v128.load(at, RATES));
    const excess = f32x4.sub(both, expected);
    const square = f32x4.mul(excess, excess);
    const above = positive(excess);
    const bound = f32x4.add(
      f32x4.add(cellBound(square, f32x4.sub(rate, expected), above), cellBound(square, second, above)),
      f32x4.add(
        f32x4.sub(cellBound(square, f32x4.sub(rest, second), f32x4.sub(above, excess)), excess),
        f32x4.mul(both, roughLog(f32x4.div(both, positive(expected)))),
      ),
    );
    // Those that pass are listed with no branch and no call, so that the loop's vectors stay in registers.
    const lanes = i32x4.bitmask(f32x4.gt(bound, v128.load(at, BARS)));
    store<i32>(passed + <usize>found * 4, (slot << 2) | lanes);
    found += <i32>(lanes !== 0);
  }
  for (let at = 0; at < found; at++) {
    const first = (int(passed, at) >> 4) << 2;
    for (let lanes = int(passed, at) & 15; lanes !== 0; lanes &= lanes - 1)
      offerOne(u, int(outside, first + ctz(lanes)));
  }
}

function refreshPeak(slot: i32, count: i32): void {
  const first = slot - (slot % PEAK_SLOTS);
  let top: f64 = -1;
  for (let at = first; at < min(count, first + PEAK_SLOTS); at++)
    top = select(real(bests, at), top, real(bests, at) > top);
  setReal(peaks, slot / PEAK_SLOTS, top);
}

/** Takes out, of the `count` variables outside, the lowest of those with the best edge. */
export function takeBest(count: i32): i32 {
  let top: f64 = -1;
  for (let run = 0; run * PEAK_SLOTS < count; run++) if (real(peaks, run) > top) top = real(peaks, run);
  let variable = i32.MAX_VALUE;
  for (let first = 0; first < count; first += PEAK_SLOTS) {
    if (real(peaks, first / PEAK_SLOTS) < top) continue;
    for (let slot = first; slot < min(count, first + PEAK_SLOTS); slot++)
      if (real(bests, slot) === top) variable = min(variable, int(outside, slot));
  }
  // The last slot's variable moves into the hole.
  const hole = load<i32>(recordOf(variable), SLOT);
  const last = count - 1;
  store<i32>(outside + <usize>hole * 4, int(outside, last));
  store<i32>(recordOf(int(outside, last)), hole, SLOT);
  setReal(bests, hole, real(bests, last));
  for (let field: usize = 0; field < 64; field += 16)
    store<u32>(screenOf(hole) + field, load<u32>(screenOf(last) + field));
  vacate(last);
  refreshPeak(hole, last);
  refreshPeak(last, last);
  return variable;
}

export function linkOf(variable: i32): i32 {
  return load<i32>(recordOf(variable), LINK);
}

/** Sets a line to a multiple of whole counts. It may write one number too many. */
export function scaleLine(line: usize, counts: usize, factor: f64): void {
  const both = f64x2.splat(factor);
  for (let g = 0; g < size; g += 2) {
    const two = f64x2.convert_low_i32x4_s(v128.load64_zero(counts + <usize>g * 4));
    v128.store(line + <usize>g * 8, f64x2.mul(two, both));
  }
}

export function addFromTriangle(line: usize, feature: i32, triangle: usize): void {
  let at = (feature * (feature + 1)) / 2;
  for (let g = 0; g < size; g++) {
    addReal(line, g, real(triangle, at));
    at += g < feature ? 1 : g + 1;
  }
}

/**
 * Lists for each feature the rows that have it and weigh something, and adds their weights to `totals`.
 * Feature f's rows go in `members` from `heads[f]` to `tails[f]`.
 */
export function indexRows(
  starts: usize,
  features: usize,
  rows: i32,
  weights: usize,
  tails: usize,
  members: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const weight = real(weights, row);
    if (weight === 0) continue;
    for (let at = int(starts, row), end = int(starts, row + 1); at < end; at++) {
      const feature = int(features, at);
      const tail = int(tails, feature);
      store<i32>(members + <usize>tail * 4, row);
      store<i32>(tails + <usize>feature * 4, tail + 1);
      addReal(totals, feature, weight);
    }
  }
}

/** Adds each of `count` listed rows' weight to a line, at each of its features. */
export function addFromRows(
  line: usize,
  members: usize,
  count: i32,
  starts: usize,
  features: usize,
  weights: usize,
): void {
  for (let member = 0; member < count; member++) {
    const row = int(members, member);
    const weight = real(weights, row);
    let at = features + <usize>int(starts, row) * 4;
    const end = features + <usize>int(starts, row + 1) * 4;
    for (; at + 12 < end; at += 16) {
      addReal(line, load<i32>(at), weight);
      addReal(line, load<i32>(at, 4), weight);
      addReal(line, load<i32>(at, 8), weight);
      addReal(line, load<i32>(at, 12), weight);
    }
    for (; at < end; at += 4) addReal(line, load<i32>(at), weight);
  }
}

/** The weight of the rows in two bit planes. A bit of word w weighs `powers[w]`. */
function weighPlanes(first: usize, second: usize, powers: usize, bytes: usize): f64 {
  let sum: u64 = 0;
  for (let word: usize = 0; word < bytes; word += 8)
    sum += popcnt<u64>(load<u64>(first + word) & load<u64>(second + word)) * load<u64>(powers + word);
  return <f64>(<i64>sum);
}

/** Sets a feature's line from bit planes, but only at the features of `count` listed variables. */
export function fillFromPlanes(
  line: usize,
  feature: i32,
  others: usize,
  count: i32,
  planes: usize,
  powers: usize,
  bytes: usize,
): void {
  const own = planes + <usize>feature * bytes;
  for (let at = 0; at < count; at++) {
    const v = int(others, at);
    for (let g = int(firsts, v), end = int(firsts, v + 1); g < end; g++)
      setReal(line, g, inline.always(weighPlanes(own, planes + <usize>g * bytes, powers, bytes)));
    const gap = int(gaps, v);
    if (gap < size) setReal(line, gap, weighPlanes(own, planes + <usize>gap * bytes, powers, bytes));
  }
}
