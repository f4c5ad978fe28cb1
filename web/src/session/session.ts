// The logged-in connection, and what the server has said about itself.
import { createContext } from 'preact';
import { useContext, useLayoutEffect } from 'preact/hooks';

import {
  Client,
  type Identity,
  type Language,
  type Link,
  type Machine,
  type Topic,
} from '../../../clients/js/src/index.ts';
import { type Query, useQuery } from '../ui/query.ts';
import { Store, useStore } from '../ui/store.ts';

/** The server's address, with any prefix that a proxy puts before it. */
export const SERVER = new URL('.', location.href);

export class Session {
  readonly link = new Store<Link>('open');
  readonly #watchers = new Set<{ topics: Topic[] }>();

  static async open(token: string | undefined): Promise<Session> {
    const client = await Client.connect(SERVER, { token });
    try {
      const identity = await client.call('auth.whoami');
      const { machines, languages } = await client.call('server.machines');
      return new Session(client, token, identity, machines, languages);
    } catch (error) {
      client.close();
      throw error;
    }
  }

  private constructor(
    readonly client: Client,
    /** There is none behind a proxy that logs its users in. */
    readonly token: string | undefined,
    readonly identity: Identity,
    readonly machines: Machine[],
    readonly languages: Language[],
  ) {
    client.on('link', (link) => {
      if (link === 'open') this.#sendTopics();
      this.link.value = link;
    });
  }

  machine(name: string): Machine {
    const machine = this.machines.find((candidate) => candidate.name === name);
    if (!machine) throw new Error(`this server has no machine called ${name}: choose another`);
    return machine;
  }

  /** Calls `listener` when one of the topics changes. Gives a function that ends this. */
  watch(topics: Topic[], listener: () => void): () => void {
    const watcher = { topics };
    this.#watchers.add(watcher);
    this.#sendTopics();
    const stop = this.client.on('server.changed', ({ topic }) => {
      if (topics.includes(topic)) listener();
    });
    return () => {
      stop();
      this.#watchers.delete(watcher);
      this.#sendTopics();
    };
  }

  // If this fails the link is down, and it is sent again when the link is back.
  #sendTopics(): void {
    const topics = new Set([...this.#watchers].flatMap((watcher) => watcher.topics));
    this.client.call('server.watch', { topics: [...topics] }).catch(() => {});
  }
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}

/** A query that is asked again when one of the server's topics changes, or the link comes back. */
export function useLive<T>(
  topics: Topic[],
  load: (client: Client) => Promise<T>,
  inputs: unknown[] = [],
): Query<T> {
  const session = useSession();
  const link = useStore(session.link);
  // The watch goes first, so that no change falls between it and the first answer.
  useLayoutEffect(() => session.watch(topics, () => query.refresh()), []);
  const query = useQuery(() => load(session.client), [link, ...inputs]);
  return query;
}
