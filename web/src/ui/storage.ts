// What the browser remembers between visits.
import { report } from './notices.tsx';
import { Store } from './store.ts';

// Two servers may share a host under different prefixes. A new shape for any value needs a new
// version here, and code that carries the old values over.
const PREFIX = `mote:1:${new URL('.', location.href).pathname}:`;

let warned = false;

export function recall<T>(key: string): T | undefined {
  try {
    return (JSON.parse(localStorage.getItem(PREFIX + key) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** `undefined` forgets the value. */
export function remember(key: string, value: unknown): void {
  try {
    if (value === undefined) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, JSON.stringify(value));
  } catch {
    if (!warned)
      report('this browser cannot keep your draft: save or download it before you leave');
    warned = true;
  }
}

/** All tabs share its value, so that none writes over another's work. */
export function rememberedStore<T>(key: string, initial: T): Store<T> {
  const store = new Store(recall<T>(key) ?? initial);
  let stored = store.value;
  store.watch(() => {
    if (store.value !== stored) remember(key, (stored = store.value));
  });
  addEventListener('storage', (event) => {
    if (event.key === PREFIX + key) store.value = stored = recall<T>(key) ?? stored;
  });
  return store;
}
