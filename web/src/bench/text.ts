// Text as people save it, read by the rules of vmcore/lang/decode.c, so that the editor shows what
// the server would build.

const BYTE_ORDER_MARK = 0xfeff;
const LAST_CHARACTER = 0x10ffff;
const CTRL_Z = 0x1a;

function decodeUtf32(view: DataView, littleEndian: boolean): string {
  let text = '';
  for (let at = 0; at + 4 <= view.byteLength; at += 4) {
    const character = view.getUint32(at, littleEndian);
    text += character <= LAST_CHARACTER ? String.fromCodePoint(character) : '\ufffd';
  }
  return text;
}

/** Without a mark it shows in the zeros: source text is largely ASCII in any script. */
function utf16Label(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    if (bytes[at] !== 0 && bytes[at + 1] === 0) little++;
    if (bytes[at] === 0 && bytes[at + 1] !== 0) big++;
  }
  if (Math.max(big, little) <= Math.max(1, bytes.length / 8, 4 * Math.min(big, little))) return;
  return big > little ? 'utf-16be' : 'utf-16le';
}

function decodeNarrow(bytes: Uint8Array): string {
  const end = bytes.indexOf(CTRL_Z);
  const text = end < 0 ? bytes : bytes.subarray(0, end);
  const isMarked = text[0] === 0xef && text[1] === 0xbb && text[2] === 0xbf;
  try {
    return new TextDecoder('utf-8', { fatal: !isMarked }).decode(text);
  } catch {
    return new TextDecoder('windows-1252').decode(text);
  }
}

function decodeCharacters(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (const littleEndian of [true, false]) {
    if (bytes.length >= 4 && view.getUint32(0, littleEndian) === BYTE_ORDER_MARK) {
      return decodeUtf32(view, littleEndian);
    }
  }
  const label = utf16Label(bytes);
  return label ? new TextDecoder(label).decode(bytes) : decodeNarrow(bytes);
}

/** The text with LF line ends and no marks, up to any Ctrl-Z. Undefined if it is not text. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const [text = ''] = decodeCharacters(bytes).split(String.fromCharCode(CTRL_Z));
  if (text.includes('\0')) return undefined;
  // A CRLF file that was converted once more has two CRs.
  return text.replaceAll('\ufeff', '').replace(/\r\r\n|\r\n?/g, '\n');
}
