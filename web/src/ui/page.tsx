// The parts of every page but the debugger.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

import { Button } from './button.tsx';
import { capitalised, count } from './format.ts';
import { explain } from './notices.tsx';
import { Empty } from './panel.tsx';
import type { Query } from './query.ts';

/** A table with more rows than this can be searched. */
const FEW_ROWS = 10;
/** It draws this many until asked for more. */
const ROWS_AT_A_TIME = 100;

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
  /** Lets a long table be searched: what its field says, and the words that a row is found by. */
  search?: { label: string; words: (row: Row) => (string | false | undefined)[] };
}

function Rows<Row>({ shown, columns, actions, rowKey }: TableProps<Row> & { shown: Row[] }): VNode {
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
        {shown.map((row) => (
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

export function Table<Row>(props: TableProps<Row>): VNode {
  const { rows, empty, search } = props;
  const [sought, setSought] = useState('');
  const [most, setMost] = useState(ROWS_AT_A_TIME);
  if (!rows.value) return <Empty>{rows.error ? explain(rows.error) : 'Loading…'}</Empty>;
  if (rows.value.length === 0) return <Empty>{empty}</Empty>;

  const terms = sought.toLowerCase().split(' ');
  const found = rows.value.filter((row) => {
    const text = search?.words(row).filter(Boolean).join(' ').toLowerCase();
    return text === undefined || terms.every((term) => text.includes(term));
  });
  return (
    <>
      {search && (sought || rows.value.length > FEW_ROWS) && (
        <div class="field">
          <input
            type="search"
            aria-label={search.label}
            placeholder={search.label}
            value={sought}
            onInput={(event) => setSought(event.currentTarget.value)}
          />
        </div>
      )}
      <Rows {...props} shown={found.slice(0, most)} />
      {found.length === 0 && <Empty>Nothing matches. Try fewer words.</Empty>}
      {found.length > most && (
        <div class="row empty">
          <span class="grow">
            {count(most)} of {count(found.length)} are shown.
          </span>
          <Button onClick={() => setMost(most + ROWS_AT_A_TIME)}>Show more</Button>
        </div>
      )}
    </>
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
