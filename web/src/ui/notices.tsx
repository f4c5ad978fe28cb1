// Short messages in a corner of the page. An error says what to do next.
import type { VNode } from 'preact';

import { MoteError } from '../../../clients/js/src/index.ts';
import { IconButton } from './button.tsx';
import { sentence } from './format.ts';
import { Store, useStore } from './store.ts';

interface Notice {
  text: string;
  failure: boolean;
}

const MAX_NOTICES = 3;
const NEWS_MS = 5000;
const FAILURE_MS = 20_000;

const ADVICE: Partial<Record<MoteError['data']['kind'], string>> = {
  disconnected: 'Try again once it is back.',
  unauthenticated: 'Ask your teacher or administrator for a new link.',
  forbidden: 'Ask its owner or your teacher for access.',
  not_found: 'Check the name or the link.',
  invalid_params: 'Correct it and try again.',
  limit: 'Free something that you no longer need, or ask your administrator for more.',
  bad_snapshot: 'Choose another snapshot.',
  unsupported: 'Try it on the simulator.',
  board: 'Check its cable, or choose the simulator.',
  conflict: 'Choose another.',
  storage: 'Download your work, and tell your administrator.',
  internal: 'Try again, and tell your administrator if it goes on.',
};

const notices = new Store<Notice[]>([]);

function dismiss(notice: Notice): void {
  notices.value = notices.value.filter((other) => other !== notice);
}

function post(notice: Notice): void {
  const others = notices.value.filter(({ text }) => text !== notice.text);
  notices.value = [...others, notice].slice(-MAX_NOTICES);
  setTimeout(() => dismiss(notice), notice.failure ? FAILURE_MS : NEWS_MS);
}

export function explain(error: unknown): string {
  const text = sentence(error instanceof Error ? error.message : String(error));
  // After a colon or a semicolon, the server's own message has said what to do.
  const advice = error instanceof MoteError && !/[:;] /.test(text) && ADVICE[error.data.kind];
  return advice ? `${text} ${advice}` : text;
}

export function announce(text: string): void {
  post({ text, failure: false });
}

export function report(error: unknown): void {
  post({ text: explain(error), failure: true });
}

/** Starts work that nobody waits for, and reports its failure. */
export function attempt(work: Promise<unknown> | (() => Promise<unknown>) | undefined): void {
  (typeof work === 'function' ? work() : work)?.catch(report);
}

export function Notices(): VNode {
  return (
    <div class="notices" aria-live="polite">
      {useStore(notices).map((notice) => (
        <div key={notice.text} class="notice" role={notice.failure ? 'alert' : undefined}>
          <p>{notice.text}</p>
          <IconButton icon="close" label="Dismiss" onClick={() => dismiss(notice)} />
        </div>
      ))}
    </div>
  );
}
