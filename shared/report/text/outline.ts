/** Deeper branches go on in a block of their own, or the indentation of a chain would grow quadratically. */
const DEEPEST = 16;

export interface OutlineLine {
  node: number;
  /** The branches to the left of the node. */
  prefix: string;
  /** `cut`: its children come in a later block. `resumed`: it heads that block. */
  mark?: 'cut' | 'resumed';
}

/** The lines of some trees as `tree` would draw them, lazily and without recursion. */
export function* outline(
  roots: readonly number[],
  childrenOf: (node: number) => readonly number[],
): Generator<OutlineLine> {
  for (const root of roots) {
    const heads = [root];
    for (const head of heads) {
      const stack = [{ node: head, depth: 0, prefix: '', indent: '' }];
      for (let top = stack.pop(); top; top = stack.pop()) {
        const { node, depth, prefix, indent } = top;
        const children = childrenOf(node);
        if (depth === DEEPEST && children.length > 0) {
          heads.push(node);
          yield { node, prefix, mark: 'cut' };
          continue;
        }
        yield { node, prefix, mark: depth === 0 && node !== root ? 'resumed' : undefined };
        for (let at = children.length - 1; at >= 0; at--) {
          const [branch, trunk] = at === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
          stack.push({
            node: children[at],
            depth: depth + 1,
            prefix: indent + branch,
            indent: indent + trunk,
          });
        }
      }
    }
  }
}
