// A project and the VM that runs it. Typing only checks the text: it is loaded when the user next
// runs or steps, so that a stray key does not end a debugging session.
import { type Diagnostic, failedWith } from '../../../clients/js/src/index.ts';
import type { Session } from '../session/session.ts';
import { announce, report } from '../ui/notices.tsx';
import { Store } from '../ui/store.ts';
import type { Debuggee } from './debuggee.ts';
import { marksOf, samePlace, sendMarks } from './marks.ts';
import { buildsAlike, cameFrom, type Mark, type Project, projectOf, wireFiles } from './project.ts';

export interface Place {
  file: string;
  line?: number;
  /** With a column, the cursor and the focus go there too. */
  column?: number;
}

const CHECK_DELAY_MS = 400;

export abstract class Workbench {
  readonly debuggee = new Store<Debuggee | undefined>(undefined);
  /** The project as it was when the VM was loaded from it. */
  readonly loaded = new Store<Project | undefined>(undefined);
  readonly diagnostics = new Store<Diagnostic[]>([]);
  /** Rises when a build that the user asked for fails. */
  readonly failedBuilds = new Store(0);
  /** Where the editor should look. */
  readonly shown = new Store<Place | undefined>(undefined);
  /** Where its cursor is. */
  cursor?: Required<Omit<Place, 'column'>>;

  /** The end of the queue that `inTurn` adds to. */
  #turn: Promise<unknown> = Promise.resolve();
  #checkTimer?: number;
  #loading = false;
  #unwatch: (() => void)[] = [];

  constructor(
    readonly session: Session,
    readonly project: Store<Project>,
  ) {}

  /** Gives a VM that the project can be loaded into. */
  protected abstract provide(project: Project): Promise<Debuggee>;

  /** The VM holds the text that the editor shows. */
  get current(): boolean {
    const loaded = this.loaded.value;
    return !!loaded && buildsAlike(loaded, this.project.value);
  }

  /** Runs `work` after all that was asked for before it. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  change(changes: Partial<Project>): void {
    const before = this.project.value;
    const after = { ...before, ...changes };
    this.project.value = after;
    if (buildsAlike(before, after)) return;
    clearTimeout(this.#checkTimer);
    this.#checkTimer = window.setTimeout(() => void this.#check(), CHECK_DELAY_MS);
  }

  /** `marks` are the file's, where the edit has left them. */
  edit(name: string, text: string, marks: Mark[]): void {
    const project = this.project.value;
    this.change({
      files: project.files.map((file) => (file.name === name ? { name, text } : file)),
      marks: [...project.marks.filter(({ file }) => file !== name), ...marks],
      unsaved: true,
    });
  }

  /** Replaces the mark on a line, with nothing if `update` gives that. */
  updateMark(
    place: Pick<Mark, 'file' | 'line'>,
    update: (old: Mark | undefined) => Mark | undefined,
  ): Promise<void> {
    return this.inTurn(async () => {
      const before = this.project.value.marks;
      const mark = update(before.find((other) => samePlace(place, other)));
      const marks = [
        ...before.filter((other) => !samePlace(place, other)),
        ...(mark ? [mark] : []),
      ];
      const debuggee = this.debuggee.value;
      if (debuggee && this.current) await sendMarks(debuggee, marks);
      else this.change({ marks });
    });
  }

  toggleMark(place: Pick<Mark, 'file' | 'line'>): Promise<void> {
    return this.updateMark(place, (old) => (old ? undefined : { ...place, enabled: true }));
  }

  /** Loads the project unless the VM has it. Gives nothing if it does not build. Use `inTurn`. */
  async ready(): Promise<Debuggee | undefined> {
    const debuggee = this.debuggee.value;
    if (debuggee && this.current && debuggee.state.value.status !== 'lost') return debuggee;
    this.#loading = true;
    try {
      return await this.#load(this.project.value);
    } catch (error) {
      if (!failedWith(error, 'build_failed')) throw error;
      this.diagnostics.value = error.data.diagnostics ?? [];
      this.failedBuilds.value++;
      return undefined;
    } finally {
      this.#loading = false;
    }
  }

  async #load(project: Project): Promise<Debuggee> {
    if (project.files.length === 0) throw new Error('there is nothing to load: open a file first');
    const debuggee = await this.provide(project);
    const { diagnostics } = await debuggee.call('vm.load', {
      files: wireFiles(project),
      options: project.build,
      arguments: project.arguments,
    });
    this.diagnostics.value = diagnostics;
    await debuggee.reread();
    if (debuggee.can('breakpoints')) await sendMarks(debuggee, project.marks).catch(report);
    this.loaded.value = project;
    this.#takeMarks(debuggee);
    return debuggee;
  }

  async #check(): Promise<void> {
    const project = this.project.value;
    if (project.files.length === 0) return;
    const params = { isa: project.isa, files: wireFiles(project), options: project.build };
    // Any other failure shows when the user runs the program.
    const diagnostics = await this.session.client.call('program.build', params).then(
      (built) => built.diagnostics,
      (error: unknown) => (failedWith(error, 'build_failed') ? error.data.diagnostics : undefined),
    );
    if (diagnostics && buildsAlike(project, this.project.value)) {
      this.diagnostics.value = diagnostics;
    }
  }

  /** Puts another project in the editor. */
  protected replace(project: Project): void {
    this.diagnostics.value = [];
    this.shown.value = undefined;
    this.project.value = project;
  }

  /** Puts the VM's own sources in the editor. */
  protected adopt(debuggee: Debuggee): void {
    const project = projectOf(debuggee.machine.name, debuggee.program.value);
    const { name, watches, machineOptions, files } = this.project.value;
    const revised = files[0]?.name === project.files[0]?.name;
    this.replace({ ...project, machineOptions, ...(revised && { name, watches, unsaved: true }) });
    this.loaded.value = this.project.value;
    this.#takeMarks(debuggee);
  }

  /** Lets go of the VM, and takes this one in its place. */
  protected hold(debuggee: Debuggee | undefined): void {
    for (const stop of this.#unwatch.splice(0)) stop();
    this.debuggee.value?.detach();
    this.loaded.value = undefined;
    this.debuggee.value = debuggee;
    if (!debuggee) return;
    this.#unwatch = [
      debuggee.breakpoints.watch(() => this.#takeMarks(debuggee)),
      debuggee.program.watch(() => this.#programChanged(debuggee)),
      debuggee.gone.watch(() => this.hold(undefined)),
    ];
  }

  #takeMarks(debuggee: Debuggee): void {
    if (!this.current || !debuggee.can('breakpoints')) return;
    const marks = marksOf(debuggee.breakpoints.value);
    if (JSON.stringify(marks) !== JSON.stringify(this.project.value.marks)) this.change({ marks });
  }

  // Somebody else may have loaded something. Edits that are not loaded yet stay in the editor.
  #programChanged(debuggee: Debuggee): void {
    const loaded = this.loaded.value;
    const program = debuggee.program.value;
    if (this.#loading || !loaded || cameFrom(program, loaded)) return;
    if (cameFrom(program, this.project.value)) {
      this.loaded.value = this.project.value;
    } else if (this.current) {
      this.adopt(debuggee);
      announce(`The editor now shows ${program.name}, as the VM has it.`);
    } else {
      this.loaded.value = undefined;
    }
  }
}
