// AssemblyScript. See binary-information.ts.

function lookUp(logs: usize, count: i32): f64 {
  return load<f64>(logs + ((<usize>count) << 3));
}

/** Each right column is 16 bytes: its count of first states, the offset of its joint count, and its own terms. */
export function weigh(
  rows: i32,
  first: i32,
  logs: usize,
  column: usize,
  end: usize,
  joint: usize,
  out: usize,
): void {
  const rest = rows - first;
  const term = lookUp(logs, rows) - lookUp(logs, first) - lookUp(logs, rest);
  const scale = 1.0 / <f64>rows;
  for (; column < end; column += 16, out += 8) {
    const ones = load<i32>(column);
    if (ones < 0) continue;
    // A whole number added to 2⁵² lies in the low bits, which is quicker than a checked conversion.
    const both = <i32>reinterpret<i64>(load<f64>(joint + load<u32>(column, 4)) + 4503599627370496.0);
    const second = ones - both;
    const cells =
      lookUp(logs, both) + lookUp(logs, rest - second) + (lookUp(logs, first - both) + lookUp(logs, second));
    store<f64>(out, (cells + (term - load<f64>(column, 8))) * scale + 6144.0 - 6144.0);
  }
}
