// A ladder program as a diagram, with the power flow of its last scan.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';

import type { Element } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { assign, useInspection } from '../panels/inspect.ts';
import { isBit, readSignals } from '../panels/io.tsx';
import { classes } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { useQuery } from '../ui/query.ts';
import { useStore } from '../ui/store.ts';
import { layOut, type Part, type Rung } from './layout.ts';
import { CELL_HEIGHT, CELL_WIDTH, LadderSymbol } from './symbol.tsx';

/** From the top of a row down to its wire. */
const WIRE_Y = 38;

interface Readings {
  values: Record<string, number>;
  /** The variables that a click may flip. */
  inputs: string[];
  flip: (variable: string) => void;
}

function PlacedPart({ part, values, inputs, flip }: Readings & { part: Part }): VNode {
  const { element, powerIn } = part;
  const { variable } = element;
  const value = values[variable];
  const transform = `translate(${part.x * CELL_WIDTH} ${part.y * CELL_HEIGHT})`;
  const symbol = (
    <LadderSymbol
      element={element}
      liveIn={!!values[powerIn]}
      liveOut={!!values[element.power]}
      value={value}
    />
  );
  if (!inputs.includes(variable)) return <g transform={transform}>{symbol}</g>;

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== ' ' && (event.key !== 'Enter' || event.ctrlKey)) return;
    event.preventDefault();
    flip(variable);
  }

  return (
    <g
      transform={transform}
      class="input"
      role="switch"
      tabindex={0}
      aria-label={variable}
      aria-checked={!!value}
      onClick={() => flip(variable)}
      onKeyDown={onKeyDown}
    >
      <rect class="target" x={8} y={-34} width={CELL_WIDTH - 16} height={52} rx={6} />
      {symbol}
    </g>
  );
}

function Circuit({
  rung,
  columns,
  ...readings
}: Readings & { rung: Rung; columns: number }): VNode {
  const [width, height] = [columns * CELL_WIDTH, rung.height * CELL_HEIGHT];
  const point = ([x, y]: [number, number]): string => `${x * CELL_WIDTH} ${y * CELL_HEIGHT}`;
  return (
    <svg
      viewBox={`0 ${-WIRE_Y} ${width} ${height}`}
      role="group"
      aria-label={`Rung ${rung.element.label}`}
    >
      {rung.wires.map(({ from, to, power }) => (
        <path
          class={classes('wire', !!readings.values[power] && 'live')}
          d={`M${point(from)}L${point(to)}`}
        />
      ))}
      {rung.parts.map((part) => (
        <PlacedPart part={part} {...readings} />
      ))}
    </svg>
  );
}

function namesIn(elements: Element[]): string[] {
  return [...new Set(elements.flatMap(({ power, variable }) => [power, variable]))].filter(Boolean);
}

/** `line` is the source line that the VM has stopped on. */
export function Diagram({ debuggee, line }: { debuggee: Debuggee; line?: number }): VNode {
  const { elements } = useStore(debuggee.program);
  const { columns, rungs } = useMemo(() => layOut(elements), [elements]);
  const read = useInspection(
    debuggee,
    () => debuggee.call('vars.get', { names: namesIn(elements) }),
    [elements],
  );
  const { value: signals = [] } = useQuery(() => readSignals(debuggee), [debuggee, elements]);

  const values = read.value?.values ?? {};
  const switches = signals.filter((signal) => signal.role === 'input' && isBit(signal));
  const readings: Readings = {
    values,
    inputs: debuggee.controllable ? switches.map(({ name }) => name) : [],
    flip: (variable) => attempt(assign(debuggee, variable, values[variable] ? 0 : 1)),
  };
  const current = rungs.findLast(({ element }) => line && element.line <= line);

  return (
    <ol class="ladder" style={{ '--columns': columns }}>
      {rungs.map((rung) => (
        <li class={classes(rung === current && 'current')}>
          <span class="rung-number">{rung.element.label}</span>
          <div class="rails">
            {rung.comment === undefined ? (
              <Circuit rung={rung} columns={columns} {...readings} />
            ) : (
              <p>{rung.comment}</p>
            )}
          </div>
        </li>
      ))}
    </ol>
  );
}
