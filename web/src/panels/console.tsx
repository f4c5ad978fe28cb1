import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

import { encode } from '../../../clients/js/src/index.ts';
import { Button } from '../ui/button.tsx';
import { classes } from '../ui/format.ts';
import { LineInput } from '../ui/line-input.tsx';
import { attempt } from '../ui/notices.tsx';
import { useStore } from '../ui/store.ts';
import type { PanelProps } from './inspect.ts';
import { openTerminal } from './terminal.ts';

export function Console({ debuggee }: PanelProps): VNode {
  const host = useRef<HTMLDivElement>(null);
  const waiting = useStore(debuggee.state).status === 'waiting';

  async function send(text: string, eof = false): Promise<void> {
    if (!debuggee.controllable) return;
    await debuggee.edit(debuggee.call('console.write', { data: encode(text), eof }));
  }

  useLayoutEffect(() => {
    if (!host.current) return undefined;
    return openTerminal(host.current, debuggee.transcript, (key) => attempt(send(key)));
  }, [debuggee]);

  return (
    <div class="column">
      <div class="terminal-host" ref={host} />
      {debuggee.controllable && (
        <div class={classes('panel-foot', waiting && 'wanted')}>
          <LineInput
            label="Input for the program"
            placeholder={
              waiting ? 'The program is waiting: type a line and press Enter' : undefined
            }
            onEnter={(line) => send(`${line}\n`)}
          />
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
