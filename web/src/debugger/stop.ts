// Where a VM stands: its call stack, and the line for the editor to point at.
import type { Frame, State } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { useStillInspection } from '../panels/inspect.ts';
import { useStore } from '../ui/store.ts';

export type Stop = Pick<Frame, 'file' | 'line' | 'library'> & Pick<State, 'steps' | 'reason'>;

/** Only these mean that the user wants to be where the VM is, even inside the library. */
const DELIBERATE = ['step', 'breakpoint', 'until', 'edit'];

interface Reading {
  state: State;
  frames: Frame[];
}

async function read(debuggee: Debuggee): Promise<Reading> {
  const state = debuggee.state.value;
  const frames = debuggee.can('memory') ? (await debuggee.call('vm.stack')).frames : [];
  if (frames[debuggee.frame.value]?.library && !DELIBERATE.includes(state.reason)) {
    debuggee.frame.value = Math.max(
      0,
      frames.findIndex(({ library }) => !library),
    );
  }
  return { state, frames };
}

/** There is no stop while the VM runs, or once it has ended well. */
export function useStop(debuggee: Debuggee | undefined): { frames: Frame[]; stop?: Stop } {
  const chosen = useStore(debuggee?.frame) ?? 0;
  const now = useStore(debuggee?.state);
  const { value } = useStillInspection(debuggee, read);
  if (!value || !now) return { frames: [] };

  const { state, frames } = value;
  const { steps, reason } = state;
  const still = [state, now].every(({ status }) => !['running', 'halted', 'lost'].includes(status));
  return { frames, stop: still ? { ...frames[chosen], steps, reason } : undefined };
}
