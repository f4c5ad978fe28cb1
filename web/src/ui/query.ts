// Data that a component fetches for itself.
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

interface Answer<T> {
  value?: T;
  /** The answer before this one, for showing what changed. */
  previous?: T;
  /** Why the latest attempt failed. `value` is then the last good answer. */
  error?: unknown;
}

export interface Query<T> extends Answer<T> {
  refresh: () => void;
}

/**
 * Calls `load` now and whenever an input changes. Only one call is under way at a time, so a slow
 * link skips answers and builds up no backlog. An answer of `undefined` leaves things as they are.
 */
export function useQuery<T>(load: () => Promise<T | undefined>, inputs: unknown[]): Query<T> {
  const [answer, setAnswer] = useState<Answer<T>>({});
  const work = useRef({ load, busy: false, wanted: false }).current;
  work.load = load;

  async function drain(): Promise<void> {
    work.busy = true;
    while (work.wanted) {
      work.wanted = false;
      try {
        const value = await work.load();
        if (value !== undefined) setAnswer((old) => ({ value, previous: old.value }));
      } catch (error) {
        setAnswer((old) => ({ value: old.value, error }));
      }
    }
    work.busy = false;
  }

  function refresh(): void {
    work.wanted = true;
    if (!work.busy) void drain();
  }

  useLayoutEffect(refresh, inputs);
  return { ...answer, refresh };
}
