// Values that live outside components, and redraw those that read them.
import { useLayoutEffect, useState } from 'preact/hooks';

export class Store<T> {
  readonly #listeners = new Set<() => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set value(next: T) {
    if (next === this.current) return;
    this.current = next;
    for (const listener of [...this.#listeners]) listener();
  }

  /** Gives a function that removes the listener. */
  watch(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}

/** Gives the store's value, and redraws the component when it changes. */
export function useStore<T>(store: Store<T>): T;
export function useStore<T>(store: Store<T> | undefined): T | undefined;
export function useStore<T>(store: Store<T> | undefined): T | undefined {
  const [, redraw] = useState({});
  const drawn = store?.value;
  useLayoutEffect(() => {
    if (store?.value !== drawn) redraw({});
    return store?.watch(() => redraw({}));
  }, [store]);
  return drawn;
}
