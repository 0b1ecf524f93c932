export function addScaled(sum: Float64Array, more: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * more[at];
  return sum;
}

export function addInto(sum: Float64Array, more: ArrayLike<number>): Float64Array {
  for (let at = 0; at < sum.length; at++) sum[at] += more[at];
  return sum;
}
