import type { VNode } from 'preact';

import type { Result } from '../../../clients/js/src/index.ts';
import type { ProjectFile } from '../bench/project.ts';
import { count, plural } from '../ui/format.ts';
import { Table } from '../ui/page.tsx';

export type Counts = Result<'profile.read'>;

export function Profile({ counts, files }: { counts: Counts; files: ProjectFile[] }): VNode {
  const total = counts.functions.reduce((sum, row) => sum + row.own_steps, 0);
  const lines = counts.lines.filter(({ file }) => files.some(({ name }) => name === file));
  const covered = lines.filter(({ runs }) => runs > 0).length;
  const busiest = counts.functions.filter((row) => row.total_steps > 0);
  busiest.sort((one, other) => other.own_steps - one.own_steps);
  return (
    <div class="profile">
      <p class="muted">
        {count(covered)} of {plural(lines.length, 'line')} have run since counting began.
      </p>
      <Table
        rows={{ value: busiest }}
        rowKey={(row) => row.address}
        empty="Run the program to see where its time goes."
        columns={{
          Function: (row) => <span class="mono">{row.name}</span>,
          Calls: (row) => count(row.calls),
          'Own steps': (row) => count(row.own_steps),
          'With callees': (row) => count(row.total_steps),
          Share: (row) => (
            <progress aria-label={`Share of ${row.name}`} value={row.own_steps} max={total} />
          ),
        }}
      />
    </div>
  );
}
