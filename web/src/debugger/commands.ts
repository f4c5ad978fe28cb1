// Everything that moves a VM. The toolbar, the keys and the help all come from this table.
import type { Capability } from '../../../clients/js/src/index.ts';
import { type Controls, hasEnded } from '../bench/controls.ts';
import type { Workbench } from '../bench/workbench.ts';
import { askForCondition } from '../panels/breakpoints.tsx';
import type { IconName } from '../ui/icon.tsx';

interface Context {
  bench: Workbench;
  controls: Controls;
}

export interface Command {
  label: string;
  help: string;
  keys: string[];
  icon?: IconName;
  needs?: Capability;
  /** It also works while the VM runs. */
  anyTime?: boolean;
  act: (context: Context) => Promise<void> | void;
}

/** Whether Run stands for Pause just now. */
export function isMoving({ bench, controls }: Context): boolean {
  const status = bench.debuggee.value?.state.value.status;
  return controls.animating.value || status === 'running' || status === 'waiting';
}

export const COMMANDS = {
  run: {
    label: 'Run',
    help: 'Run or pause',
    keys: ['F5', 'Ctrl+Enter'],
    icon: 'run',
    anyTime: true,
    act: (context) => (isMoving(context) ? context.controls.pause() : context.controls.run()),
  },
  step: {
    label: 'Step',
    help: 'Step one line, into calls',
    keys: ['F11'],
    icon: 'step',
    needs: 'step',
    act: ({ controls }) => controls.step('line'),
  },
  over: {
    label: 'Over',
    help: 'Step one line, over calls',
    keys: ['F10'],
    icon: 'over',
    needs: 'step',
    act: ({ controls }) => controls.step('over'),
  },
  out: {
    label: 'Out',
    help: 'Run until this function returns',
    keys: ['Shift+F11'],
    icon: 'out',
    needs: 'step',
    act: ({ controls }) => controls.step('out'),
  },
  scan: {
    label: 'Scan',
    help: 'Run one scan of a ladder program',
    keys: ['F6'],
    icon: 'scan',
    needs: 'step',
    act: ({ bench, controls }) => {
      return bench.debuggee.value?.machine.scans ? controls.step('scan') : undefined;
    },
  },
  back: {
    label: 'Back',
    help: 'Step back one line',
    keys: ['Shift+F10'],
    icon: 'back',
    needs: 'history',
    act: ({ controls }) => controls.stepBack('line'),
  },
  runBack: {
    label: 'Run back',
    help: 'Run back to a breakpoint',
    keys: ['Shift+F5'],
    icon: 'rewind',
    needs: 'history',
    act: ({ controls }) => controls.runBack(),
  },
  reset: {
    label: 'Reset',
    help: 'Start again',
    keys: ['Ctrl+Shift+F5'],
    icon: 'reset',
    anyTime: true,
    act: ({ controls }) => controls.reset(),
  },
  instruction: {
    label: 'Step an instruction',
    help: 'Step one instruction',
    keys: ['F7'],
    icon: 'step',
    needs: 'step',
    act: ({ controls }) => controls.step('instruction'),
  },
  instructionBack: {
    label: 'Step an instruction back',
    help: 'Step back one instruction',
    keys: ['Shift+F7'],
    icon: 'back',
    needs: 'history',
    act: ({ controls }) => controls.stepBack('instruction'),
  },
  toCursor: {
    label: 'Run to the cursor',
    help: 'Run to the cursor',
    keys: ['Ctrl+F10'],
    needs: 'breakpoints',
    act: ({ bench, controls }) => bench.cursor && controls.run(bench.cursor),
  },
  breakpoint: {
    label: 'Breakpoint',
    help: 'Set or clear a breakpoint at the cursor',
    keys: ['F9'],
    needs: 'breakpoints',
    anyTime: true,
    act: ({ bench }) => bench.cursor && bench.toggleMark(bench.cursor),
  },
  condition: {
    label: 'Condition',
    help: 'Give that breakpoint a condition',
    keys: ['Shift+F9'],
    needs: 'breakpoints',
    anyTime: true,
    act: ({ bench }) => bench.cursor && askForCondition(bench, bench.cursor),
  },
} satisfies Record<string, Command>;

export function isAvailable(command: Command, context: Context): boolean {
  const { bench } = context;
  const debuggee = bench.debuggee.value;
  if (bench.session.link.value !== 'open') return false;
  if (!debuggee) return command.needs !== 'history';
  if (!debuggee.controllable || (command.needs && !debuggee.can(command.needs))) return false;

  const state = debuggee.state.value;
  if (command.needs === 'history') {
    const busy = state.status === 'running' || context.controls.animating.value;
    return bench.current && !busy && (state.steps > state.first_step || hasEnded(state));
  }
  return !!command.anyTime || !isMoving(context);
}
