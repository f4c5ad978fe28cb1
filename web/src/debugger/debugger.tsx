// The debugger's page: it lays out the panels, and takes the keys.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';

import { Controls } from '../bench/controls.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { type Desk, useDesk } from '../bench/desk.ts';
import type { Workbench } from '../bench/workbench.ts';
import { useInspection } from '../panels/inspect.ts';
import type { Counts } from '../panels/profile.tsx';
import { Button } from '../ui/button.tsx';
import { dialogIsOpen } from '../ui/dialog.tsx';
import { sentence } from '../ui/format.ts';
import { chord } from '../ui/keys.ts';
import { attempt } from '../ui/notices.tsx';
import { Banner } from '../ui/page.tsx';
import { Splitter } from '../ui/splitter.tsx';
import { rememberedStore } from '../ui/storage.ts';
import { useStore } from '../ui/store.ts';
import { type Command, COMMANDS, isAvailable } from './commands.ts';
import { askToOpen, askToSave, FileMenu } from './file-menu.tsx';
import { Inspector } from './inspector.tsx';
import { Output } from './output.tsx';
import { askToShare } from './share.tsx';
import { Source } from './source.tsx';
import { StatusBar } from './status-bar.tsx';
import { useStop } from './stop.ts';
import { Toolbar } from './toolbar.tsx';

/** The source's share of the page, in percent. */
const split = rememberedStore('split', { x: 53, y: 68 });

function listenToKeys(bench: Workbench, controls: Controls, desk: Desk): () => void {
  function onKeyDown(event: KeyboardEvent): void {
    const keys = chord(event);
    const command = Object.values<Command>(COMMANDS).find((one) => one.keys.includes(keys));
    if (dialogIsOpen() || !(command || keys === 'Ctrl+S' || keys === 'Ctrl+O')) return;
    event.preventDefault();
    if (keys === 'Ctrl+S') askToSave(bench);
    if (keys === 'Ctrl+O') askToOpen(desk);
    if (command && isAvailable(command, { bench, controls })) {
      attempt(async () => command.act({ bench, controls }));
    }
  }

  // Captured, so that the keys work wherever the focus is.
  addEventListener('keydown', onKeyDown, { capture: true });
  return () => removeEventListener('keydown', onKeyDown, { capture: true });
}

/** Gives the counts while the VM keeps them, and a switch for that. */
function useCoverage(debuggee: Debuggee | undefined): [Counts | undefined, () => Promise<void>] {
  const able = debuggee?.can('profile') ? debuggee : undefined;
  const { value, refresh } = useInspection(able, (held) => held.call('profile.read'));
  const counts = able && value?.counting ? value : undefined;
  const toggle = async (): Promise<void> => {
    await able?.call(counts ? 'profile.stop' : 'profile.start');
    refresh();
  };
  return [counts, toggle];
}

function Trouble({ debuggee }: { debuggee: Debuggee }): VNode | null {
  const { status, fault, message = 'the board is gone' } = debuggee.state.value;
  const back = debuggee.can('history')
    ? 'Press Back to see how it got here.'
    : 'Press Reset to start again.';
  if (status === 'lost') {
    return (
      <Banner tone="bad">
        {sentence(message)} Press Run to try again, or choose the simulator.
      </Banner>
    );
  }
  return fault ? (
    <Banner tone="bad">
      {sentence(fault.message)} {back}
    </Banner>
  ) : null;
}

/** The children go at the end of the toolbar. */
export function Debugger({
  bench,
  children,
}: {
  bench: Workbench;
  children: ComponentChildren;
}): VNode {
  const desk = useDesk();
  const controls = useMemo(() => new Controls(bench), [bench]);
  useLayoutEffect(() => listenToKeys(bench, controls, desk), [controls]);
  useLayoutEffect(() => () => controls.cancel(), [controls]);

  // Nearly every panel depends on these, so they redraw the whole page.
  const debuggee = useStore(bench.debuggee);
  const info = useStore(debuggee?.info);
  useStore(debuggee?.state);
  useStore(bench.project);
  useStore(bench.loaded);
  useStore(bench.session.link);
  useStore(controls.animating);
  const { x, y } = useStore(split);

  const { frames, stop } = useStop(debuggee);
  const [counts, toggleCoverage] = useCoverage(debuggee);

  const tools = (
    <>
      {debuggee?.can('profile') && debuggee.controllable && (
        <Button
          look="quiet"
          icon="heat"
          title="Count how often each line runs"
          pressed={!!counts}
          onClick={() => attempt(toggleCoverage)}
        >
          Coverage
        </Button>
      )}
      {info?.access === 'owner' && (
        <Button look="quiet" icon="share" onClick={() => askToShare(info.vm)}>
          Share
        </Button>
      )}
      <FileMenu bench={bench} desk={desk} />
    </>
  );

  return (
    <main class="debugger" style={{ '--split-x': `${x}%`, '--split-y': `${y}%` }}>
      <h1 class="unseen">Debugger</h1>
      <Toolbar bench={bench} controls={controls}>
        {children}
      </Toolbar>
      {debuggee && bench.current && <Trouble debuggee={debuggee} />}
      <div class="workspace">
        <div class="writing">
          <Source
            bench={bench}
            stop={bench.current ? stop : undefined}
            counts={bench.current ? counts : undefined}
            tools={tools}
          />
          <Splitter
            label="Height of the source"
            axis="y"
            percent={y}
            onMove={(to) => (split.value = { x, y: to })}
          />
          <Output bench={bench} counts={counts} />
        </div>
        <Splitter
          label="Width of the source"
          axis="x"
          percent={x}
          onMove={(to) => (split.value = { x: to, y })}
        />
        <div class="inspector">
          {debuggee && (
            <Inspector
              key={debuggee.id}
              bench={bench}
              debuggee={debuggee}
              controls={controls}
              frames={frames}
            />
          )}
        </div>
      </div>
      <StatusBar bench={bench} controls={controls} />
    </main>
  );
}
