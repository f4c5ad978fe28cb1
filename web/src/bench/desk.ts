// The user's own debugger. Its draft stays in the browser, and it keeps to one VM of its own.
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';

import { failedWith, type Params, type Vm } from '../../../clients/js/src/index.ts';
import type { Session } from '../session/session.ts';
import { report } from '../ui/notices.tsx';
import { recall, remember, rememberedStore } from '../ui/storage.ts';
import type { Store } from '../ui/store.ts';
import { Debuggee } from './debuggee.ts';
import { firstProject } from './examples.ts';
import { cameFrom, type Project } from './project.ts';
import { Workbench } from './workbench.ts';

/** Unsaved work that something else took the place of. */
export interface ShelvedDraft {
  project: Project;
  shelved: number;
}

const MAX_SHELVED_DRAFTS = 10;
const VM_NAME_PREFIX = 'Browser ';

/** The name of this browser's VM, by which it finds that again. */
function vmName(): string {
  const name = recall<string>('vm-name') ?? VM_NAME_PREFIX + Math.random().toString(36).slice(2, 6);
  remember('vm-name', name);
  return name;
}

export class Desk extends Workbench {
  /** The board to run on, or '' for the simulator. */
  readonly board: Store<string>;
  /** Newest first. The page calls them earlier drafts. */
  readonly shelf: Store<ShelvedDraft[]>;
  /** What the VM was made with: another machine, board or option takes a new VM. */
  readonly #recipe: Store<string>;
  readonly #vmName = vmName();

  constructor(session: Session) {
    const key = (name: string): string => `${name}:${session.identity.user}`;
    const first = firstProject(session, session.machines[0]?.name ?? '');
    super(session, rememberedStore(key('draft'), first));
    this.board = rememberedStore(key('board'), '');
    this.shelf = rememberedStore<ShelvedDraft[]>(key('shelf'), []);
    this.#recipe = rememberedStore(key('recipe'), '');
    if (!session.machines.some(({ name }) => name === this.project.value.isa)) this.replace(first);
  }

  /** Takes up the VM of the last visit where it was, but paused; or else loads the draft. */
  start(): Promise<unknown> {
    return this.inTurn(async () => {
      if (this.debuggee.value) return;
      const vm = (await this.#ownVms()).find(({ name }) => name === this.#vmName);
      if (vm && this.#fits(vm, this.project.value)) await this.#resume(vm);
      await this.#readyAnywhere();
    });
  }

  open(project: Project): Promise<unknown> {
    if (project.isa !== this.project.value.isa) this.board.value = '';
    this.replace(project);
    this.loaded.value = undefined;
    return this.inTurn(async () => {
      // A load keeps watchpoints and breakpoints on addresses, but those were another program's.
      const held = this.debuggee.value;
      if (held?.breakpoints.value.length && held.state.value.status !== 'lost') {
        await held.call('break.clear');
      }
      await this.#readyAnywhere();
    });
  }

  runOn(board: string): Promise<unknown> {
    this.board.value = board;
    this.loaded.value = undefined;
    return this.inTurn(() => this.#readyAnywhere());
  }

  /** Has `restore` put a snapshot of this machine into the VM, and shows the sources in it. */
  restore(isa: string, restore: (debuggee: Debuggee) => Promise<unknown>): Promise<void> {
    return this.inTurn(async () => {
      this.board.value = '';
      const debuggee = await this.provide({ ...this.project.value, isa });
      this.loaded.value = undefined;
      await restore(debuggee);
      await debuggee.reread();
      if (cameFrom(debuggee.program.value, this.project.value)) {
        this.loaded.value = this.project.value;
      } else {
        this.adopt(debuggee);
      }
    });
  }

  protected override replace(project: Project): void {
    const old = this.project.value;
    const others = this.shelf.value.filter(
      (draft) => draft.project !== project && !(old.unsaved && draft.project.files === old.files),
    );
    const shelved = old.unsaved ? [{ project: old, shelved: Date.now() / 1000 }] : [];
    this.shelf.value = [...shelved, ...others].slice(0, MAX_SHELVED_DRAFTS);
    super.replace(project);
  }

  protected async provide(project: Project): Promise<Debuggee> {
    const held = this.debuggee.value;
    if (held && this.#fits({ ...held.info.value, status: held.state.value.status }, project)) {
      return held;
    }
    this.hold(undefined);
    const { client } = this.session;
    const mine = (await this.#ownVms()).filter(({ name }) => name === this.#vmName);
    let vm = mine.find((candidate) => this.#fits(candidate, project));
    for (const other of mine) if (other !== vm) await client.call('vm.destroy', { vm: other.vm });
    vm ??= await this.#create(project);
    const debuggee = await Debuggee.attach(this.session, vm.vm);
    this.hold(debuggee);
    return debuggee;
  }

  async #resume({ vm }: Vm): Promise<void> {
    const debuggee = await Debuggee.attach(this.session, vm);
    this.hold(debuggee);
    if (debuggee.state.value.status === 'running') await debuggee.follow(debuggee.call('vm.pause'));
    if (!cameFrom(debuggee.program.value, this.project.value)) return;
    this.loaded.value = this.project.value;
    await debuggee.readBreakpoints();
  }

  // A board that is taken or unplugged must not leave the user with nothing to run on.
  async #readyAnywhere(): Promise<void> {
    try {
      await this.ready();
    } catch (error) {
      if (!this.board.value || failedWith(error, 'disconnected')) throw error;
      report(error);
      this.board.value = '';
      await this.ready();
    }
  }

  #wanted({ isa, machineOptions }: Project): Params<'vm.create'> {
    const board = this.board.value || undefined;
    return { name: this.#vmName, isa, board, options: machineOptions };
  }

  #fits(vm: Vm, project: Project): boolean {
    const recipe = JSON.stringify(this.#wanted(project));
    return vm.status !== 'lost' && vm.isa === project.isa && this.#recipe.value === recipe;
  }

  async #ownVms(): Promise<Vm[]> {
    const { vms } = await this.session.client.call('vm.list');
    return vms.filter(({ owner }) => owner === this.session.identity.user);
  }

  // Every computer in a laboratory leaves a VM behind. At the quota, one of those makes room.
  async #create(project: Project): Promise<Vm> {
    const { client } = this.session;
    const wanted = this.#wanted(project);
    const vm = await client.call('vm.create', wanted).catch(async (error: unknown) => {
      if (!failedWith(error, 'limit') || error.data.limit !== 'vms') throw error;
      const vms = await this.#ownVms();
      const left = vms.find(({ name, asleep }) => asleep && name.startsWith(VM_NAME_PREFIX));
      if (!left)
        throw new Error("the limit 'vms' is reached: end a VM on the VMs page, then press Run");
      await client.call('vm.destroy', { vm: left.vm });
      return client.call('vm.create', wanted);
    });
    this.#recipe.value = JSON.stringify(wanted);
    return vm;
  }
}

export const DeskContext = createContext<Desk | undefined>(undefined);

export function useDesk(): Desk {
  return useContext(DeskContext) as Desk;
}
