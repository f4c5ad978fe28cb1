import type { VNode } from 'preact';

import type { Workbench } from '../bench/workbench.ts';
import { Badge } from '../ui/page.tsx';
import { Empty } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';

export function Problems({ bench }: { bench: Workbench }): VNode {
  const diagnostics = useStore(bench.diagnostics);
  if (diagnostics.length === 0) return <Empty>No errors or warnings.</Empty>;
  return (
    <ol class="rows">
      {diagnostics.map(({ severity, file, line, column, message }) => (
        <li>
          <button
            type="button"
            class="row-button"
            onClick={() => (bench.shown.value = { file, line, column })}
          >
            <Badge status={severity} />
            <span class="grow">{message}</span>
            <span class="muted">{line ? `${file}:${line}:${column}` : file}</span>
          </button>
        </li>
      ))}
    </ol>
  );
}
