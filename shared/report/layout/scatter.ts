/** Thousands of variables as points: a tree drawn by equal angles, then relaxed by forces. */
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { aspectOf, scaleToFit, type Ends, type Layout, type Point, type Size } from './geometry.js';
import { skeletonOf } from './skeleton.js';

const STEP = 18;
/** Room for the labels of the outermost points. */
const MARGIN = 45;
/** Points times rounds of relaxation: about a second's work. */
const RELAXATION_BUDGET = 120_000;
const MOST_ROUNDS = 200;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Each subtree gets a wedge as wide as its share of the points, so no two edges of the skeleton cross. */
function spreadByAngle(vertices: number, edges: readonly Ends[]): Point[] {
  const { parent, order } = skeletonOf(vertices, edges);
  // The roots hang from one more vertex, at the centre.
  const above = (vertex: number): number => (parent[vertex] < 0 ? vertices : parent[vertex]);
  const [size, fanOut] = [new Int32Array(vertices + 1).fill(1), new Int32Array(vertices + 1)];
  for (const vertex of order.toReversed()) {
    size[above(vertex)] += size[vertex];
    fanOut[above(vertex)]++;
  }
  const [taken, points] = [new Float64Array(vertices + 1), Array<Point>(vertices + 1).fill({ x: 0, y: 0 })];
  for (const vertex of order) {
    const from = above(vertex);
    taken[vertex] = taken[from];
    taken[from] += size[vertex];
    const angle = (2 * Math.PI * (taken[vertex] + size[vertex] / 2)) / vertices;
    // The children of a hub stand at staggered distances, and so fill a disc.
    const length = STEP * Math.sqrt(1 + fanOut[from] * ((vertex * GOLDEN_RATIO) % 1));
    points[vertex] = {
      x: points[from].x + length * Math.cos(angle),
      y: points[from].y + length * Math.sin(angle),
    };
  }
  return points.slice(0, vertices);
}

/** A map smaller than `frame` is spread out to fill it. */
export function scatter(vertices: number, edges: readonly Ends[], frame: Size): Omit<Layout, 'routes'> {
  const points = spreadByAngle(vertices, edges);
  const rounds = Math.min(MOST_ROUNDS, Math.floor(RELAXATION_BUDGET / vertices));
  const springs = edges.map(({ from, to }) => ({ source: from, target: to }));
  // More edges than a tree has would pull the points into a knot, unless they push harder.
  const crowding = Math.min(3, Math.max(1, edges.length / vertices));
  forceSimulation(points)
    .stop()
    .alphaDecay(1 - 0.02 ** (1 / Math.max(rounds, 1)))
    .force('springs', forceLink(springs).distance(STEP).iterations(3))
    .force(
      'repulsion',
      forceManyBody()
        .strength(-22 * crowding ** 3)
        .theta(1.2),
    )
    .force('across', forceX().strength(0.025 / aspectOf(frame)))
    .force('down', forceY().strength(0.025 * aspectOf(frame)))
    .tick(rounds);

  const extreme = (pick: (a: number, b: number) => number): Point =>
    points.reduce((a, b) => ({ x: pick(a.x, b.x), y: pick(a.y, b.y) }));
  const [least, most] = [extreme(Math.min), extreme(Math.max)];
  const extent = { width: most.x - least.x, height: most.y - least.y };
  const room = { width: frame.width - 2 * MARGIN, height: frame.height - 2 * MARGIN };
  const stretch = Math.max(1, scaleToFit(extent, room));
  return {
    width: stretch * extent.width + 2 * MARGIN,
    height: stretch * extent.height + 2 * MARGIN,
    centres: points.map(({ x, y }) => ({
      x: stretch * (x - least.x) + MARGIN,
      y: stretch * (y - least.y) + MARGIN,
    })),
  };
}
