// AssemblyScript. Weighted counts of pairs of features, for four sets of row weights at once.

/** The 32 bytes at `at` are four counts. */
function add(at: usize, low: v128, high: v128): void {
  v128.store(at, f64x2.add(v128.load(at), low));
  v128.store(at, f64x2.add(v128.load(at, 16), high), 16);
}

/** Where a feature's pairs with itself and with earlier features begin. */
function lineOf(counts: usize, feature: u32): usize {
  return counts + <usize>(feature * (feature + 1)) * 16;
}

/** Adds each row's four weights to every pair of its features. `weights` holds four arrays of `rows`. */
export function countFour(starts: usize, features: usize, rows: i32, weights: usize, counts: usize): void {
  const stride = <usize>rows * 8;
  for (let row = 0; row < rows; row++) {
    const own = weights + <usize>row * 8;
    const low = f64x2(load<f64>(own), load<f64>(own + stride));
    const high = f64x2(load<f64>(own + 2 * stride), load<f64>(own + 3 * stride));
    if (!v128.any_true(v128.or(low, high))) continue;
    const first = features + <usize>load<u32>(starts + <usize>row * 4) * 4;
    const end = features + <usize>load<u32>(starts + <usize>row * 4, 4) * 4;
    let at = first;
    // Two lines share each pass, which halves the loop exits that the processor cannot predict.
    for (; at + 4 < end; at += 8) {
      const later = load<u32>(at, 4);
      const line = lineOf(counts, load<u32>(at));
      const next = lineOf(counts, later);
      for (let other = first; other <= at; other += 4) {
        const offset = <usize>load<u32>(other) * 32;
        add(line + offset, low, high);
        add(next + offset, low, high);
      }
      add(next + <usize>later * 32, low, high);
    }
    if (at === end) continue;
    const last = lineOf(counts, load<u32>(at));
    for (let other = first; other <= at; other += 4) add(last + <usize>load<u32>(other) * 32, low, high);
  }
}

/** Adds each row's four weights to each of its features. */
export function totalFour(starts: usize, features: usize, rows: i32, weights: usize, counts: usize): void {
  const stride = <usize>rows * 8;
  for (let row = 0; row < rows; row++) {
    const own = weights + <usize>row * 8;
    const low = f64x2(load<f64>(own), load<f64>(own + stride));
    const high = f64x2(load<f64>(own + 2 * stride), load<f64>(own + 3 * stride));
    const end = features + <usize>load<u32>(starts + <usize>row * 4, 4) * 4;
    for (let at = features + <usize>load<u32>(starts + <usize>row * 4) * 4; at < end; at += 4)
      add(counts + <usize>load<u32>(at) * 32, low, high);
  }
}

/** Copies one of the four lanes to `out`. */
export function takeLane(counts: usize, cells: i32, lane: i32, out: usize): void {
  const from = counts + <usize>lane * 8;
  for (let cell = 0; cell < cells; cell++)
    store<f64>(out + <usize>cell * 8, load<f64>(from + <usize>cell * 32));
}
