// Numbers and times as the page writes them.

const LOCALE = 'en-GB';
const KILOBYTE = 1024;
const SIZE_UNITS = ['KB', 'MB', 'GB'];

export function hex(value: number, bits: number): string {
  const unsigned = value < 0 ? value + 2 ** bits : value;
  return unsigned
    .toString(16)
    .toUpperCase()
    .padStart(Math.ceil(bits / 4), '0');
}

export function address(value: number): string {
  return hex(value, 16);
}

export function count(value: number): string {
  return value.toLocaleString(LOCALE);
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function size(bytes: number): string {
  if (bytes < KILOBYTE) return plural(bytes, 'byte');
  const power = SIZE_UNITS.findLastIndex((_, index) => bytes >= KILOBYTE ** (index + 1));
  return `${Number((bytes / KILOBYTE ** (power + 1)).toFixed(1))} ${SIZE_UNITS[power]}`;
}

export function moment(seconds: number): string {
  return new Date(seconds * 1000).toLocaleString(LOCALE, {
    dateStyle: 'medium',
    timeStyle: 'short',
  });
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The server's messages start in lower case and have no full stop. */
export function sentence(message: string): string {
  return capitalised(message).replace(/(?<![.?!])$/, '.');
}

/** Joins the class names that are not switched off. */
export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
