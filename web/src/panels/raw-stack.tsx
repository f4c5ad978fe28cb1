// The bytes on a stack that lives in memory, for machines with a stack pointer.
import type { VNode } from 'preact';

import { decode, type Machine } from '../../../clients/js/src/index.ts';
import { address, classes, hex } from '../ui/format.ts';
import { Empty } from '../ui/panel.tsx';
import { type PanelProps, useStillInspection } from './inspect.ts';

const SHOWN_WORDS = 32;

/** A machine with an operand stack shows that among its variables. */
export function hasRawStack({ registers, has_operands }: Machine): boolean {
  return !has_operands && registers.some(({ name }) => name === 'sp');
}

export function RawStack({ debuggee }: PanelProps): VNode {
  const { word_size: size, data_space: space, spaces } = debuggee.machine;
  const { value: words = [], previous } = useStillInspection(debuggee, async () => {
    const end = spaces.find(({ name }) => name === space)?.size ?? 0;
    // An empty stack's pointer may have wrapped around to 0.
    const top = debuggee.state.value.registers.sp || end;
    const count = Math.min(SHOWN_WORDS, Math.floor((end - top) / size));
    if (count <= 0) return [];
    const read = await debuggee.call('mem.read', { space, address: top, length: count * size });
    const bytes = decode(read.data);
    return Array.from({ length: count }, (_, index) => ({
      at: top + index * size,
      value: bytes
        .subarray(index * size, (index + 1) * size)
        .reduceRight((sum, byte) => sum * 256 + byte, 0),
    }));
  });

  if (words.length === 0) return <Empty>The stack is empty.</Empty>;
  return (
    <ol class="code">
      {words.map(({ at, value }, index) => {
        const changed = previous && previous.find((word) => word.at === at)?.value !== value;
        return (
          <li class="code-row padded">
            <span class="muted">{address(at)}</span>
            <span class="bytes muted">sp+{index * size}</span>
            <span class={classes('value', changed && 'changed')}>0x{hex(value, 8 * size)}</span>
            <span class="muted">{value}</span>
          </li>
        );
      })}
    </ol>
  );
}
