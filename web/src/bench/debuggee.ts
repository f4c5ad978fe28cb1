// This page's live picture of one VM, whoever controls it.
import {
  type Breakpoint,
  type Capability,
  type Client,
  type Events,
  failedWith,
  type Machine,
  type Method,
  type Params,
  type Result,
  type State,
  type Vm,
} from '../../../clients/js/src/index.ts';
import type { Session } from '../session/session.ts';
import { report } from '../ui/notices.tsx';
import { Store } from '../ui/store.ts';
import type { Program } from './project.ts';
import { Transcript } from './transcript.ts';

type VmParams<M extends Method> = Omit<Params<M>, 'vm'>;
type Arguments<M extends Method> = object extends VmParams<M> ? [VmParams<M>?] : [VmParams<M>];

const POLL_MS = 200;
const LEASE_RENEWAL_MS = 10_000;
const KEPT_LOG_LINES = 500;

/** While one page gives way to another, two may share the connection's subscription to a VM. */
const attached = new Set<Debuggee>();

export class Debuggee {
  readonly info: Store<Vm>;
  readonly state: Store<State>;
  readonly program: Store<Program>;
  readonly breakpoints = new Store<Breakpoint[]>([]);
  /** Rises whenever anything in the VM may have changed. */
  readonly revision = new Store(0);
  /** The frame of the call stack that the views show. */
  readonly frame = new Store(0);
  readonly log = new Store<string[]>([]);
  /** How much of a load has reached the board, from 0 to 1. */
  readonly progress = new Store<number | undefined>(undefined);
  /** The VM was destroyed, or is no longer shared. */
  readonly gone = new Store(false);
  readonly transcript = new Transcript();
  readonly machine: Machine;
  /** The registers before the latest change of state. */
  earlierRegisters: State['registers'];

  readonly #client: Client;
  readonly #cleanups: (() => void)[];
  /** How many calls that move the VM are under way. */
  #awaited = 0;
  #polling = false;

  static async attach(session: Session, vm: string): Promise<Debuggee> {
    const { client } = session;
    const [info, state, program] = await Promise.all([
      client.call('vm.info', { vm }),
      client.call('vm.state', { vm }),
      client.call('vm.program', { vm }),
    ]);
    const debuggee = new Debuggee(session, info, state, program);
    try {
      await debuggee.#subscribe();
    } catch (error) {
      debuggee.detach();
      throw error;
    }
    return debuggee;
  }

