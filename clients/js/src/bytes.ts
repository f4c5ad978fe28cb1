// Guest bytes travel as base64.

/** A string is taken as UTF-8. */
export function encode(contents: Uint8Array | string): string {
  const bytes = typeof contents === 'string' ? new TextEncoder().encode(contents) : contents;
  let binary = '';
  for (const byte of bytes) binary += String.fromCharCode(byte);
  return btoa(binary);
}

export function decode(data: string): Uint8Array<ArrayBuffer> {
  const binary = atob(data);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
