/** Edges between layers. They bend only in the gaps, so that none passes under a box. */
import type { Point, Size } from './geometry.js';

export const LAYER_GAP = 56;
const PORT_SPACING = 13;
/** How far either side of a gap's middle a curve's control points lie. */
const BEND = LAYER_GAP / 5;

/** An edge from an earlier layer to a later one, on a plan whose layers run from left to right. */
export interface Span {
  start: number;
  end: number;
  /** The middle of each gap that it crosses. */
  gaps: number[];
  /** Its height in each layer that it passes through. */
  lanes: number[];
}

type Box = Point & Size;

/** The height at which each edge meets one of its boxes: spread along the side, in the order of their headings. */
function spreadPorts(
  boxes: ReadonlyMap<number, Box>,
  ends: readonly { box: number; heading: number }[],
): number[] {
  const ports: number[] = [];
  for (const [id, { y, height }] of boxes) {
    const mine = [...ends.keys()]
      .filter((at) => ends[at].box === id)
      .sort((a, b) => ends[a].heading - ends[b].heading);
    const spacing = Math.min(PORT_SPACING, (0.8 * height) / mine.length);
    mine.forEach((at, place) => (ports[at] = y + spacing * (place - (mine.length - 1) / 2)));
  }
  return ports;
}

export function routeSpans(boxes: ReadonlyMap<number, Box>, spans: readonly Span[]): Point[][] {
  const boxOf = (id: number): Box => boxes.get(id) as Box;
  const exits = spreadPorts(
    boxes,
    spans.map(({ start, end, lanes }) => ({ box: start, heading: lanes[0] ?? boxOf(end).y })),
  );
  const entries = spreadPorts(
    boxes,
    spans.map(({ start, end, lanes }) => ({ box: end, heading: lanes.at(-1) ?? boxOf(start).y })),
  );
  return spans.map(({ start, end, gaps, lanes }, at) => {
    const heights = [exits[at], ...lanes, entries[at]];
    const bends = gaps.flatMap((middle, gap) => [
      { x: middle - LAYER_GAP / 2, y: heights[gap] },
      { x: middle - BEND, y: heights[gap] },
      { x: middle + BEND, y: heights[gap + 1] },
      { x: middle + LAYER_GAP / 2, y: heights[gap + 1] },
    ]);
    const [from, to] = [boxOf(start), boxOf(end)];
    return [
      { x: from.x + from.width / 2, y: exits[at] },
      ...bends.slice(1, -1),
      { x: to.x - to.width / 2, y: entries[at] },
    ];
  });
}

/** How often some routes cross: two do so in a gap where they leave in one order and arrive in the other. */
export function countCrossings(routes: readonly Point[][]): number {
  // Each gap adds four points to a route, of which the middle two are its bends.
  const steps = routes.flatMap((route) =>
    route.flatMap((point, at) => (at % 4 === 1 ? [[point, route[at + 1]]] : [])),
  );
  const cross = ([a, b]: Point[], [c, d]: Point[]): boolean => a.x === c.x && (a.y - c.y) * (b.y - d.y) < 0;
  return steps.reduce(
    (sum, step, at) => sum + steps.slice(0, at).filter((other) => cross(step, other)).length,
    0,
  );
}
