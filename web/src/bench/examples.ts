// The programs of examples/, which the build puts into the bundle.
import type { Session } from '../session/session.ts';
import { languageOf, languagesFor, newProject, type Project, stem } from './project.ts';

export interface Example {
  /** The name of a machine, or of a language. */
  folder: string;
  name: string;
  text: string;
}

// The build writes the whole list wherever this name is used, so it is used only once.
declare const EXAMPLES: Example[];
const BUNDLED = EXAMPLES;

/** Examples with these names come first, in this order. */
const OPENERS = ['tour', 'hello', 'motor'];

function rank({ name }: Example): number {
  const index = OPENERS.indexOf(stem(name));
  return index < 0 ? OPENERS.length : index;
}

export function exampleId({ folder, name }: Example): string {
  return `${folder}/${name}`;
}

/** Those in a compiled language come before those in assembly. */
export function examplesFor({ languages }: Session, isa: string): Example[] {
  const isAssembly = ({ name }: Example): number =>
    Number(languageOf(languages, isa, name)?.has_mnemonics);
  const folders = [isa, ...languagesFor(languages, isa).map(({ name }) => name)];
  return BUNDLED.filter(
    ({ folder, name }) =>
      folders.includes(folder) &&
      languageOf(languages, isa, name)?.extensions.some((ending) => name.endsWith(ending)),
  ).sort((one, other) => isAssembly(one) - isAssembly(other) || rank(one) - rank(other));
}

export function exampleProject(isa: string, example: Example): Project {
  const { name, text } = example;
  return { ...newProject(isa, [{ name, text }]), example: exampleId(example) };
}

export function emptyProject(isa: string, extension: string): Project {
  return newProject(isa, [{ name: `main${extension}`, text: '' }]);
}

/** What a machine opens with. */
export function firstProject(session: Session, isa: string): Project {
  const [example] = examplesFor(session, isa);
  if (example) return exampleProject(isa, example);
  return emptyProject(isa, languagesFor(session.languages, isa)[0]?.extensions[0] ?? '');
}
