// One element of a ladder diagram, drawn in a cell whose wire runs along y = 0.
import type { VNode } from 'preact';

import type { Element } from '../../../clients/js/src/index.ts';
import { classes } from '../ui/format.ts';

export const CELL_WIDTH = 124;
export const CELL_HEIGHT = 62;

const MIDDLE = CELL_WIDTH / 2;
const BOX_HALF_WIDTH = 54;
const MAX_TEXT = 15;

/** Outlines about the cell's middle, and how far they reach to each side. */
const SHAPES: Record<string, { path: string; reach: number }> = {
  CONTACTS: { path: 'M-8-10v20M8-10v20', reach: 8 },
  COIL: { path: 'M-7-11a14 14 0 0 0 0 22M7-11a14 14 0 0 1 0 22', reach: 12 },
  SHORT: { path: '', reach: 0 },
  OPEN: { path: '', reach: 12 },
};

/** Their detail is a formula that says it all. */
const SELF_EXPLAINING = /^(EQU|NEQ|GRT|GEQ|LES|LEQ|MOVE|ADD|SUB|MUL|DIV|MOD)$/;

function clipped(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 1)}…` : text;
}

/** At most two lines, broken at a space. */
function wrapped(text: string): string[] {
  const cut = text.lastIndexOf(' ', MAX_TEXT);
  if (text.length <= MAX_TEXT || cut < 0) return [clipped(text)];
  return [text.slice(0, cut), clipped(text.slice(cut + 1))];
}

interface Props {
  element: Element;
  liveIn: boolean;
  liveOut: boolean;
  /** Of the element's variable. */
  value: number | undefined;
}

export function LadderSymbol({ element, liveIn, liveOut, value }: Props): VNode {
  const { kind, label, detail } = element;
  const shape = SHAPES[kind];
  const reach = shape?.reach ?? BOX_HALF_WIDTH;
  // A contact shows whether it is closed, and a coil whether it is on, with or without power.
  const active = shape ? !!value !== (kind === 'CONTACTS' && detail === '/') : liveOut;
  const inside =
    shape || SELF_EXPLAINING.test(kind) ? detail : `${kind.replaceAll('_', ' ')} ${detail}`;
  const lines = wrapped(inside.trim());
  const rise = lines.length > 1 ? 15 : 11;
  const above = !shape && label && value !== undefined ? `${label} = ${value}` : label;
  return (
    <g transform={`translate(${MIDDLE})`} class={classes('part', active && 'active')}>
      <title>{[kind, label, detail].join(' ')}</title>
      <path class={classes('wire', liveIn && 'live')} d={`M${-MIDDLE} 0H${-reach}`} />
      <path class={classes('wire', liveOut && 'live')} d={`M${reach} 0H${MIDDLE}`} />
      <rect
        class={shape ? 'glow' : 'box'}
        x={-reach}
        y={-rise}
        width={2 * reach}
        height={2 * rise}
        rx={kind === 'COIL' ? 11 : 3}
      />
      {shape && <path class="outline" d={shape.path} />}
      <text y={-rise - 6}>{clipped(above)}</text>
      {lines.map((line, index) => (
        <text y={lines.length > 1 ? 12 * index - 2 : 4}>{line}</text>
      ))}
    </g>
  );
}
