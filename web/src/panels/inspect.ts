// What the panels that look into a VM have in common.
import type { Debuggee } from '../bench/debuggee.ts';
import type { Workbench } from '../bench/workbench.ts';
import type { Pointer } from '../editor/annotations.ts';
import { type Query, useQuery } from '../ui/query.ts';
import { useStore } from '../ui/store.ts';

const LAST_ADDRESS = 0xffff;

export interface PanelProps {
  bench: Workbench;
  debuggee: Debuggee;
}

/** A query that is asked again whenever the VM may have changed. It never gives another VM's answer. */
export function useInspection<T>(
  debuggee: Debuggee | undefined,
  load: (debuggee: Debuggee) => Promise<T | undefined>,
  inputs: unknown[] = [],
): Query<T> {
  const revision = useStore(debuggee?.revision);
  const { value, previous, ...rest } = useQuery(async () => {
    const program = debuggee?.program.value;
    const answer = debuggee && (await load(debuggee));
    return answer === undefined ? undefined : { debuggee, program, answer };
  }, [debuggee, revision, ...inputs]);
  if (!value || value.debuggee !== debuggee) return rest;
  // What a load or a reset has changed was not the program's doing.
  const comparable = previous?.program === value.program;
  return { ...rest, value: value.answer, previous: comparable ? previous?.answer : undefined };
}

/** The same, but it keeps its last answer while the VM runs, for what changes too fast to read. */
export function useStillInspection<T>(
  debuggee: Debuggee | undefined,
  load: (debuggee: Debuggee) => Promise<T | undefined>,
  inputs: unknown[] = [],
): Query<T> {
  const still = async (held: Debuggee): Promise<T | undefined> =>
    held.state.value.status === 'running' ? undefined : load(held);
  return useInspection(debuggee, still, inputs);
}

/** How the source and the disassembly both mark where the chosen frame is. */
export function pointerLook(debuggee: Debuggee | undefined): Pointer['look'] {
  if (debuggee?.state.value.status === 'faulted') return 'fault';
  return debuggee?.frame.value ? 'caller' : 'current';
}

/** What the user typed as a number: one as it stands, or any expression's value. */
export async function numberFrom(debuggee: Debuggee, expression: string): Promise<number> {
  const { number } = await debuggee.call('vm.evaluate', {
    expression,
    frame: debuggee.frame.value,
  });
  if (number === undefined)
    throw new Error(`“${expression}” is not a number: type one, such as 42`);
  return number;
}

export function assign(debuggee: Debuggee, place: string, value: number): Promise<void> {
  const frame = debuggee.frame.value;
  return debuggee.edit(debuggee.call('vars.set', { values: { [place]: value }, frame }));
}

/** Where to look for what the user typed: a bare number is hexadecimal, as the views show it. */
export async function addressFrom(
  debuggee: Debuggee,
  text: string,
): Promise<{ address: number; space?: string }> {
  const expression = text.trim().replace(/^\d[\da-f]*$/i, '0x$&');
  const value = await debuggee.call('vm.evaluate', { expression, frame: debuggee.frame.value });
  const isVariable = value.address !== undefined && !value.type.endsWith('*');
  const address = isVariable ? value.address : value.number;
  if (address === undefined) throw new Error(`“${text}” has no address: type one, such as 0x100`);
  return { address: address & LAST_ADDRESS, space: isVariable ? value.space : undefined };
}
