// The lists for choosing a machine, an example, and the simulator or a board.
import type { VNode } from 'preact';

import type { Board } from '../../../clients/js/src/index.ts';
import type { Desk } from '../bench/desk.ts';
import { emptyProject, exampleId, exampleProject, examplesFor } from '../bench/examples.ts';
import { chooseMachine } from '../bench/opening.ts';
import { languagesFor } from '../bench/project.ts';
import { useLive } from '../session/session.ts';
import { attempt } from '../ui/notices.tsx';
import { useStore } from '../ui/store.ts';

function ExampleChooser({ desk }: { desk: Desk }): VNode {
  const { isa, example: chosen, unsaved } = useStore(desk.project);
  const examples = examplesFor(desk.session, isa);

  function choose(value: string): void {
    const example = examples.find((candidate) => exampleId(candidate) === value);
    attempt(desk.open(example ? exampleProject(isa, example) : emptyProject(isa, value)));
  }

  return (
    <select
      aria-label="Example"
      title="Example"
      value={(!unsaved && chosen) || ''}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      <option value="" disabled>
        Choose…
      </option>
      {examples.map((example) => (
        <option key={exampleId(example)} value={exampleId(example)}>
          {example.name}
        </option>
      ))}
      <optgroup label="Start empty">
        {languagesFor(desk.session.languages, isa).map(({ title, extensions }) => (
          <option value={extensions[0]}>{title}</option>
        ))}
      </optgroup>
    </select>
  );
}

function TargetChooser({ desk }: { desk: Desk }): VNode {
  const { isa } = useStore(desk.project);
  const chosen = useStore(desk.board);
  const { value } = useLive(['boards'], (client) => client.call('board.list'));
  const boards = value?.boards.filter(
    ({ name, machines }) => name === chosen || machines.includes(isa),
  );

  function hindrance({ name, status, holder }: Board): string {
    if (status !== 'ready') return ` (${status.replace('_', ' ')})`;
    return holder && name !== chosen ? ' (in use)' : '';
  }

  return (
    <select
      aria-label="Run on"
      title="Run on"
      value={chosen}
      onChange={(event) => attempt(desk.runOn(event.currentTarget.value))}
    >
      <option value="">Simulator</option>
      {boards?.map((board) => (
        <option key={board.name} value={board.name} disabled={!!hindrance(board)}>
          {board.name + hindrance(board)}
        </option>
      ))}
    </select>
  );
}

export function Choosers({ desk }: { desk: Desk }): VNode {
  const { isa } = useStore(desk.project);
  return (
    <>
      <span class="chooser-label" aria-hidden="true">
        Machine
      </span>
      <select
        aria-label="Machine"
        title="Machine"
        value={isa}
        onChange={(event) => attempt(chooseMachine(desk, event.currentTarget.value))}
      >
        {desk.session.machines.map(({ name, title }) => (
          <option value={name}>{title}</option>
        ))}
      </select>
      <span class="chooser-label" aria-hidden="true">
        Example
      </span>
      <ExampleChooser desk={desk} />
      <span class="chooser-label" aria-hidden="true">
        Run on
      </span>
      <TargetChooser desk={desk} />
    </>
  );
}
