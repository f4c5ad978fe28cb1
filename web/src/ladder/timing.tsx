// A chart of a program's signals over its latest scans.
import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

import type { Debuggee } from '../bench/debuggee.ts';
import { type PanelProps, useInspection } from '../panels/inspect.ts';
import { count } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Empty } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';

/** The API's limits. */
const MAX_SIGNALS = 32;
const MAX_SCANS = 512;

/** A short run is stretched no further than to fill this many scans. */
const MIN_SCANS = 32;

/** Has the VM record its diagram's variables from the first scan, whichever tab is in front. */
export function useRecording(debuggee: Debuggee | undefined): void {
  const elements = useStore(debuggee?.program)?.elements ?? [];
  const names = [...new Set(elements.map(({ variable }) => variable))]
    .filter(Boolean)
    .slice(0, MAX_SIGNALS);

  async function record(held: Debuggee): Promise<void> {
    const { signals } = await held.call('vars.recorded', { scans: 1 });
    const recording = signals.map(({ name }) => name);
    if (recording.join() !== names.join()) await held.edit(held.call('vars.record', { names }));
  }

  useLayoutEffect(() => {
    if (names.length > 0 && debuggee?.controllable && debuggee.can('history')) {
      attempt(record(debuggee));
    }
  }, [debuggee, names.join()]);
}

/** A stepped line in a box one unit high, with a unit across for each scan. */
function trace(values: number[]): string {
  const [low, high] = [Math.min(0, ...values), Math.max(1, ...values)];
  const levels = values.map((value) => 1 - (value - low) / (high - low));
  const edges = levels.map((level, scan) =>
    level === levels[scan - 1] ? '' : `H${scan}V${level}`,
  );
  return `M0 ${levels[0] ?? 1}${edges.join('')}H${values.length}`;
}

export function Timing({ debuggee }: PanelProps): VNode {
  const { value } = useInspection(debuggee, () =>
    debuggee.call('vars.recorded', { scans: MAX_SCANS }),
  );
  const scans = value?.signals[0]?.values.length;
  if (!value || !scans)
    return <Empty>Run the program, or step a scan, to chart its signals.</Empty>;
  const viewBox = `0 0 ${Math.max(scans, MIN_SCANS)} 1`;
  return (
    <figure class="timing">
      <figcaption class="muted">
        Scans {count(value.first_scan)} to {count(value.first_scan + scans - 1)}
      </figcaption>
      {value.signals.map(({ name, values }) => (
        <div key={name} class="timing-row">
          <span class="clipped">{name}</span>
          <svg
            viewBox={viewBox}
            preserveAspectRatio="none"
            role="img"
            aria-label={`${name} over time`}
          >
            <path class="area" d={`${trace(values)}V1H0z`} />
            <path d={trace(values)} />
          </svg>
          <span>{values.at(-1)}</span>
        </div>
      ))}
    </figure>
  );
}
