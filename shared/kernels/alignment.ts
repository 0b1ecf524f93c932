/**
 * Arithmetic between a table and one over some of its variables. The large table is walked in blocks that
 * fit the first-level cache, and an entry's place in the small one is an offset for its block plus an offset
 * within the block. So no index is computed in a loop, and the offsets take little room beside the table.
 */
const BLOCK_ENTRIES = 512;

export interface Alignment {
  /** For each block, where it starts in the small table. */
  outer: Int32Array;
  /** For each entry of a block, the distance from that start. */
  inner: Int32Array;
}

/** Writes the offset of every joint state of the dimensions from `first` up to `end`, and returns their count. */
export function fillOffsets(
  offsets: Int32Array,
  arities: ArrayLike<number>,
  strides: ArrayLike<number>,
  first: number,
  end: number,
): number {
  offsets[0] = 0;
  let size = 1;
  for (let dimension = end - 1; dimension >= first; dimension--) {
    const [stride, grown] = [strides[dimension], size * arities[dimension]];
    for (let at = size; at < grown; at++) offsets[at] = offsets[at - size] + stride;
    size = grown;
  }
  return size;
}

function makeAlignment(arities: readonly number[], strides: readonly number[]): Alignment {
  let split = arities.length;
  let blockSize = 1;
  while (split > 0 && (blockSize < 8 || blockSize * arities[split - 1] <= BLOCK_ENTRIES))
    blockSize *= arities[--split];
  const outer = new Int32Array(arities.slice(0, split).reduce((size, arity) => size * arity, 1));
  const inner = new Int32Array(blockSize);
  fillOffsets(outer, arities, strides, 0, split);
  fillOffsets(inner, arities, strides, split, arities.length);
  return { outer, inner };
}

interface Shape {
  next: Map<number, Shape>;
  alignment?: Alignment;
}

/** Makes alignments, one for each shape: a grid of a million factors needs three. */
export class Aligner {
  private readonly shapes: Shape = { next: new Map() };

  constructor(private readonly arities: ArrayLike<number>) {}

  /** Aligns a table over `scope` with one over `part`. Those of one scope have the same blocks. */
  align(scope: readonly number[], part: readonly number[]): Alignment {
    let shape = descend(this.shapes, scope.length);
    for (const variable of scope) {
      // A variable's arity and its place in the part, if any, are all that its offsets depend on.
      const key = this.arities[variable] * (scope.length + 1) + part.indexOf(variable) + 1;
      shape = descend(shape, key);
    }
    return (shape.alignment ??= makeAlignment(
      scope.map((variable) => this.arities[variable]),
      scope.map((variable) => strideOf(variable, part, this.arities)),
    ));
  }
}

function descend(shape: Shape, key: number): Shape {
  let next = shape.next.get(key);
  if (!next) shape.next.set(key, (next = { next: new Map() }));
  return next;
}

/** How far apart a variable's states lie in a table whose last variable changes fastest; 0 if it is absent. */
export function strideOf(variable: number, scope: readonly number[], arities: ArrayLike<number>): number {
  let stride = 1;
  for (let at = scope.length - 1; at >= 0; stride *= arities[scope[at--]]) {
    if (scope[at] === variable) return stride;
  }
  return 0;
}

/** Works on the block at `at` in a large table, and on the small table's entries from `base`. */
export type BlockOperation = (
  large: Float64Array,
  at: number,
  small: Float64Array,
  base: number,
  inner: Int32Array,
) => void;

export const multiplyBlock: BlockOperation = (large, at, small, base, inner) => {
  for (let i = 0; i < inner.length; i++) large[at + i] *= small[base + inner[i]];
};

export const addBlock: BlockOperation = (large, at, small, base, inner) => {
  for (let i = 0; i < inner.length; i++) large[at + i] += small[base + inner[i]];
};

export const sumOnto: BlockOperation = (large, at, small, base, inner) => {
  for (let i = 0; i < inner.length; i++) small[base + inner[i]] += large[at + i];
};

export const maxOnto: BlockOperation = (large, at, small, base, inner) => {
  for (let i = 0; i < inner.length; i++) {
    if (large[at + i] > small[base + inner[i]]) small[base + inner[i]] = large[at + i];
  }
};

/** Applies an operation to every block of a table. */
export function applyAligned(
  operation: BlockOperation,
  { outer, inner }: Alignment,
  large: Float64Array,
  at: number,
  small: Float64Array,
  base: number,
): void {
  for (let block = 0; block < outer.length; block++)
    operation(large, at + block * inner.length, small, base + outer[block], inner);
}
