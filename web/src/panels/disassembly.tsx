import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

import { decode, type Instruction } from '../../../clients/js/src/index.ts';
import { address, classes, hex } from '../ui/format.ts';
import { moveFocus } from '../ui/keys.ts';
import { LineInput } from '../ui/line-input.tsx';
import { attempt, explain } from '../ui/notices.tsx';
import { Empty } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';
import { addressFrom, type PanelProps, pointerLook, useStillInspection } from './inspect.ts';

const ROWS_BEFORE = 12;
const ROWS_AFTER = 60;

/** The listing stays still while the PC is in it, but for this many rows at its end. */
const LOOK_AHEAD = 8;

/** Beside longer instructions than this, a narrow panel has no room for their bytes. */
const SHORT_TEXT = 22;

function bytesOf({ data }: Instruction): string {
  return [...decode(data)].map((byte) => hex(byte, 8)).join('');
}

/** Unlike scrollIntoView, this leaves the rest of the page where it is. */
function keepInView(list: HTMLElement): void {
  const row = list.querySelector<HTMLElement>('[tabindex="0"]');
  if (!row) return;
  const top = row.offsetTop - list.scrollTop;
  if (top < 0 || top + 2 * row.offsetHeight > list.clientHeight) {
    list.scrollTop = row.offsetTop - list.clientHeight / 3;
  }
}

/** `pc` is that of the chosen frame. */
export function Disassembly({ debuggee, pc }: PanelProps & { pc: number }): VNode {
  const breakpoints = useStore(debuggee.breakpoints).filter(({ kind }) => kind === 'code');
  const running = useStore(debuggee.state).status === 'running';
  const [anchor, setAnchor] = useState(pc);
  const [sought, setSought] = useState<number>();
  const list = useRef<HTMLOListElement>(null);
  const range = { address: anchor, before: ROWS_BEFORE, count: ROWS_AFTER };
  const query = useStillInspection(debuggee, () => debuggee.call('vm.disassemble', range), [
    anchor,
  ]);
  const { segments } = debuggee.program.value;
  const inProgram = (at: number): boolean =>
    segments.some((one) => at >= one.address && at < one.address + one.size);
  // Empty memory around a program decodes as instructions, but only distracts.
  const decoded = query.value?.instructions ?? [];
  const rows = inProgram(anchor) ? decoded.filter((row) => inProgram(row.address)) : decoded;
  const focus = sought ?? pc;
  const wordy = rows.some(({ text }) => text.length > SHORT_TEXT);

  useLayoutEffect(() => setSought(undefined), [pc]);
  useLayoutEffect(() => {
    const listed = decoded.slice(0, -LOOK_AHEAD).some((row) => row.address === focus);
    if (!listed || inProgram(focus) !== inProgram(anchor)) setAnchor(focus);
    if (list.current) keepInView(list.current);
  }, [focus, rows[0]?.address]);

  async function toggle(at: number): Promise<void> {
    const old = breakpoints.find((one) => one.address === at);
    if (old) await debuggee.call('break.clear', { breakpoint: old.breakpoint });
    else await debuggee.call('break.set', { address: at });
    await debuggee.readBreakpoints();
  }

  const onKeyDown = (event: KeyboardEvent): unknown =>
    moveFocus(event, 'button', { ArrowDown: 1, ArrowUp: -1 });
  return (
    <div class="column">
      {query.error && !query.value ? <Empty>{explain(query.error)}</Empty> : null}
      <ol class={classes('code scroll', wordy && 'wordy')} ref={list} onKeyDown={onKeyDown}>
        {rows.map((row) => {
          const stops = breakpoints.some((one) => one.address === row.address && one.enabled);
          return (
            <li key={row.address}>
              {row.label && <div class="code-label">{row.label}:</div>}
              <button
                type="button"
                class={classes(
                  'code-row',
                  row.address === pc && !running && `line-${pointerLook(debuggee)}`,
                )}
                tabIndex={row.address === focus ? 0 : -1}
                aria-pressed={stops}
                title={`${bytesOf(row)}  ${row.text}`}
                onClick={() => debuggee.controllable && attempt(toggle(row.address))}
              >
                <span class={classes('dot', !stops && 'hint')} />
                <span class="muted">{address(row.address)}</span>
                <span class="bytes muted">{bytesOf(row)}</span>
                <span class="clipped">{row.text}</span>
              </button>
            </li>
          );
        })}
      </ol>
      <div class="panel-foot">
        <LineInput
          label="Go to an address or a name"
          onEnter={async (text) => setSought((await addressFrom(debuggee, text)).address)}
        />
      </div>
    </div>
  );
}
