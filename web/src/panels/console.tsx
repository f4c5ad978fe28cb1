import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

import { encode } from '../../../clients/js/src/index.ts';
import { Button } from '../ui/button.tsx';
import { classes } from '../ui/format.ts';
import { LineInput } from '../ui/line-input.tsx';
import { attempt } from '../ui/notices.tsx';
import { useStore } from '../ui/store.ts';
import type { PanelProps } from './inspect.ts';
import { type OpenTerminal, openTerminal } from './terminal.ts';

export function Console({ debuggee }: PanelProps): VNode {
  const host = useRef<HTMLDivElement>(null);
  const foot = useRef<HTMLDivElement>(null);
  const terminal = useRef<OpenTerminal>(null);
  const [raw, setRaw] = useState(false);
  const waiting = useStore(debuggee.state).status === 'waiting';

  async function send(text: string, eof = false): Promise<void> {
    if (!debuggee.controllable) return;
    await debuggee.edit(debuggee.call('console.write', { data: encode(text), eof }));
  }

  function sendLine(line: string): Promise<void> {
    if (!raw) terminal.current?.echo(line);
    return send(`${line}\n`);
  }

  // Unless keys are raw, typing in the terminal goes to the field, where it can be corrected.
  function divert(event: KeyboardEvent): void {
    if (raw) return;
    event.stopPropagation();
    if (event.key.length === 1 && !event.ctrlKey && !event.metaKey) {
      foot.current?.querySelector('input')?.focus();
    }
  }

  useLayoutEffect(() => {
    if (!host.current) return undefined;
    terminal.current = openTerminal(host.current, debuggee.transcript, (key) => attempt(send(key)));
    return terminal.current.close;
  }, [debuggee]);

  return (
    <div class="column">
      <div class="terminal-host" ref={host} onKeyDownCapture={divert} />
      {debuggee.controllable && (
        <div class={classes('panel-foot', waiting && 'wanted')} ref={foot}>
          <LineInput
            label="Input for the program"
            placeholder={
              waiting ? 'The program is waiting: type a line and press Enter' : undefined
            }
            onEnter={sendLine}
          />
          <Button
            look="quiet"
            title="Send each key typed in the console at once, with no echo"
            pressed={raw}
            onClick={() => setRaw(!raw)}
          >
            Raw keys
          </Button>
          <Button
            look="quiet"
            title="Tell the program that no input follows"
            onClick={() => attempt(send('', true))}
          >
            End input
          </Button>
        </div>
      )}
    </div>
  );
}
