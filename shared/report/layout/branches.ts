import { MARGIN, type Ends, type Layout, type Point, type Size } from './geometry.js';
import { skeletonOf } from './skeleton.js';

const [COLUMN_GAP, ROW_GAP] = [56, 10];

/**
 * A graph of any size, in linear time: its spanning forest from left to right, a row for each leaf and a
 * parent midway between its children. The other edges cross it as they fall.
 */
export function layOutInBranches(boxes: readonly Size[], edges: readonly Ends[]): Layout {
  const { parent, order, depth } = skeletonOf(boxes.length, edges);
  const rowHeight = boxes.reduce((most, { height }) => Math.max(most, height), 0) + ROW_GAP;
  const widths: number[] = [];
  for (const vertex of order)
    widths[depth[vertex]] = Math.max(widths[depth[vertex]] ?? 0, boxes[vertex].width);
  const lefts = [MARGIN];
  widths.forEach((width, column) => lefts.push(lefts[column] + width + COLUMN_GAP));

  const [first, last] = [new Float64Array(boxes.length), new Float64Array(boxes.length).fill(-1)];
  const centres = Array<Point>(boxes.length);
  let rows = order.length - new Set(parent.filter((vertex) => vertex >= 0)).size;
  const height = 2 * MARGIN + rows * rowHeight;
  for (const vertex of order.toReversed()) {
    const row = last[vertex] < 0 ? --rows : (first[vertex] + last[vertex]) / 2;
    centres[vertex] = {
      x: lefts[depth[vertex]] + boxes[vertex].width / 2,
      y: MARGIN + (row + 0.5) * rowHeight,
    };
    if (parent[vertex] < 0) continue;
    first[parent[vertex]] = row;
    last[parent[vertex]] = Math.max(last[parent[vertex]], row);
  }

  const leave = (vertex: number, side: number): Point[] => {
    const { x, y } = centres[vertex];
    const rim = x + (side * boxes[vertex].width) / 2;
    const columnEdge = lefts[depth[vertex]] + (side > 0 ? widths[depth[vertex]] : 0);
    return [
      { x: rim, y },
      { x: columnEdge + (side * COLUMN_GAP) / 2, y },
    ];
  };
  const routes = edges.map(({ from, to }) => [
    ...leave(from, depth[from] <= depth[to] ? 1 : -1),
    ...leave(to, depth[to] <= depth[from] ? 1 : -1).reverse(),
  ]);
  return { width: lefts[widths.length] + MARGIN, height, centres, routes };
}
