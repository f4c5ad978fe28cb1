// Mote's client library, for browsers and Node.js. docs/javascript.md shows how to use it.
export type * from './api.ts';
export { decode, encode } from './bytes.ts';
export { Client, type ClientOptions, type Events, type Link } from './client.ts';
export { failedWith, MoteError } from './error.ts';
export type { Method, Params, Result } from './socket.ts';
