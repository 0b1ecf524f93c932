// AssemblyScript. Weighted counts of features, or of pairs of them, for up to eight sets of row weights at once.
// The sums run in 32-bit lanes, as whole numbers of steps, and move to doubles before they can overflow.

const MOST_STEPS: f64 = 2 ** 31 - 1;
/** The current row's eight weights, in steps. */
const ROW = memory.data(32, 16);

/** The 32 bytes at `at` are one cell's eight sums. */
function add(at: usize, low: v128, high: v128): void {
  v128.store(at, i32x4.add(v128.load(at), low));
  v128.store(at, i32x4.add(v128.load(at, 16), high), 16);
}

/** Where a feature's pairs with itself and with earlier features begin. */
function lineOf(sums: usize, feature: u32): usize {
  return sums + <usize>(feature * (feature + 1)) * 16;
}

function addToFeatures(first: usize, end: usize, sums: usize): void {
  const low = v128.load(ROW);
  const high = v128.load(ROW, 16);
  for (let at = first; at < end; at += 4) add(sums + <usize>load<u32>(at) * 32, low, high);
}

function addToPairs(first: usize, end: usize, sums: usize): void {
  const low = v128.load(ROW);
  const high = v128.load(ROW, 16);
  let at = first;
  // Two lines share each pass, which halves the loop exits that the processor cannot predict.
  for (; at + 4 < end; at += 8) {
    const later = load<u32>(at, 4);
    const line = lineOf(sums, load<u32>(at));
    const next = lineOf(sums, later);
    for (let other = first; other <= at; other += 4) {
      const offset = <usize>load<u32>(other) * 32;
      add(line + offset, low, high);
      add(next + offset, low, high);
    }
    add(next + <usize>later * 32, low, high);
  }
  if (at < end) addToFeatures(first, end, lineOf(sums, load<u32>(at)));
}

/** Adds the sums to `counts`, which holds an array of `cells` for each lane, and clears them. */
function flush(sums: usize, cells: i32, lanes: i32, step: f64, counts: usize): void {
  for (let lane = 0; lane < lanes; lane++) {
    for (let cell = 0; cell < cells; cell++) {
      const count = counts + <usize>(lane * cells + cell) * 8;
      store<f64>(count, load<f64>(count) + step * <f64>load<i32>(sums + <usize>(cell * 8 + lane) * 4));
    }
  }
  memory.fill(sums, 0, <usize>cells * 32);
}

/** `weights` holds an array of `rows` for each lane. Each is a whole multiple of 1/`steps`. */
export function countRows(
  starts: usize,
  features: usize,
  rows: i32,
  weights: usize,
  lanes: i32,
  steps: f64,
  isPairs: bool,
  cells: i32,
  sums: usize,
  counts: usize,
): void {
  memory.fill(ROW, 0, 32);
  memory.fill(sums, 0, <usize>cells * 32);
  memory.fill(counts, 0, <usize>(cells * lanes) * 8);
  let room = MOST_STEPS;
  for (let row = 0; row < rows; row++) {
    const first = features + <usize>load<u32>(starts + <usize>row * 4) * 4;
    const end = features + <usize>load<u32>(starts + <usize>row * 4, 4) * 4;
    // A row that occurs thousands of times weighs more than a lane holds, and goes in by instalments.
    for (let paid: f64 = 0, part: f64 = MOST_STEPS; part === MOST_STEPS; paid += part) {
      let heaviest = 0;
      for (let lane = 0; lane < lanes; lane++) {
        const owed = load<f64>(weights + <usize>(lane * rows + row) * 8) * steps - paid;
        // The conversion saturates at MOST_STEPS.
        const whole = max(<i32>owed, 0);
        store<i32>(ROW + <usize>lane * 4, whole);
        heaviest = max(heaviest, whole);
      }
      part = <f64>heaviest;
      if (part === 0) break;
      if (part > room) {
        flush(sums, cells, lanes, 1 / steps, counts);
        room = MOST_STEPS;
      }
      room -= part;
      if (isPairs) addToPairs(first, end, sums);
      else addToFeatures(first, end, sums);
    }
  }
  flush(sums, cells, lanes, 1 / steps, counts);
}
