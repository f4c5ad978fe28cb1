// A project: the files in the editor, and all else that it takes to load them again.
import {
  type Breakpoint,
  type BuildOptions,
  encode,
  type File as WireFile,
  type Language,
  type Result,
} from '../../../clients/js/src/index.ts';

/** A source has `text`; an image has `data`, in base64. */
export interface ProjectFile {
  name: string;
  text?: string;
  data?: string;
}

/** A breakpoint on a line. It moves with the text, and outlives the VM. */
export interface Mark extends Pick<Breakpoint, 'enabled' | 'condition' | 'hit_count' | 'log'> {
  file: string;
  line: number;
}

export interface Project {
  name: string;
  isa: string;
  files: ProjectFile[];
  marks: Mark[];
  watches: string[];
  /** It has changes that exist nowhere but in this browser. */
  unsaved: boolean;
  /** The example that it started as. */
  example?: string;
  build?: BuildOptions;
  arguments?: string[];
  machineOptions?: Record<string, number>;
}

export type Program = Result<'vm.program'>;

export function stem(fileName: string): string {
  return fileName.replace(/(?<=.)\.[^.]*$/, '');
}

export function extension(fileName: string): string {
  return fileName.slice(stem(fileName).length).toLowerCase();
}

export function newProject(isa: string, files: ProjectFile[], name?: string): Project {
  name ??= stem(files[0]?.name ?? 'program');
  return { name, isa, files, marks: [], watches: [], unsaved: false };
}

export function wireFiles({ files }: Pick<Project, 'files'>): WireFile[] {
  return files.map(({ name, text = '', data }) => ({ name, data: data ?? encode(text) }));
}

/** Whether loading either would give the same VM. */
export function buildsAlike(one: Project, other: Project): boolean {
  const settings = (project: Project): string =>
    JSON.stringify([project.isa, project.build, project.arguments, project.machineOptions]);
  const sameFile = (file: ProjectFile, index: number): boolean => {
    const twin = other.files[index];
    return file.name === twin?.name && file.text === twin.text && file.data === twin.data;
  };
  return (
    settings(one) === settings(other) &&
    one.files.length === other.files.length &&
    one.files.every(sameFile)
  );
}

function ownSources(program: Program): ProjectFile[] {
  return program.sources
    .filter(({ library }) => !library)
    .map(({ name, text }) => ({ name, text }));
}

/** The project that a loaded program came from, as far as its debug information tells. */
export function projectOf(isa: string, program: Program): Project {
  return newProject(isa, ownSources(program), stem(program.name) || undefined);
}

/** Whether a loaded program came from this project's files, as far as it tells. */
export function cameFrom(program: Program, { files }: Project): boolean {
  const hasSource = ({ name, text }: ProjectFile): boolean =>
    files.some((file) => file.name === name && file.text?.trimEnd() === text?.trimEnd());
  if (files.length === 0) return ownSources(program).length === 0;
  if (files.every(({ data }) => data)) return files.some(({ name }) => name === program.name);
  return ownSources(program).length > 0 && ownSources(program).every(hasSource);
}

export function languagesFor(languages: Language[], isa: string): Language[] {
  return languages.filter(({ machines }) => machines.includes(isa));
}

/** A file that no language claims, such as a header, is taken to be in the machine's first. */
export function languageOf(languages: Language[], isa: string, file: string): Language | undefined {
  const candidates = languagesFor(languages, isa);
  return candidates.find(({ extensions }) => extensions.includes(extension(file))) ?? candidates[0];
}
