import type { VNode } from 'preact';

import type { Frame } from '../../../clients/js/src/index.ts';
import { address, classes } from '../ui/format.ts';
import { Empty } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';
import type { PanelProps } from './inspect.ts';

export function CallStack({ debuggee, frames }: PanelProps & { frames: Frame[] }): VNode {
  const chosen = useStore(debuggee.frame);
  if (useStore(debuggee.state).status === 'running') return <Empty>Pause to see the calls.</Empty>;
  return (
    <ol class="rows">
      {frames.map((frame, index) => (
        <li>
          <button
            type="button"
            class={classes('row-button', frame.library && 'muted')}
            aria-current={index === chosen}
            onClick={() => (debuggee.frame.value = index)}
          >
            <span class="mono grow clipped">{frame.function ?? address(frame.pc)}</span>
            <span class="muted">{frame.file && `${frame.file}:${frame.line}`}</span>
          </button>
        </li>
      ))}
    </ol>
  );
}
