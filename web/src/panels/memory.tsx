import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

import { decode, encode } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import { IconButton } from '../ui/button.tsx';
import { Editable } from '../ui/editable.tsx';
import { address, hex } from '../ui/format.ts';
import { moveFocus } from '../ui/keys.ts';
import { LineInput } from '../ui/line-input.tsx';
import { addressFrom, type PanelProps, useInspection } from './inspect.ts';

const ROW_BYTES = 8;
const PAGE_BYTES = 256;
const MOVES = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -ROW_BYTES, ArrowDown: ROW_BYTES };

interface Place {
  space: string;
  start: number;
}

interface Sheet extends Place {
  bytes: Uint8Array;
}

/** The page that starts as near to an address as it can. */
function placeOf({ machine }: Debuggee, at: number, space: string): Place {
  const size = machine.spaces.find(({ name }) => name === space)?.size ?? PAGE_BYTES;
  return { space, start: Math.max(0, Math.min(at - (at % ROW_BYTES), size - PAGE_BYTES)) };
}

function printable(byte: number): string {
  const character = String.fromCharCode(byte);
  return /[ -~]/.test(character) ? character : '·';
}

async function write(debuggee: Debuggee, space: string, at: number, text: string): Promise<void> {
  if (!/^[\da-f][\da-f\s]*$/i.test(text)) {
    throw new Error(`“${text}” is not a byte: type hexadecimal digits, such as 2A`);
  }
  const bytes = Uint8Array.from(text.match(/\S\S?/g) ?? [], (pair) => parseInt(pair, 16));
  await debuggee.edit(debuggee.call('mem.write', { space, address: at, data: encode(bytes) }));
}

function Rows(props: { debuggee: Debuggee; sheet: Sheet; earlier?: Sheet }): VNode {
  const { debuggee, sheet, earlier } = props;
  const { space, start, bytes } = sheet;
  const before = earlier?.space === space && earlier.start === start ? earlier.bytes : bytes;
  const offsets = Array.from({ length: bytes.length / ROW_BYTES }, (_, row) => row * ROW_BYTES);
  return (
    <div
      class="memory scroll"
      tabIndex={0}
      onKeyDown={(event) => moveFocus(event, 'button', MOVES)}
    >
      {offsets.map((offset) => {
        const row = [...bytes.subarray(offset, offset + ROW_BYTES)];
        return (
          <div class="memory-row">
            <span class="muted">{address(start + offset)}</span>
            {row.map((byte, column) => {
              const at = start + offset + column;
              const edit = (text: string): Promise<void> => write(debuggee, space, at, text);
              return (
                <Editable
                  label={`Byte at ${address(at)}`}
                  text={hex(byte, 8)}
                  changed={before[offset + column] !== byte}
                  tabIndex={at === start ? 0 : -1}
                  onEdit={debuggee.controllable ? edit : undefined}
                />
              );
            })}
            <span class="characters muted">{row.map(printable).join('')}</span>
          </div>
        );
      })}
    </div>
  );
}

export function Memory({ debuggee }: PanelProps): VNode {
  const { spaces, data_space } = debuggee.machine;
  const first = debuggee.program.value.segments.find(({ space }) => space === data_space);
  const [place, setPlace] = useState(placeOf(debuggee, first?.address ?? 0, data_space));
  const sheet = useInspection(debuggee, async (): Promise<Sheet> => {
    const range = { space: place.space, address: place.start, length: PAGE_BYTES };
    return { ...place, bytes: decode((await debuggee.call('mem.read', range)).data) };
  }, [place]);

  const go = (to: number, space = place.space): void => setPlace(placeOf(debuggee, to, space));

  async function seek(text: string): Promise<void> {
    const found = await addressFrom(debuggee, text);
    go(found.address, found.space);
  }

  return (
    <div class="column">
      {sheet.value && <Rows debuggee={debuggee} sheet={sheet.value} earlier={sheet.previous} />}
      <div class="panel-foot">
        {spaces.length > 1 && (
          <select
            aria-label="Address space"
            value={place.space}
            onChange={(event) => go(0, event.currentTarget.value)}
          >
            {spaces.map(({ name, help }) => (
              <option title={help}>{name}</option>
            ))}
          </select>
        )}
        <LineInput label="Go to an address or a name" placeholder="Go to…" onEnter={seek} />
        <IconButton
          icon="left"
          label="Lower addresses"
          onClick={() => go(place.start - PAGE_BYTES)}
        />
        <IconButton
          icon="right"
          label="Higher addresses"
          onClick={() => go(place.start + PAGE_BYTES)}
        />
      </div>
    </div>
  );
}
