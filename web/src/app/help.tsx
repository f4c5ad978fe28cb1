import type { VNode } from 'preact';

import { useDesk } from '../bench/desk.ts';
import { COMMANDS } from '../debugger/commands.ts';
import { Button } from '../ui/button.tsx';
import { openDialog } from '../ui/dialog.tsx';
import { Licences } from './licences.tsx';

const EDITOR_KEYS = [
  { help: 'Complete a word', keys: ['Ctrl+Space'] },
  { help: 'Find and replace', keys: ['Ctrl+F'] },
  { help: 'Go to the next error', keys: ['F8'] },
  { help: 'Leave the editor', keys: ['Esc, Tab'] },
];

function Help(): VNode {
  const desk = useDesk();
  const { title, credit } = desk.session.machine(desk.project.value.isa);
  return (
    <>
      <p>
        Press Run, or click a line number to stop there first. Point at a word for its meaning or
        value, and click a value to change it. Back and the timeline undo what the program did.
      </p>
      <dl class="keys">
        {[...Object.values(COMMANDS), ...EDITOR_KEYS].map(({ help, keys }) => (
          <div class="row">
            <dt class="grow">{help}</dt>
            {keys.map((key) => (
              <dd>
                <kbd>{key}</kbd>
              </dd>
            ))}
          </div>
        ))}
      </dl>
      <div class="row">
        <span class="muted grow">
          {title}: {credit}
        </span>
        <Button look="quiet" onClick={() => openDialog('Licences', <Licences />)}>
          Licences
        </Button>
      </div>
    </>
  );
}

export function showHelp(): void {
  openDialog('Help and keys', <Help />);
}
