// The parts of every page but the debugger.
import type { ComponentChildren, VNode } from 'preact';

import { capitalised } from './format.ts';
import { explain } from './notices.tsx';
import { Empty } from './panel.tsx';
import type { Query } from './query.ts';

interface HeadedProps {
  title: string;
  about?: string;
  tools?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, about, tools, children }: HeadedProps): VNode {
  return (
    <main class="page">
      <div class="page-head">
        <div class="grow">
          <h1>{title}</h1>
          {about && <p class="muted">{about}</p>}
        </div>
        {tools}
      </div>
      {children}
    </main>
  );
}

export function Card({ title, about, tools, children }: HeadedProps): VNode {
  return (
    <section class="card" aria-label={title}>
      <div class="card-head">
        <div class="grow">
          <h2>{title}</h2>
          {about && <p class="muted">{about}</p>}
        </div>
        {tools}
      </div>
      {children}
    </section>
  );
}

interface TableProps<Row> {
  rows: Pick<Query<Row[]>, 'value' | 'error'>;
  /** What stands in place of no rows. */
  empty: string;
  columns: Record<string, (row: Row) => ComponentChildren>;
  actions?: (row: Row) => ComponentChildren;
  /** Keeps the focus with its row when the order changes. */
  rowKey: (row: Row) => string | number;
}

export function Table<Row>({ rows, empty, columns, actions, rowKey }: TableProps<Row>): VNode {
  if (!rows.value) return <Empty>{rows.error ? explain(rows.error) : 'Loading…'}</Empty>;
  if (rows.value.length === 0) return <Empty>{empty}</Empty>;
  return (
    <table class="table">
      <thead>
        <tr>
          {Object.keys(columns).map((title) => (
            <th>{title}</th>
          ))}
          {actions && (
            <th>
              <span class="unseen">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {rows.value.map((row) => (
          <tr key={rowKey(row)}>
            {Object.values(columns).map((cell) => (
              <td>{cell(row)}</td>
            ))}
            {actions && (
              <td>
                <div class="buttons">{actions(row)}</div>
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export type Tone = 'plain' | 'good' | 'warn' | 'bad' | 'info';

const TONES: Record<string, Tone> = {
  running: 'good',
  ready: 'good',
  online: 'good',
  waiting: 'warn',
  connecting: 'warn',
  in_use: 'info',
  halted: 'info',
  faulted: 'bad',
  error: 'bad',
  warning: 'warn',
  lost: 'bad',
  set_aside: 'bad',
};

/** A status word of the API, in its colour. */
export function Badge({ status, tone }: { status: string; tone?: Tone }): VNode {
  return (
    <span class={`badge ${tone ?? TONES[status] ?? 'plain'}`}>
      {capitalised(status.replaceAll('_', ' '))}
    </span>
  );
}

export function Banner({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return (
    <div class={`banner ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      {children}
    </div>
  );
}
