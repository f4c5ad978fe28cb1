import type { VNode } from 'preact';

import { Editable } from '../ui/editable.tsx';
import { classes, hex } from '../ui/format.ts';
import { useStore } from '../ui/store.ts';
import { numberFrom, type PanelProps } from './inspect.ts';

/** Past this many, registers stand in more columns. */
const FEW_REGISTERS = 10;
/** A wider register has no room for its decimal value. */
const DECIMAL_BITS = 16;

export function Registers({ debuggee }: PanelProps): VNode {
  const { registers } = useStore(debuggee.state);
  const described = debuggee.machine.registers;
  const editable = debuggee.controllable && debuggee.can('memory');

  async function set(name: string, text: string): Promise<void> {
    const value = await numberFrom(debuggee, text);
    await debuggee.follow(debuggee.call('vm.set_registers', { registers: { [name]: value } }));
  }

  return (
    <dl class={classes('registers', described.length > FEW_REGISTERS && 'many')}>
      {described.map(({ name, bits, help }) => {
        const value = registers[name];
        if (value === undefined) return null;
        return (
          <div key={name} title={`${help}: ${value}`}>
            <dt>{name}</dt>
            <dd>
              <Editable
                label={name}
                text={bits > 1 ? `0x${hex(value, bits)}` : String(value)}
                changed={debuggee.earlierRegisters[name] !== value}
                onEdit={editable ? (text) => set(name, text) : undefined}
              />
              {bits > 1 && bits <= DECIMAL_BITS && name !== 'pc' && (
                <span class="decimal">{value}</span>
              )}
            </dd>
          </div>
        );
      })}
    </dl>
  );
}
