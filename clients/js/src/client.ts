// A connection to moted that logs in, and comes back by itself when it drops.
import type { Notifications } from './api.ts';
import { failedWith } from './error.ts';
import { type Method, type Params, type Result, Socket, type Wire } from './socket.ts';

export interface ClientOptions {
  /** Leave it out to join a room, or behind a proxy that logs its users in. */
  token?: string;
  /** Before Node.js 22, pass the class of the npm package `ws`. */
  WebSocket?: new (url: string) => Wire;
}

/** `refused`: the token no longer works. That and `closed` are final. */
export type Link = 'open' | 'reconnecting' | 'refused' | 'closed';

export interface Events extends Notifications {
  /** Subscriptions end with their socket: renew them on `open`. */
  link: Link;
}

type Listener<E extends keyof Events> = (params: Events[E]) => void;
type Arguments<M extends Method> =
  Record<string, never> extends Params<M> ? [Params<M>?] : [Params<M>];

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 8000;

export class Client {
  readonly #listeners = new Map<string, Set<Listener<never>>>();
  #socket: Socket;
  #link: Link = 'open';
  #retry?: ReturnType<typeof setTimeout>;

  /** `server` is the web client's address. Rejects if the first attempt or its login fails. */
  static async connect(server: string | URL, options: ClientOptions = {}): Promise<Client> {
    const address = new URL(server);
    address.pathname = address.pathname.replace(/\/?$/, '/rpc');
    address.hash = '';
    const client = new Client(address.href.replace(/^http/, 'ws'), options);
    await client.#logIn();
    return client;
  }

  private constructor(
    private readonly url: string,
    private readonly options: ClientOptions,
  ) {
    this.#socket = this.#dial();
  }

  get link(): Link {
    return this.#link;
  }

  /** Rejects with a MoteError. No call is held back or repeated when the connection drops. */
  call<M extends Method>(method: M, ...[params]: Arguments<M>): Promise<Result<M>> {
    return this.#socket.call(method, params);
  }

  /** Gives a function that removes the listener. */
  on<E extends keyof Events>(event: E, listener: Listener<E>): () => void {
    const listeners = this.#listeners.get(event) ?? new Set();
    this.#listeners.set(event, listeners.add(listener));
    return () => void listeners.delete(listener);
  }

  close(): void {
    clearTimeout(this.#retry);
    this.#socket.close();
    this.#setLink('closed');
  }

  #emit(event: string, params: unknown): void {
    for (const listener of [...(this.#listeners.get(event) ?? [])]) listener(params as never);
  }

  #setLink(link: Link): void {
    if (this.#link === link || this.#link === 'closed') return;
    this.#link = link;
    this.#emit('link', link);
  }

  #dial(): Socket {
    const wire = new (this.options.WebSocket ?? WebSocket)(this.url);
    return new Socket(wire, (method, params) => this.#emit(method, params));
  }

  async #logIn(): Promise<void> {
    const { token } = this.options;
    try {
      await this.#socket.opened;
      if (token) await this.#socket.call('auth.login', { token });
    } catch (error) {
      this.#socket.close();
      throw error;
    }
    void this.#socket.ended.then(() => this.#reconnect(FIRST_RETRY_MS));
    this.#setLink('open');
  }

  #reconnect(delayMs: number): void {
    this.#setLink('reconnecting');
    if (this.#link === 'closed') return;
    const attempt = (): void => {
      this.#socket = this.#dial();
      this.#logIn().catch((error: unknown) => {
        if (failedWith(error, 'unauthenticated')) this.#setLink('refused');
        else this.#reconnect(Math.min(2 * delayMs, LAST_RETRY_MS));
      });
    };
    // The random part keeps a whole class from coming back in the same instant.
    this.#retry = setTimeout(attempt, (delayMs * (1 + Math.random())) / 2);
  }
}
