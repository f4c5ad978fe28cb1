import type { Diagnostic, ErrorKind } from './api.ts';

export interface ErrorData {
  /** `disconnected` is the library's own: the call may or may not have taken effect. */
  kind: ErrorKind | 'disconnected';
  diagnostics?: Diagnostic[];
  limit?: string;
  column?: number;
}

/** What every failed call rejects with. */
export class MoteError extends Error {
  override readonly name = 'MoteError';

  constructor(
    message: string,
    readonly data: ErrorData,
  ) {
    super(message);
  }
}

export function failedWith(error: unknown, ...kinds: ErrorData['kind'][]): error is MoteError {
  return error instanceof MoteError && kinds.includes(error.data.kind);
}
