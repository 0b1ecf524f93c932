/** Small graphs in layers (Sugiyama's method, by dagre), with their connected parts packed side by side. */
import { Graph, layout } from '@dagrejs/dagre';
import { MARGIN, type Ends, type Layout, type Point, type Size } from './geometry.js';
import { skeletonOf } from './skeleton.js';

const GAP = 24;

interface Part extends Size {
  centres: Map<number, Point>;
  routes: Map<number, Point[]>;
}

/** `isFlipped` says which edges run against the layers. */
function layOutPart(
  members: readonly number[],
  boxes: readonly Size[],
  edges: readonly Ends[],
  isFlipped: (edge: Ends) => boolean,
  rankdir: 'LR' | 'TB',
): Part {
  const graph = new Graph().setGraph({ rankdir, nodesep: GAP, edgesep: 12, ranksep: 44 });
  for (const member of members) graph.setNode(String(member), { ...boxes[member] });
  const inside = [...edges.entries()].filter(([, { from }]) => graph.hasNode(String(from)));
  const endsOf = (edge: Ends): [string, string] =>
    isFlipped(edge) ? [String(edge.to), String(edge.from)] : [String(edge.from), String(edge.to)];
  for (const [, edge] of inside) graph.setEdge(...endsOf(edge), {});
  layout(graph);
  const routeOf = (edge: Ends): Point[] => {
    const { points } = graph.edge(...endsOf(edge)) as { points: Point[] };
    return isFlipped(edge) ? points.toReversed() : points;
  };
  return {
    ...(graph.graph() as Size),
    centres: new Map(members.map((member) => [member, graph.node(String(member)) as Point])),
    routes: new Map(inside.map(([index, edge]) => [index, routeOf(edge)])),
  };
}

/** Fills rows with parts, tallest first, aiming at a shape. */
function pack(parts: readonly Part[], aspect: number): Layout {
  const area = parts.reduce((sum, { width, height }) => sum + (width + GAP) * (height + GAP), 0);
  const room = Math.max(Math.sqrt(area * aspect), ...parts.map(({ width }) => width));
  const packed: Layout = { width: 0, height: 0, centres: [], routes: [] };
  let [left, top] = [0, 0];
  for (const part of parts.toSorted((a, b) => b.height - a.height)) {
    if (left + part.width > room) [left, top] = [0, packed.height + GAP];
    const move = ({ x, y }: Point): Point => ({ x: x + left + MARGIN, y: y + top + MARGIN });
    part.centres.forEach((centre, member) => (packed.centres[member] = move(centre)));
    part.routes.forEach((route, edge) => (packed.routes[edge] = route.map(move)));
    packed.width = Math.max(packed.width, left + part.width);
    packed.height = Math.max(packed.height, top + part.height);
    left += part.width + GAP;
  }
  return { ...packed, width: packed.width + 2 * MARGIN, height: packed.height + 2 * MARGIN };
}

/**
 * Runs the layers across or down, and undirected edges as they are listed or outwards from the middle:
 * whichever shows the boxes largest in a window of this width to height.
 */
export function layOutInLayers(boxes: readonly Size[], edges: readonly Ends[], aspect: number): Layout {
  const { parent, order, depth } = skeletonOf(boxes.length, edges);
  const parts: number[][] = [];
  for (const vertex of order) {
    if (parent[vertex] < 0) parts.push([]);
    parts[parts.length - 1].push(vertex);
  }
  const pointsInwards = ({ from, to, direction }: Ends): boolean =>
    direction === 'none' && depth[from] > depth[to];
  const flippings = edges.some(pointsInwards) ? [() => false, pointsInwards] : [() => false];
  const candidates = flippings.flatMap((isFlipped) =>
    (['LR', 'TB'] as const).map((rankdir) =>
      pack(
        parts.map((members) => layOutPart(members, boxes, edges, isFlipped, rankdir)),
        aspect,
      ),
    ),
  );
  const extent = ({ width, height }: Size): number => Math.max(width, height * aspect);
  return candidates.reduce((best, candidate) => (extent(candidate) < extent(best) ? candidate : best));
}
