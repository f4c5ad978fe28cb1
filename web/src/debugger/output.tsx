// The panel under the source: the console, and whatever else a run or a build has to say.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

import type { Workbench } from '../bench/workbench.ts';
import { Timing, useRecording } from '../ladder/timing.tsx';
import { Console } from '../panels/console.tsx';
import { Problems } from '../panels/problems.tsx';
import { type Counts, Profile } from '../panels/profile.tsx';
import { TabPanel } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';

const CONSOLE = 'Console';
const PROBLEMS = 'Problems';

export function Output({ bench, counts }: { bench: Workbench; counts: Counts | undefined }): VNode {
  const debuggee = bench.debuggee.value;
  const log = useStore(debuggee?.log) ?? [];
  const charted = !!useStore(debuggee?.program)?.elements.length && !!debuggee?.can('history');
  const waiting = debuggee?.state.value.status === 'waiting';
  // Until the user chooses, the first tab is in front.
  const [chosen, setChosen] = useState('');

  useRecording(debuggee);
  useLayoutEffect(() => bench.failedBuilds.watch(() => setChosen(PROBLEMS)), []);
  useLayoutEffect(() => setChosen((old) => (old === PROBLEMS ? '' : old)), [bench.loaded.value]);
  useLayoutEffect(() => setChosen((old) => (charted ? '' : old)), [charted]);
  useLayoutEffect(() => setChosen((old) => (waiting ? CONSOLE : old)), [waiting]);

  return (
    <TabPanel
      label="Output"
      chosen={chosen}
      onChoose={setChosen}
      tabs={[
        charted && {
          title: 'Timing',
          body: debuggee && <Timing bench={bench} debuggee={debuggee} />,
        },
        { title: CONSOLE, body: debuggee && <Console bench={bench} debuggee={debuggee} /> },
        {
          title: PROBLEMS,
          badge: useStore(bench.diagnostics).length,
          body: <Problems bench={bench} />,
        },
        log.length > 0 && {
          title: 'Log',
          badge: log.length,
          body: <pre class="log">{log.join('\n')}</pre>,
        },
        !!counts && {
          title: 'Profile',
          body: <Profile counts={counts} files={bench.project.value.files} />,
        },
      ]}
    />
  );
}
