// Variables as a tree that unfolds structs, arrays and pointers.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

import type { Value } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { Button } from '../ui/button.tsx';
import { Editable } from '../ui/editable.tsx';
import { count } from '../ui/format.ts';
import { Icon } from '../ui/icon.tsx';
import { assign, numberFrom, useStillInspection } from './inspect.ts';

const CHILDREN_AT_FIRST = 64;
const MAX_CHILDREN = 1024;
/** A struct or an array this small starts unfolded. */
const FEW_MEMBERS = 4;

/** What the user has folded or unfolded. Rows come and go as the VM runs. */
const unfolded = new Map<string, boolean>();

interface RowProps {
  debuggee: Debuggee;
  value: Value;
  earlier: Value | undefined;
  tools?: ComponentChildren;
}

function Children({ debuggee, value }: Pick<RowProps, 'debuggee' | 'value'>): VNode {
  const [wanted, setWanted] = useState(CHILDREN_AT_FIRST);
  const [expression, frame] = [value.expression, debuggee.frame.value];
  const children = useStillInspection(
    debuggee,
    async () =>
      (await debuggee.call('vars.children', { expression, frame, count: wanted })).variables,
    [expression, frame, wanted],
  );
  const most = Math.min(value.children, MAX_CHILDREN);
  return (
    <>
      <Values debuggee={debuggee} values={children.value} earlier={children.previous} />
      {wanted < most && (
        <Button look="quiet" onClick={() => setWanted(most)}>
          Show {count(most - wanted)} more
        </Button>
      )}
    </>
  );
}

export function ValueRow({ debuggee, value, earlier, tools }: RowProps): VNode {
  const identity = `${value.type} ${value.expression}`;
  const small = value.text.startsWith('{') && value.children <= FEW_MEMBERS;
  const [open, setOpen] = useState(unfolded.get(identity) ?? small);

  function toggle(): void {
    unfolded.set(identity, !open);
    setOpen(!open);
  }

  const edit = async (text: string): Promise<void> =>
    assign(debuggee, value.expression, await numberFrom(debuggee, text));
  return (
    <li>
      <div class="variable">
        {value.children > 0 ? (
          <button type="button" class="name" aria-expanded={open} onClick={toggle}>
            <Icon name={open ? 'down' : 'right'} />
            {value.name}
          </button>
        ) : (
          <span class="name">{value.name}</span>
        )}
        <span class="reading" title={`${value.type} ${value.text}`}>
          <Editable
            label={value.name}
            text={value.text}
            initial={value.number?.toString()}
            changed={earlier && earlier.text !== value.text}
            onEdit={value.assignable && debuggee.controllable ? edit : undefined}
          />
          <span class="type">{value.type}</span>
        </span>
        {tools}
      </div>
      {open && value.children > 0 && <Children debuggee={debuggee} value={value} />}
    </li>
  );
}

interface ListProps {
  debuggee: Debuggee;
  values: Value[] | undefined;
  earlier: Value[] | undefined;
}

export function Values({ debuggee, values = [], earlier = [] }: ListProps): VNode {
  const before = new Map(earlier.map((value) => [value.name, value]));
  return (
    <ul class="values">
      {values.map((value) => (
        <ValueRow
          key={`${value.type} ${value.name}`}
          debuggee={debuggee}
          value={value}
          earlier={before.get(value.name)}
        />
      ))}
    </ul>
  );
}
