// Files on their way in and out of the browser.
import { decode, encode, type OpenedProgram } from '../../../clients/js/src/index.ts';
import { extension, newProject, type Project, type ProjectFile } from './project.ts';
import { decodeText } from './text.ts';

export const SNAPSHOT_EXTENSION = '.snapshot';
export const MAX_FILES = 64;

/** In base64, this much still fits into one message to the server. */
const MAX_MEGABYTES = 5;
const IMAGE_EXTENSION = /^\.(bin|hex|ihx|s19|s28|s37|srec|mot|dvm|exe|dbg)$/;

/** A source comes out as clean text, however it was saved. Anything else keeps its bytes. */
function projectFile(name: string, bytes: Uint8Array): ProjectFile {
  const text = IMAGE_EXTENSION.test(extension(name)) ? undefined : decodeText(bytes);
  return text === undefined ? { name, data: encode(bytes) } : { name, text };
}

export function checkLimits(files: File[]): void {
  if (files.length > MAX_FILES) {
    throw new Error(`a program can have ${MAX_FILES} files at most: choose fewer`);
  }
  if (files.reduce((sum, { size }) => sum + size, 0) > MAX_MEGABYTES * 2 ** 20) {
    throw new Error(`that is over ${MAX_MEGABYTES} MB: choose fewer or smaller files`);
  }
}

export async function readBytes(file: File): Promise<Uint8Array> {
  return new Uint8Array(await file.arrayBuffer());
}

export function readFiles(files: File[]): Promise<ProjectFile[]> {
  return Promise.all(files.map(async (file) => projectFile(file.name, await readBytes(file))));
}

export function openedProject({ name, isa, files }: OpenedProgram): Project {
  const contents = files.map((file) => projectFile(file.name, decode(file.data)));
  return newProject(isa, contents, name);
}

export function pickFiles(onPick: (files: File[]) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => onPick([...(input.files ?? [])]));
  input.click();
}

export function download({ name, text = '', data }: ProjectFile): void {
  const blob = new Blob([data ? decode(data) : text], { type: 'application/octet-stream' });
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
