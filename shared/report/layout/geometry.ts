import type { Link } from '../dependencies.js';
import { displayWidth } from '../terminal.js';

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** The two ends of an edge, as positions in a list of boxes. */
export type Ends = Pick<Link, 'from' | 'to' | 'direction'>;

export interface Layout extends Size {
  /** The centre of each box. */
  centres: Point[];
  /** For each edge, control points from its `from` end to its `to` end. */
  routes: Point[][];
}

export const MARGIN = 20;

export const round = (value: number): number => Math.round(value * 10) / 10;

/** An SVG path that starts and ends on a route and bends smoothly towards the points between. */
export function pathOf(route: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${round(x)} ${round(y)}`;
  const bends = route.slice(1, -1).map((point, index) => {
    const next = route[index + 2];
    const end = index === route.length - 3 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
    return `Q${at(point)} ${at(end)}`;
  });
  return `M${at(route[0])}${bends.join('') || `L${at(route[1])}`}`;
}

const ARROW_LENGTH = 11;

/** Shortens a route to make room for an arrowhead, and returns both as SVG paths. */
export function arrowOf(route: readonly Point[]): { shaft: string; head: string } {
  const [before, tip] = route.slice(-2);
  const length = Math.hypot(tip.x - before.x, tip.y - before.y) || 1;
  const [dx, dy] = [(tip.x - before.x) / length, (tip.y - before.y) / length];
  const base = { x: tip.x - ARROW_LENGTH * dx, y: tip.y - ARROW_LENGTH * dy };
  const corner = (side: number): string => `${round(base.x + side * dy)} ${round(base.y - side * dx)}`;
  return {
    shaft: pathOf(route.with(-1, base)),
    head: `M${round(tip.x)} ${round(tip.y)}L${corner(5.5)}L${corner(-5.5)}Z`,
  };
}

/** The width of an edge's line, for its share of the greatest strength. */
export const thicknessOf = (strength: number, greatest: number): number =>
  round(1 + (5 * strength) / (greatest || 1));

/** The width of a text at 13 pixels. With no font to measure, this errs on the wide side. */
export function estimateWidth(text: string): number {
  return 7.2 * displayWidth(text) + 2.6 * (text.match(/[A-Zmw%@]/g)?.length ?? 0);
}

export const aspectOf = ({ width, height }: Size): number => width / height || 1;

/** The scale at which a picture just fills a window. */
export const scaleToFit = (picture: Size, frame: Size): number =>
  Math.min(frame.width / picture.width, frame.height / picture.height);
