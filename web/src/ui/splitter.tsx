import type { TargetedPointerEvent, VNode } from 'preact';

const KEY_STEP_PERCENT = 2;
const MIN_PERCENT = 15;
const MAX_PERCENT = 80;

interface Props {
  label: string;
  /** Which way it moves. */
  axis: 'x' | 'y';
  /** The share of the parent that comes before it. */
  percent: number;
  onMove: (percent: number) => void;
}

/** The gap between two panels, which a pointer or the arrow keys can move. */
export function Splitter({ label, axis, percent, onMove }: Props): VNode {
  function move(to: number): void {
    onMove(Math.min(Math.max(to, MIN_PERCENT), MAX_PERCENT));
  }

  function drag({ currentTarget, pointerId, x, y }: TargetedPointerEvent<HTMLElement>): void {
    const box = currentTarget.parentElement?.getBoundingClientRect();
    if (!box || !currentTarget.hasPointerCapture(pointerId)) return;
    move(100 * (axis === 'x' ? (x - box.x) / box.width : (y - box.y) / box.height));
  }

  function nudge(event: KeyboardEvent): void {
    const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (direction) move(percent + direction * KEY_STEP_PERCENT);
  }

  return (
    <div
      class={`splitter ${axis}`}
      role="separator"
      tabIndex={0}
      aria-label={label}
      aria-orientation={axis === 'x' ? 'vertical' : 'horizontal'}
      aria-valuenow={Math.round(percent)}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={drag}
      onKeyDown={nudge}
    />
  );
}
