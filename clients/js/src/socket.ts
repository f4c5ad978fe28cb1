// JSON-RPC over one WebSocket, from its opening to its end.
import type { Methods } from './api.ts';
import { type ErrorData, MoteError } from './error.ts';

export type Method = keyof Methods;
export type Params<M extends Method> = Methods[M]['params'];
export type Result<M extends Method> = Methods[M]['result'];

/** The part of a WebSocket that the browser's and the npm package `ws` have in common. */
export interface Wire {
  send(text: string): void;
  close(): void;
  addEventListener(type: 'open' | 'close' | 'error', listener: () => void): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
}

interface Message {
  id?: number | null;
  method?: string;
  params?: unknown;
  result?: unknown;
  error?: { message: string; data: ErrorData };
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: MoteError): void;
}

/** A quiet socket is pinged after this long, and given up after as long again. */
const HEARTBEAT_MS = 15_000;

function disconnected(): MoteError {
  return new MoteError('there is no connection to the server', { kind: 'disconnected' });
}

export class Socket {
  /** Rejects if the socket ends first. */
  readonly opened: Promise<void>;
  readonly ended: Promise<void>;

  readonly #pending = new Map<number, Pending>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
  #announceEnd = (): void => {};
  #open = false;
  #quietBeats = 0;
  #nextId = 1;

  constructor(
    private readonly wire: Wire,
    private readonly notify: (method: string, params: unknown) => void,
  ) {
    this.ended = new Promise((resolve) => (this.#announceEnd = resolve));
    this.opened = new Promise((resolve, reject) => {
      wire.addEventListener('open', () => {
        this.#open = true;
        resolve();
      });
      void this.ended.then(() => reject(disconnected()));
    });
    wire.addEventListener('message', ({ data }) => this.#receive(String(data)));
    wire.addEventListener('error', () => this.close());
    wire.addEventListener('close', () => this.close());
  }

  call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
    if (!this.#open) return Promise.reject(disconnected());
    const id = this.#nextId++;
    this.wire.send(JSON.stringify({ jsonrpc: '2.0', id, method, params: params ?? {} }));
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
  }

  /** Ends at once: a dead peer would never finish the closing handshake. */
  close(): void {
    this.#open = false;
    clearInterval(this.#heartbeat);
    this.wire.close();
    for (const call of this.#pending.values()) call.reject(disconnected());
    this.#pending.clear();
    this.#announceEnd();
  }

  #receive(text: string): void {
    if (!this.#open) return;
    this.#quietBeats = 0;
    const { id, method, params, result, error } = JSON.parse(text) as Message;
    if (method) this.notify(method, params);
    if (id === undefined) return;
    // A request that the server cannot read is answered without its id. Among several calls there is
    // no telling which that was, and only a new connection ends its wait.
    if (id === null && this.#pending.size !== 1) return this.close();
    const [answered = 0] = id === null ? this.#pending.keys() : [id];
    const call = this.#pending.get(answered);
    this.#pending.delete(answered);
    if (error) call?.reject(new MoteError(error.message, error.data));
    else call?.resolve(result);
  }

  // The ping also stops a proxy from closing the socket as idle. Any answer will do.
  #beat(): void {
    if (this.#quietBeats++ > 0) this.close();
    else this.call('server.ping').catch(() => {});
  }
}
