// AssemblyScript. A plane is one bit a row, set where a column is in one state, in 64-bit words.

/** Packs `count` planes from byte codes: plane p marks code p. Codes are padded to whole words. */
export function pack(codes: usize, words: i32, count: i32, planes: usize): void {
  for (let plane = 0; plane < count; plane++) {
    const state = i8x16.splat(<i8>plane);
    const out = planes + <usize>(plane * words) * 8;
    for (let word = 0; word < words; word++) {
      const at = codes + <usize>word * 64;
      const to = out + <usize>word * 8;
      store<u16>(to, <u16>i8x16.bitmask(i8x16.eq(v128.load(at), state)));
      store<u16>(to, <u16>i8x16.bitmask(i8x16.eq(v128.load(at, 16), state)), 2);
      store<u16>(to, <u16>i8x16.bitmask(i8x16.eq(v128.load(at, 32), state)), 4);
      store<u16>(to, <u16>i8x16.bitmask(i8x16.eq(v128.load(at, 48), state)), 6);
    }
  }
}

/** Adds each plane's number of set bits to `totals`. */
export function countPlanes(planes: usize, count: i32, words: i32, totals: usize): void {
  for (let plane = 0; plane < count; plane++) {
    const start = planes + <usize>(plane * words) * 8;
    let sum: u64 = 0;
    for (let word = 0; word < words; word++) sum += popcnt<u64>(load<u64>(start + <usize>word * 8));
    add(totals + <usize>plane * 8, sum);
  }
}

function add(at: usize, count: u64): void {
  store<f64>(at, load<f64>(at) + <f64>(<i32>count));
}

/**
 * Adds to `counts[i][j]` the rows in both left plane i and right plane j, for j from `starts[i]`. Four
 * right planes share each load of the left, so `rightCount` and the starts are multiples of four, and the
 * right planes are interleaved by `interleave`.
 */
export function countPairs(
  left: usize,
  leftCount: i32,
  right: usize,
  rightCount: i32,
  words: i32,
  starts: usize,
  counts: usize,
): void {
  const bytes = <usize>words * 8;
  // A block of right planes stays in the first-level cache while every left plane passes it.
  const block = max(4, (2048 / words) & ~3);
  for (let from = 0; from < rightCount; from += block) {
    const to = min(rightCount, from + block);
    for (let i = 0; i < leftCount; i++) {
      const start = left + <usize>i * bytes;
      const end = start + bytes;
      const begin = max(from, load<i32>(starts + <usize>i * 4));
      let other = right + <usize>begin * bytes;
      let out = counts + <usize>(i * rightCount + begin) * 8;
      for (let j = begin; j < to; j += 4, out += 32) {
        let first: u64 = 0;
        let second: u64 = 0;
        let third: u64 = 0;
        let fourth: u64 = 0;
        let at = start;
        do {
          const word = load<u64>(at);
          first += popcnt<u64>(word & load<u64>(other));
          second += popcnt<u64>(word & load<u64>(other, 8));
          third += popcnt<u64>(word & load<u64>(other, 16));
          fourth += popcnt<u64>(word & load<u64>(other, 24));
          at += 8;
          other += 32;
        } while (at < end);
        addTwo(out, first | (second << 32));
        addTwo(out + 16, third | (fourth << 32));
      }
    }
  }
}

/** Adds the two halves of a word to two neighbouring counts. */
function addTwo(at: usize, halves: u64): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.convert_low_i32x4_s(i64x2.splat(halves))));
}

/** Lays planes out in fours, word by word, so that `countPairs` reads them as one stream. */
export function interleave(planes: usize, count: i32, words: i32, out: usize): void {
  for (let plane = 0; plane < count; plane++) {
    const from = planes + <usize>(plane * words) * 8;
    const to = out + <usize>((plane & ~3) * words + (plane & 3)) * 8;
    for (let word = 0; word < words; word++)
      store<u64>(to + <usize>word * 32, load<u64>(from + <usize>word * 8));
  }
}
