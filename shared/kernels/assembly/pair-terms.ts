// AssemblyScript. A block is eight rows: for each column in turn, its eight codes as u32s. A term is four
// u32s: where its two columns lie in a block, the width of its table, and that table's address.

/** Copies a column's codes into their places in successive blocks. */
export function scatter(codes: usize, blocks: i32, first: usize, blockBytes: usize): void {
  for (let block: usize = 0; block < <usize>blocks; block++) {
    v128.store(first + block * blockBytes, v128.load(codes + block * 32));
    v128.store(first + block * blockBytes, v128.load(codes + block * 32, 16), 16);
  }
}

/** Sums the terms for each row of some blocks. A block fits a core's first cache, and its sums its registers. */
export function sumTerms(
  terms: usize,
  count: i32,
  first: usize,
  blocks: i32,
  blockBytes: usize,
  sums: usize,
): void {
  const end = terms + <usize>count * 16;
  for (let block: usize = 0; block < <usize>blocks; block++) {
    const codes = first + block * blockBytes;
    let a: f64 = 0,
      b: f64 = 0,
      c: f64 = 0,
      d: f64 = 0,
      e: f64 = 0,
      f: f64 = 0,
      g: f64 = 0,
      h: f64 = 0;
    for (let term = terms; term < end; term += 16) {
      const left = codes + load<u32>(term);
      const right = codes + load<u32>(term, 4);
      const width = v128.load32_splat(term, 8);
      const table = v128.load32_splat(term, 12);
      const low = i32x4.add(
        table,
        i32x4.shl(i32x4.add(i32x4.mul(v128.load(left), width), v128.load(right)), 3),
      );
      const high = i32x4.add(
        table,
        i32x4.shl(i32x4.add(i32x4.mul(v128.load(left, 16), width), v128.load(right, 16)), 3),
      );
      a += load<f64>(i32x4.extract_lane(low, 0));
      b += load<f64>(i32x4.extract_lane(low, 1));
      c += load<f64>(i32x4.extract_lane(low, 2));
      d += load<f64>(i32x4.extract_lane(low, 3));
      e += load<f64>(i32x4.extract_lane(high, 0));
      f += load<f64>(i32x4.extract_lane(high, 1));
      g += load<f64>(i32x4.extract_lane(high, 2));
      h += load<f64>(i32x4.extract_lane(high, 3));
    }
    const out = sums + block * 64;
    store<f64>(out, a);
    store<f64>(out, b, 8);
    store<f64>(out, c, 16);
    store<f64>(out, d, 24);
    store<f64>(out, e, 32);
    store<f64>(out, f, 40);
    store<f64>(out, g, 48);
    store<f64>(out, h, 56);
  }
}

/**
 * For each state of each column, adds to its eight `changes` what a block's sums would gain if the column
 * had that state. `states` holds where each column's states begin, and last their number.
 */
export function addChanges(terms: usize, count: i32, codes: usize, states: usize, changes: usize): void {
  for (let column: usize = 0; column < <usize>count; column++) {
    const term = terms + column * 16;
    const left = codes + load<u32>(term);
    const right = codes + load<u32>(term, 4);
    const rowBytes = load<u32>(term, 8) * 8;
    const table = load<u32>(term, 12);
    const own = states + column * 4;
    const ownStart = changes + load<u32>(own) * 64;
    const ownEnd = changes + load<u32>(own, 4) * 64;
    // A column's place in a block is 32 times its number, and its place in `states` 4 times.
    const partner = states + load<u32>(term) / 8;
    const partnerStart = changes + load<u32>(partner) * 64;
    const partnerEnd = rowBytes === 0 ? partnerStart : changes + load<u32>(partner, 4) * 64;
    for (let row: usize = 0; row < 8; row += 2) {
      const line = table + load<u32>(left + row * 4) * rowBytes;
      const nextLine = table + load<u32>(left + row * 4, 4) * rowBytes;
      const cell = load<u32>(right + row * 4) * 8;
      const nextCell = load<u32>(right + row * 4, 4) * 8;
      const now = loadPair(line + cell, nextLine + nextCell);
      for (let at = ownStart + row * 8, step: u32 = 0; at < ownEnd; at += 64, step += 8) {
        v128.store(at, f64x2.add(v128.load(at), f64x2.sub(loadPair(line + step, nextLine + step), now)));
      }
      for (let at = partnerStart + row * 8, other = table; at < partnerEnd; at += 64, other += rowBytes) {
        v128.store(at, f64x2.add(v128.load(at), f64x2.sub(loadPair(other + cell, other + nextCell), now)));
      }
    }
  }
}

function loadPair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/**
 * Adds exp(change + its row's log weight) to totals that are kept as `scaled` × exp(`peaks`), and clears the
 * changes. Each of the three arrays has `bytes` bytes.
 */
export function foldChanges(
  changes: usize,
  logWeights: usize,
  peaks: usize,
  scaled: usize,
  bytes: usize,
): void {
  const one = f64x2.splat(1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = f64x2.add(v128.load(changes + at), v128.load(logWeights + (at & 63)));
    const peak = v128.load(peaks + at);
    const sum = v128.load(scaled + at);
    // exp(-gap) = 2^whole × exp(rest), with rest within ln 2 / 2 of zero, where this series errs by 3e-10.
    const exponent = f64x2.pmax(
      f64x2.mul(f64x2.abs(f64x2.sub(value, peak)), f64x2.splat(-Math.LOG2E)),
      f64x2.splat(-100),
    );
    const whole = f64x2.nearest(exponent);
    const rest = f64x2.mul(f64x2.sub(exponent, whole), f64x2.splat(Math.LN2));
    let series = f64x2.add(f64x2.mul(rest, f64x2.splat(1.0 / 40320)), f64x2.splat(1.0 / 5040));
    series = f64x2.add(f64x2.mul(rest, series), f64x2.splat(1.0 / 720));
    series = f64x2.add(f64x2.mul(rest, series), f64x2.splat(1.0 / 120));
    series = f64x2.add(f64x2.mul(rest, series), f64x2.splat(1.0 / 24));
    series = f64x2.add(f64x2.mul(rest, series), f64x2.splat(1.0 / 6));
    series = f64x2.add(f64x2.mul(rest, series), f64x2.splat(0.5));
    series = f64x2.add(f64x2.mul(rest, f64x2.add(f64x2.mul(rest, series), one)), one);
    // Adding 2^52 + 1023 leaves the biased exponent in the low bits, from where it is shifted into place.
    const ratio = f64x2.mul(series, i64x2.shl(f64x2.add(whole, f64x2.splat(4503599627371519)), 52));
    const isPeak = f64x2.gt(value, peak);
    v128.store(
      scaled + at,
      v128.bitselect(f64x2.add(f64x2.mul(sum, ratio), one), f64x2.add(sum, ratio), isPeak),
    );
    v128.store(peaks + at, f64x2.pmax(peak, value));
    v128.store(changes + at, f64x2.splat(0));
  }
}
