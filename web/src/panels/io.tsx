// Switches and lamps, for a machine's ports and for a program's own inputs and outputs.
import type { VNode } from 'preact';

import type { Value } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { Editable } from '../ui/editable.tsx';
import { classes } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { assign, numberFrom, type PanelProps, useInspection } from './inspect.ts';

/** A wider value is shown as a number alone. */
const MAX_LAMPS = 8;

export function isBit({ type }: Value): boolean {
  return type === 'bit';
}

export async function readSignals(debuggee: Debuggee): Promise<Value[]> {
  return (await debuggee.call('vars.list', { scope: 'io' })).variables;
}

function Signal({ debuggee, signal }: { debuggee: Debuggee; signal: Value }): VNode {
  const { name, expression, number = 0, size = 1 } = signal;
  const latch = debuggee.machine.latches.find((candidate) => candidate.name === name);
  const width = isBit(signal) ? 1 : (latch?.bits ?? 8 * size);
  const isInput = latch?.input ?? signal.role === 'input';
  const settable = isInput && debuggee.controllable;
  const bits = width > MAX_LAMPS ? [] : Array.from({ length: width }, (_, n) => width - 1 - n);
  const edit = async (text: string): Promise<void> =>
    assign(debuggee, expression, await numberFrom(debuggee, text));

  return (
    <li class="signal">
      <span class="mono grow clipped">{name}</span>
      {bits.map((bit) => {
        const on = !!(number & (1 << bit));
        const label = width > 1 ? `${name} bit ${bit}` : name;
        return isInput ? (
          <button
            type="button"
            class={classes(width > 1 ? 'bit' : 'switch', on && 'on')}
            role="switch"
            aria-label={label}
            aria-checked={on}
            disabled={!settable}
            onClick={() => attempt(assign(debuggee, expression, number ^ (1 << bit)))}
          />
        ) : (
          <span
            class={classes('lamp', on && 'on')}
            role="img"
            aria-label={`${label} is ${on ? 'on' : 'off'}`}
          />
        );
      })}
      {width > 1 && (
        <Editable label={name} text={String(number)} onEdit={settable ? edit : undefined} />
      )}
    </li>
  );
}

export function Io({ debuggee }: PanelProps): VNode {
  const { value: signals = [] } = useInspection(debuggee, readSignals);
  const isPort = ({ name }: Value): boolean =>
    debuggee.machine.latches.some((latch) => latch.name === name);
  const groups = Object.entries({
    'Inputs and outputs': signals.filter((signal) => !isPort(signal)),
    Ports: signals.filter(isPort),
  }).filter(([, members]) => members.length > 0);
  return (
    <>
      {groups.map(([title, members]) => (
        <div key={title} role="group" aria-label={title}>
          <h3>{title}</h3>
          <ul>
            {members.map((signal) => (
              <Signal key={signal.name} debuggee={debuggee} signal={signal} />
            ))}
          </ul>
        </div>
      ))}
    </>
  );
}