  private constructor(session: Session, info: Vm, state: State, program: Program) {
    this.#client = session.client;
    this.machine = session.machine(info.isa);
    this.info = new Store(info);
    this.state = new Store(state);
    this.program = new Store(program);
    this.earlierRegisters = state.registers;
    attached.add(this);
    const timers = [
      setInterval(() => this.#poll(), POLL_MS),
      setInterval(() => this.#renewLease(), LEASE_RENEWAL_MS),
    ];
    this.#cleanups = [
      () => timers.forEach(clearInterval),
      session.watch(['vms'], () => this.#behindTheScenes(this.readInfo())),
      ...this.#listen(),
    ];
  }

  get id(): string {
    return this.info.value.vm;
  }

  get controllable(): boolean {
    return ['control', 'owner'].includes(this.info.value.access) && !this.gone.value;
  }

  can(capability: Capability): boolean {
    return this.info.value.capabilities.includes(capability);
  }

  call<M extends Method>(method: M, ...[params]: Arguments<M>): Promise<Result<M>> {
    return this.#client.call<Method>(method, { ...params, vm: this.id });
  }

  /** Waits for a call that moves the VM, and shows it running if that takes a while. */
  async follow(call: Promise<State>): Promise<State> {
    this.#awaited++;
    try {
      const state = await call;
      this.#take(state);
      return state;
    } finally {
      this.#awaited--;
    }
  }

  /** Waits for a call that changes memory, and has the views read it again. */
  async edit(call: Promise<unknown>): Promise<void> {
    await call;
    await this.#readState();
  }

  /** Reads everything afresh, as after a load, a reset or a restore. */
  async reread(): Promise<void> {
    const [program] = await Promise.all([
      this.call('vm.program'),
      this.call('console.read').then((output) => this.transcript.replace(output)),
    ]);
    this.log.value = [];
    this.progress.value = undefined;
    this.program.value = program;
    await Promise.all([this.readBreakpoints(), this.#readState()]);
    this.earlierRegisters = this.state.value.registers;
  }

  async readBreakpoints(): Promise<void> {
    this.breakpoints.value = (await this.call('break.list')).breakpoints;
  }

  async readInfo(): Promise<void> {
    this.info.value = await this.call('vm.info');
  }

  detach(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
    attached.delete(this);
    if ([...attached].some(({ id }) => id === this.id)) return;
    // The subscription may have ended already, with the VM or the socket.
    this.call('vm.unsubscribe').catch(() => {});
  }

  #listen(): (() => void)[] {
    const on = <E extends Extract<keyof Events, `vm.${string}` | 'console.output'>>(
      event: E,
      listener: (params: Events[E]) => void,
    ): (() => void) =>
      this.#client.on(event, (params) => params.vm === this.id && listener(params));
    return [
      on('vm.stopped', (state) => this.#take(state)),
      on('vm.changed', (change) => this.#changedByOther(change)),
      on('vm.closed', () => (this.gone.value = true)),
      on('vm.progress', ({ done, total }) => {
        this.progress.value = done < total ? done / total : undefined;
      }),
      on('vm.log', ({ messages, dropped }) => {
        const gap = dropped ? [`(${dropped} more were dropped)`] : [];
        this.log.value = [...this.log.value, ...messages, ...gap].slice(-KEPT_LOG_LINES);
      }),
      on('console.output', (output) => this.transcript.append(output)),
      this.#client.on('link', (link) => {
        if (link === 'open') this.#behindTheScenes(this.#subscribe());
      }),
    ];
  }

  async #subscribe(): Promise<void> {
    await this.call('vm.subscribe', { output: 'latest' });
    await Promise.all([this.reread(), this.readInfo()]);
  }

  #changedByOther({ change, state }: Events['vm.changed']): void {
    if (!this.#take(state) && change === 'memory') this.revision.value++;
    if (change === 'program') this.#behindTheScenes(this.reread());
    if (change === 'breakpoints') this.#behindTheScenes(this.readBreakpoints());
  }

  async #readState(): Promise<void> {
    if (!this.#take(await this.call('vm.state'))) this.revision.value++;
  }

  // A stop arrives twice, as an answer and as a notification. Gives whether this one is news.
  #take(state: State): boolean {
    const old = this.state.value;
    if (JSON.stringify(state) === JSON.stringify(old)) return false;
    if (state.steps !== old.steps) this.frame.value = 0;
    this.earlierRegisters = old.registers;
    this.state.value = state;
    this.revision.value++;
    if (state.status === 'running') return true;

    this.transcript.cut(state.output_end);
    if (state.output_end > this.transcript.end) this.#behindTheScenes(this.#catchUp());
    if (state.breakpoint) this.#behindTheScenes(this.readBreakpoints());
    return true;
  }

  async #catchUp(): Promise<void> {
    this.transcript.append(await this.call('console.read', { offset: this.transcript.end }));
  }

  #poll(): void {
    const moving = this.#awaited > 0 || this.state.value.status === 'running';
    if (!moving || this.#polling || this.gone.value || document.hidden) return;
    this.#polling = true;
    const poll = this.call('vm.state').then((state) => this.#take(state));
    this.#behindTheScenes(poll.finally(() => (this.#polling = false)));
  }

  // A board stays with whoever has it on screen, and goes back to the pool from a forgotten tab.
  #renewLease(): void {
    const holding = this.info.value.board && this.state.value.status !== 'lost';
    if (holding && this.controllable && !document.hidden) {
      this.#behindTheScenes(this.call('board.renew'));
    }
  }

  // The page shows a dropped link by itself, and everything is read again when it is back.
  #behindTheScenes(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (failedWith(error, 'not_found')) this.gone.value = true;
      else if (!failedWith(error, 'disconnected', 'cancelled')) report(error);
    });
  }
}
