// Running and stepping, as the buttons and keys mean them.
import type { Params, State } from '../../../clients/js/src/index.ts';
import { attempt } from '../ui/notices.tsx';
import { rememberedStore } from '../ui/storage.ts';
import { Store } from '../ui/store.ts';
import type { Debuggee } from './debuggee.ts';
import type { Workbench } from './workbench.ts';

export type Unit = NonNullable<Params<'vm.step'>['unit']>;

interface Speed {
  label: string;
  /** The program is stepped this far apart, for watching it. */
  stepMs?: number;
  /** Its sleeps and scans take no time on the clock. */
  unpaced?: boolean;
}

export const SPEEDS: Speed[] = [
  { label: '1 step/s', stepMs: 1000 },
  { label: '3 steps/s', stepMs: 333 },
  { label: '8 steps/s', stepMs: 125 },
  { label: 'Real time' },
  { label: 'Flat out', unpaced: true },
];

/** An index into SPEEDS. */
export const speed = rememberedStore('speed', 3);

/** A key that is held down queues this many moves at most. */
const MAX_QUEUED_MOVES = 4;
const LONG_STEP_MS = 1000;

const WITHOUT_LINES: Partial<Record<Unit, Unit>> = {
  line: 'instruction',
  over: 'over_instruction',
};

export function hasEnded({ status }: State): boolean {
  return status === 'halted' || status === 'faulted';
}

function sleep(ms: number | undefined): Promise<undefined> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Gives nothing if the step is taking long. It then goes on like a run, and holds nothing up. */
function step(debuggee: Debuggee, wanted: Unit, reverse = false): Promise<State | undefined> {
  const hasLines = debuggee.program.value.sources.length > 0;
  const unit = hasLines ? wanted : (WITHOUT_LINES[wanted] ?? wanted);
  const stepped = debuggee.follow(debuggee.call('vm.step', { unit, reverse }));
  return Promise.race([stepped, sleep(LONG_STEP_MS)]).then((state) => {
    if (!state) attempt(stepped);
    return state;
  });
}

async function reset(debuggee: Debuggee): Promise<void> {
  await debuggee.call('vm.reset');
  await debuggee.reread();
}

export class Controls {
  /** This page is stepping the program slowly. */
  readonly animating = new Store(false);

  #queued = 0;
  /** Rises to call off the moves that are queued. */
  #round = 0;
  #seekTarget?: number;

  constructor(private readonly bench: Workbench) {}

  /** A program that has ended starts again. */
  run(until?: Params<'vm.run'>['until']): Promise<void> {
    const { stepMs, unpaced } = SPEEDS[speed.value] ?? {};
    return this.#move(async (debuggee) => {
      if (hasEnded(debuggee.state.value)) await reset(debuggee);
      if (stepMs && !until && debuggee.can('step')) this.animating.value = true;
      else await debuggee.follow(debuggee.call('vm.run', { paced: !unpaced, until }));
    }).then(() => this.#animate());
  }

  step(unit: Unit): Promise<void> {
    return this.#move(async (debuggee) => {
      if (hasEnded(debuggee.state.value)) await reset(debuggee);
      else await step(debuggee, unit);
    });
  }

  stepBack(unit: Unit): Promise<void> {
    return this.#move((debuggee) => step(debuggee, unit, true));
  }

  runBack(): Promise<void> {
    return this.#move((debuggee) => debuggee.follow(debuggee.call('vm.run', { reverse: true })));
  }

  /** While one seek is under way, only the latest of the others is kept. */
  async seek(target: number): Promise<void> {
    const waiting = this.#seekTarget !== undefined;
    this.#seekTarget = target;
    if (waiting) return;
    await this.bench.inTurn(async () => {
      const [debuggee, latest = target] = [this.bench.debuggee.value, this.#seekTarget];
      this.#seekTarget = undefined;
      await debuggee?.follow(debuggee.call('vm.seek', { step: latest }));
    });
  }

  /** It does not wait for its turn, as the move before it may never end. */
  async pause(): Promise<void> {
    this.cancel();
    const debuggee = this.bench.debuggee.value;
    const status = debuggee?.state.value.status;
    if (status === 'running' || status === 'waiting') {
      await debuggee?.follow(debuggee.call('vm.pause'));
    }
  }

  async reset(): Promise<void> {
    await this.pause();
    await this.#move(reset);
  }

  /** Takes a new speed, at once if the program is running. */
  async setSpeed(index: number): Promise<void> {
    speed.value = index;
    const running = this.bench.debuggee.value?.state.value.status === 'running';
    if (!running && !this.animating.value) return;
    await this.pause();
    await this.run();
  }

  /** Drops the moves that are queued, and ends slow stepping. */
  cancel(): void {
    this.#round++;
    this.animating.value = false;
  }

  async #move(move: (debuggee: Debuggee) => Promise<unknown>): Promise<void> {
    if (this.#queued >= MAX_QUEUED_MOVES) return;
    const round = this.#round;
    this.#queued++;
    await this.bench.inTurn(async () => {
      this.#queued--;
      if (round !== this.#round) return;
      const debuggee = await this.bench.ready();
      if (debuggee && debuggee.state.value.status !== 'running') await move(debuggee);
    });
  }

  async #animate(): Promise<void> {
    const [round, loaded] = [this.#round, this.bench.loaded.value];
    const wanted = (): boolean =>
      this.animating.value && round === this.#round && loaded === this.bench.loaded.value;
    try {
      while (wanted() && (await this.#slowStep())) {
        await sleep(SPEEDS[speed.value]?.stepMs);
      }
    } finally {
      if (round === this.#round) this.animating.value = false;
    }
  }

  /** Gives whether to go on. */
  #slowStep(): Promise<boolean> {
    return this.bench.inTurn(async () => {
      const debuggee = this.bench.debuggee.value;
      if (!debuggee || !this.bench.current) return false;
      // A step that waited for input ends by itself once there is some.
      if (['running', 'waiting'].includes(debuggee.state.value.status)) return true;
      if (debuggee.state.value.status !== 'paused') return false;
      const state = await step(debuggee, debuggee.machine.scans ? 'scan' : 'line');
      return !state || state.status === 'waiting' || state.reason === 'step';
    });
  }
}
