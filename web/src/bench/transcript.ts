// The end of a guest's output. It shrinks when the guest goes back in time.
import { decode, type Output } from '../../../clients/js/src/index.ts';
import { Store } from '../ui/store.ts';

/** More than the terminal keeps. Past it, the oldest output is dropped. */
const KEPT_BYTES = 64 * 1024;

export class Transcript {
  /** `era` changes whenever output that was there is taken back. */
  readonly tail = new Store({ bytes: new Uint8Array(), end: 0, era: 0 });

  get end(): number {
    return this.tail.value.end;
  }

  append({ data, offset, next }: Output): void {
    this.cut(offset);
    const { bytes: old, era } = this.tail.value;
    const fresh = decode(data);
    const kept = offset === this.end ? old : new Uint8Array();
    const bytes = new Uint8Array(kept.length + fresh.length);
    bytes.set(kept);
    bytes.set(fresh, kept.length);
    this.tail.value = { bytes: bytes.subarray(-KEPT_BYTES), end: next, era };
  }

  /** Starts again from this output. */
  replace(output: Output): void {
    this.tail.value = { bytes: new Uint8Array(), end: 0, era: this.tail.value.era + 1 };
    this.append(output);
  }

  /** Takes back everything from `offset` on. */
  cut(offset: number): void {
    const { bytes, end, era } = this.tail.value;
    if (offset >= end) return;
    this.tail.value = { bytes: bytes.subarray(0, offset - end), end: offset, era: era + 1 };
  }
}
