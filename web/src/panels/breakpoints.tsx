import type { VNode } from 'preact';

import type { Breakpoint, BreakKind } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { markOf, samePlace } from '../bench/marks.ts';
import type { Mark } from '../bench/project.ts';
import type { Workbench } from '../bench/workbench.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { address } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Empty } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';
import type { PanelProps } from './inspect.ts';

const MAX_EXPRESSION = 1024;

const WATCH_KINDS: [BreakKind, string][] = [
  ['change', 'changes'],
  ['write', 'is written'],
  ['read', 'is read'],
  ['access', 'is read or written'],
];

export function askForCondition(bench: Workbench, place: Pick<Mark, 'file' | 'line'>): void {
  const old = bench.project.value.marks.find((mark) => samePlace(place, mark));
  const optional = { optional: true, maxLength: MAX_EXPRESSION };
  ask({
    title: `Breakpoint on line ${place.line}`,
    verb: 'Set breakpoint',
    body: (
      <>
        <Field
          {...optional}
          name="condition"
          label="Stop only if"
          hint="For example: count > 10"
          initial={old?.condition}
        />
        <Field
          {...optional}
          name="hits"
          label="Stop from this hit on"
          range={{ min: 0 }}
          initial={old?.hit_count}
        />
        <Field
          {...optional}
          name="log"
          label="Log this, and do not stop"
          hint="For example: total is {total}"
          initial={old?.log}
        />
      </>
    ),
    act: (field) =>
      bench.updateMark(place, () => ({
        file: place.file,
        line: place.line,
        enabled: true,
        condition: field('condition') || undefined,
        hit_count: Number(field('hits')) || undefined,
        log: field('log') || undefined,
      })),
  });
}

function askForWatchpoint(debuggee: Debuggee): void {
  const kinds = WATCH_KINDS.slice(0, debuggee.can('watch_reads') ? undefined : 2);
  ask({
    title: 'Stop on data',
    verb: 'Set watchpoint',
    body: (
      <>
        <Field
          name="symbol"
          label="Stop when"
          hint="A variable, or any expression that names memory"
          maxLength={MAX_EXPRESSION}
        />
        <Field name="kind" label="Event" choices={kinds} />
      </>
    ),
    async act(field) {
      await debuggee.call('break.set', {
        symbol: field('symbol'),
        kind: field('kind') as BreakKind,
      });
      await debuggee.readBreakpoints();
    },
  });
}

interface RowProps {
  title: string;
  settings: Pick<Breakpoint, 'enabled' | 'condition' | 'hit_count' | 'log'>;
  locked: boolean;
  enable: (enabled: boolean) => Promise<unknown>;
  remove: () => Promise<unknown>;
  edit?: () => void;
}

function Row({ title, settings, locked, enable, remove, edit }: RowProps): VNode {
  const { enabled, condition, hit_count, log } = settings;
  const notes = [condition && `if ${condition}`, hit_count && `from hit ${hit_count}`, log];
  return (
    <li class="row">
      <label class="tick grow clipped">
        <input
          type="checkbox"
          checked={enabled}
          disabled={locked}
          onChange={() => attempt(enable(!enabled))}
        />
        <span class="mono">{title}</span>
        <span class="muted clipped">{notes.filter(Boolean).join(', ')}</span>
      </label>
      {edit && <IconButton icon="edit" label={`Edit ${title}`} disabled={locked} onClick={edit} />}
      <IconButton
        icon="close"
        label={`Remove ${title}`}
        disabled={locked}
        onClick={() => attempt(remove)}
      />
    </li>
  );
}

function describe({ kind, symbol, address: at = 0 }: Breakpoint): string {
  const event = WATCH_KINDS.find(([name]) => name === kind)?.[1] ?? '';
  return `${symbol ?? address(at)} ${event}`.trim();
}

export function Breakpoints({ bench, debuggee }: PanelProps): VNode {
  const { marks } = useStore(bench.project);
  const others = useStore(debuggee.breakpoints).filter((one) => !one.temporary && !markOf(one));
  const locked = !debuggee.controllable;
  const thenRead = (call: Promise<unknown>): Promise<void> =>
    call.then(() => debuggee.readBreakpoints());
  return (
    <>
      <ul class="rows">
        {marks.map((mark) => (
          <Row
            key={`${mark.file}:${mark.line}`}
            title={`${mark.file}:${mark.line}`}
            settings={mark}
            locked={locked}
            enable={(enabled) => bench.updateMark(mark, () => ({ ...mark, enabled }))}
            remove={() => bench.updateMark(mark, () => undefined)}
            edit={() => askForCondition(bench, mark)}
          />
        ))}
        {others.map(({ breakpoint, ...rest }) => (
          <Row
            key={breakpoint}
            title={describe({ breakpoint, ...rest })}
            settings={rest}
            locked={locked}
            enable={(enabled) => thenRead(debuggee.call('break.enable', { breakpoint, enabled }))}
            remove={() => thenRead(debuggee.call('break.clear', { breakpoint }))}
          />
        ))}
      </ul>
      {marks.length + others.length === 0 && (
        <Empty>Click a line number to stop there. Right-click it for a condition.</Empty>
      )}
      {debuggee.can('watch_writes') && !locked && (
        <Button look="quiet" icon="add" onClick={() => askForWatchpoint(debuggee)}>
          Stop on data
        </Button>
      )}
    </>
  );
}
