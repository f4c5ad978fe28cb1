import type { VNode } from 'preact';

import { failedWith, type Params, type Value } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { IconButton } from '../ui/button.tsx';
import { LineInput } from '../ui/line-input.tsx';
import { Empty } from '../ui/panel.tsx';
import type { Query } from '../ui/query.ts';
import { useStore } from '../ui/store.ts';
import { type PanelProps, useInspection } from './inspect.ts';
import { ValueRow, Values } from './values.tsx';

const MAX_WATCHES = 16;

function useScope(debuggee: Debuggee, scope: Params<'vars.list'>['scope']): Query<Value[]> {
  const frame = useStore(debuggee.frame);
  return useInspection(debuggee, async () => {
    // Only globals are the same variables from one look at a running program to the next.
    if (debuggee.state.value.status === 'running' && scope !== 'globals') return [];
    if (scope === 'operands' && !debuggee.machine.has_operands) return [];
    return (await debuggee.call('vars.list', { scope, frame })).variables;
  }, [frame]);
}

/** A mistake in the expression comes back as a value with no type. */
async function watched(debuggee: Debuggee, expression: string, frame: number): Promise<Value> {
  try {
    return { ...(await debuggee.call('vm.evaluate', { expression, frame })), name: expression };
  } catch (error) {
    if (!failedWith(error, 'bad_expression')) throw error;
    const nothing = { type: '', assignable: false, children: 0, role: 'plain' } as const;
    return { ...nothing, name: expression, expression, text: error.message };
  }
}

function Watches({ bench, debuggee }: PanelProps): VNode {
  const { watches } = useStore(bench.project);
  const frame = useStore(debuggee.frame);
  const { value: values = [], previous } = useInspection(
    debuggee,
    () => Promise.all(watches.map((expression) => watched(debuggee, expression, frame))),
    [watches, frame],
  );

  function add(text: string): void {
    const expression = text.trim();
    if (!expression || watches.includes(expression)) return;
    if (watches.length >= MAX_WATCHES) {
      throw new Error(`there is room for ${MAX_WATCHES} watches: remove one first`);
    }
    bench.change({ watches: [...watches, expression] });
  }

  return (
    <div class="watches" role="group" aria-label="Watches">
      <ul class="values">
        {values.map((value) => (
          <ValueRow
            key={value.name}
            debuggee={debuggee}
            value={value}
            earlier={value.type ? previous?.find(({ name }) => name === value.name) : undefined}
            tools={
              <IconButton
                icon="close"
                label={`Stop watching ${value.name}`}
                onClick={() => bench.change({ watches: watches.filter((w) => w !== value.name) })}
              />
            }
          />
        ))}
      </ul>
      <LineInput label="Watch an expression" onEnter={add} />
    </div>
  );
}

export function Variables({ bench, debuggee }: PanelProps): VNode {
  const scopes = Object.entries({
    Locals: useScope(debuggee, 'locals'),
    'Operand stack': useScope(debuggee, 'operands'),
    Globals: useScope(debuggee, 'globals'),
  }).filter(([, { value }]) => value?.length);
  return (
    <div class="column">
      <div class="scroll" tabIndex={0}>
        {scopes.map(([title, { value, previous }]) => (
          <div key={title} role="group" aria-label={title}>
            <h3>{title}</h3>
            <Values debuggee={debuggee} values={value} earlier={previous} />
          </div>
        ))}
        {scopes.length === 0 && <Empty>Variables show here as you step.</Empty>}
      </div>
      <Watches bench={bench} debuggee={debuggee} />
    </div>
  );
}
