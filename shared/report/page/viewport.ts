import { scaleToFit, type Point, type Size } from '../layout/geometry.js';
import type { Drawing } from './cards.js';
import { button, html } from './dom.js';

const [LARGEST_FIT, LARGEST_SCALE] = [1.15, 4];
/** Below this scale, small print is unreadable and gives way to the names. */
const FAR_SCALE = 0.56;
const ZOOM_STEP = 1.3;

/** A window on a drawing. It scrolls as any element does, so touch, keys and focus need no code of ours. */
export class Viewport {
  private readonly sheet = html('div', { class: 'sheet' });
  readonly element = html(
    'div',
    { class: 'viewport', tabindex: 0, role: 'region', 'aria-label': 'Graph' },
    this.sheet,
  );
  readonly controls = html(
    'div',
    { class: 'segments zoom' },
    button({ 'aria-label': 'Zoom out', title: 'Zoom out (−)' }, () => this.zoom(1 / ZOOM_STEP), '−'),
    button({ title: 'Fit to the window (0)' }, () => this.fit(), 'Fit'),
    button({ 'aria-label': 'Zoom in', title: 'Zoom in (+)' }, () => this.zoom(ZOOM_STEP), '+'),
  );
  private size: Size = { width: 1, height: 1 };
  private scale = 1;
  private isFitted = true;

  constructor() {
    const { element } = this;
    new ResizeObserver(() => this.isFitted && this.fit()).observe(element);
    element.addEventListener('keydown', (event) => {
      if (event.ctrlKey || event.metaKey) return;
      if (event.key === '0') this.fit();
      else if (event.key === '-') this.zoom(1 / ZOOM_STEP);
      else if (event.key === '+' || event.key === '=') this.zoom(ZOOM_STEP);
    });
    // A pinch on a touch pad also arrives as a wheel with the control key.
    element.addEventListener('wheel', (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 120), event);
    });
    element.addEventListener('pointerdown', (event) => {
      const isBackground = event.target !== element && !(event.target as Element).closest('.card, circle');
      if (event.pointerType === 'mouse' && isBackground) element.setPointerCapture(event.pointerId);
    });
    element.addEventListener('pointermove', (event) => {
      if (element.hasPointerCapture(event.pointerId)) element.scrollBy(-event.movementX, -event.movementY);
    });
  }

  /** A little less than the room there is, so that a fitted drawing brings no scroll bars. */
  get frame(): Size {
    return { width: this.element.offsetWidth - 2, height: this.element.offsetHeight - 2 };
  }

  show(drawing: Drawing): void {
    this.size = drawing;
    Object.assign(drawing.element.style, { width: `${drawing.width}px`, height: `${drawing.height}px` });
    this.sheet.replaceChildren(drawing.element);
    this.fit();
  }

  /** Brings a part of the drawing to the middle, if it is out of sight. */
  reveal(part: Element): void {
    const [frame, box] = [this.element.getBoundingClientRect(), part.getBoundingClientRect()];
    if (
      box.left >= frame.left &&
      box.right <= frame.right &&
      box.top >= frame.top &&
      box.bottom <= frame.bottom
    )
      return;
    const [from, to] = [middleOf(frame), middleOf(box)];
    this.element.scrollBy(to.x - from.x, to.y - from.y);
  }

  private get fittingScale(): number {
    return Math.min(LARGEST_FIT, scaleToFit(this.size, this.frame));
  }

  private fit(): void {
    this.setScale(this.fittingScale);
    this.isFitted = true;
  }

  /** Keeps what is under `anchor`, a point of the window, where it is. */
  private zoom(factor: number, anchor: Point = middleOf(this.element.getBoundingClientRect())): void {
    const before = this.sheet.getBoundingClientRect();
    this.setScale(Math.max(this.fittingScale / ZOOM_STEP, Math.min(LARGEST_SCALE, this.scale * factor)));
    this.isFitted = false;
    const after = this.sheet.getBoundingClientRect();
    const growth = after.width / before.width;
    this.element.scrollBy(
      after.left + (anchor.x - before.left) * growth - anchor.x,
      after.top + (anchor.y - before.top) * growth - anchor.y,
    );
  }

  private setScale(scale: number): void {
    this.scale = scale;
    const { width, height } = this.size;
    Object.assign(this.sheet.style, { width: `${width * scale}px`, height: `${height * scale}px` });
    this.sheet.style.setProperty('--scale', String(scale));
    this.sheet.classList.toggle('far', scale < FAR_SCALE);
  }
}

function middleOf({ left, top, width, height }: DOMRect): Point {
  return { x: left + width / 2, y: top + height / 2 };
}
