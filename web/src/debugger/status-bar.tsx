// What the VM is doing, and the timeline of its history.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

import type { Breakpoint, State } from '../../../clients/js/src/index.ts';
import type { Controls } from '../bench/controls.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import type { Workbench } from '../bench/workbench.ts';
import { address, count, sentence } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Badge } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';

function pausedBecause(state: State, mainFile: string | undefined, cause?: Breakpoint): string {
  const { reason, file, line, access, message, steps, registers } = state;
  const elsewhere = file === mainFile ? '' : ` of ${file}`;
  const place = line ? `line ${line}${elsewhere}` : `address ${address(registers.pc ?? 0)}`;
  if (reason === 'breakpoint') return `At the breakpoint on ${place}.`;
  if (reason === 'watchpoint' && access) {
    const { before, after } = access;
    const what = cause?.symbol ?? `address ${address(access.address)}`;
    const event =
      before === after ? `was accessed, and holds ${after}` : `went from ${before} to ${after}`;
    return `Stopped on data: ${what} ${event}.`;
  }
  if (reason === 'condition_error') return sentence(`${message}: edit the condition on ${place}`);
  if (reason === 'history_start') return `At the start of history, on ${place}.`;
  return steps === 0 ? 'Ready. Press Run, or Step.' : `On ${place}.`;
}

function describe(state: State, mainFile: string | undefined, cause?: Breakpoint): string {
  switch (state.status) {
    case 'running':
      return state.throttled ? `Slowed by the quota ${state.throttled}.` : '';
    case 'waiting':
      return 'Type its input in the console.';
    case 'halted':
      return `Finished with exit code ${state.exit_code}.`;
    case 'faulted':
      return sentence(state.fault?.message ?? '');
    case 'lost':
      return sentence(state.message ?? '');
    case 'paused':
      return pausedBecause(state, mainFile, cause);
  }
}

interface Props {
  bench: Workbench;
  controls: Controls;
}

function Timeline({ bench, controls, debuggee }: Props & { debuggee: Debuggee }): VNode {
  const { steps, first_step, last_step, status, scans } = debuggee.state.value;
  // The thumb stays under the pointer while the VM catches up.
  const [dragged, setDragged] = useState<number>();

  function seek(step: number): void {
    setDragged(step);
    attempt(
      controls.seek(step).finally(() => setDragged((now) => (now === step ? undefined : now))),
    );
  }

  const usable = debuggee.controllable && bench.current && status !== 'running';
  return (
    <>
      <span class="muted">{debuggee.can('history') ? 'History' : 'A board keeps no history'}</span>
      {debuggee.can('history') && (
        <input
          type="range"
          aria-label="Timeline"
          title="Drag through the program's history"
          min={first_step}
          max={last_step}
          value={dragged ?? steps}
          disabled={!usable || first_step === last_step}
          onInput={(event) => seek(event.currentTarget.valueAsNumber)}
        />
      )}
      <span class="steps">
        {scans !== undefined && `Scan ${count(scans)} · `}Step {count(steps)}
      </span>
    </>
  );
}

export function StatusBar({ bench, controls }: Props): VNode {
  const debuggee = bench.debuggee.value;
  const progress = useStore(debuggee?.progress);
  const broken = useStore(bench.diagnostics).some(({ severity }) => severity === 'error');
  const state = debuggee?.state.value;
  const cause = useStore(debuggee?.breakpoints)?.find(
    (one) => one.breakpoint === state?.breakpoint,
  );

  let [status, text]: [string, string] = ['no_VM', 'Press Run to load the program.'];
  if (state && (bench.current || state.status === 'running')) {
    const stepping = controls.animating.value && state.status === 'paused';
    [status, text] = stepping
      ? ['running', '']
      : [state.status, describe(state, bench.project.value.files[0]?.name, cause)];
  } else if (broken) {
    [status, text] = ['error', 'Mend the errors listed under Problems, then press Run.'];
  } else if (state) {
    [status, text] = ['edited', 'Run or Step loads this version.'];
  }

  return (
    <div class="status-bar">
      <div class="row status" role="status" aria-label="Status">
        <Badge status={progress === undefined ? status : 'loading'} />
        {progress === undefined ? (
          <span class="clipped">{text}</span>
        ) : (
          <progress aria-label="Loading the board" value={progress} />
        )}
      </div>
      {debuggee && <Timeline bench={bench} controls={controls} debuggee={debuggee} />}
    </div>
  );
}
