// Generated from protocol/rpc/openrpc.json by `node clients/js/generate.mjs`. Do not edit.

export type Nothing = Record<string, never>;

/** No control characters. */
export type Name = string;

export type Bytes = string;

export type File = {
  /** Its extension tells the format or language. */
  name: string;
  data: Bytes;
  /** Where a raw image goes. */
  address?: number;
};

export type Files = File[];

export type BuildOptions = {
  optimise?: boolean;
  /** ISO C's `/`, `%` and `>>` for signed operands. */
  signed_division?: boolean;
  /** `NAME` or `NAME=TEXT`. */
  defines?: string[];
};

export type Diagnostic = {
  severity: 'error' | 'warning' | 'note';
  file: string;
  /** From 1; 0 in a binary file. */
  line: number;
  /** In characters, from 1; 0 in a binary file. */
  column: number;
  message: string;
  /** The line's text. */
  excerpt: string;
};

export type Status = 'paused' | 'running' | 'waiting' | 'halted' | 'faulted' | 'lost';

export type State = {
  vm: string;
  status: Status;
  /** What last changed the status: `create`, `load`, `reset`, `restore`, `edit`, `run`, `step`, `until`, `pause`, `max_steps`, `breakpoint`, `watchpoint`, `condition_error`, `history_start`, `input`, `halt`, `fault` or `lost`. More may come. */
  reason: string;
  /** Guest instructions since the load. */
  steps: number;
  registers: Record<string, number>;
  /** Once halted. */
  exit_code?: number;
  /** Once faulted. */
  fault?: {
    kind: string;
    message: string;
    /** The specification's number for it. */
    code?: number;
  };
  /** Why a condition failed, or the board was lost. */
  message?: string;
  /** The one that stopped it. */
  breakpoint?: number;
  /** The access that set off a watchpoint. */
  access?: { space: string; address: number; pc: number; before: number; after: number };
  /** Where the PC is, if the program has debug information. */
  file?: string;
  line?: number;
  function?: string;
  /** On a machine that runs in scans. */
  scans?: number;
  /** Virtual time. */
  time_us: number;
  /** The earliest step that history reaches. */
  first_step: number;
  /** The latest. */
  last_step: number;
  /** Console bytes since the load. It falls when the VM goes back. */
  output_end: number;
  /** The quota that is slowing the VM. */
  throttled?: string;
};

/** A state, with the build's warnings. */
export type LoadedState = {
  vm: string;
  status: Status;
  /** What last changed the status: `create`, `load`, `reset`, `restore`, `edit`, `run`, `step`, `until`, `pause`, `max_steps`, `breakpoint`, `watchpoint`, `condition_error`, `history_start`, `input`, `halt`, `fault` or `lost`. More may come. */
  reason: string;
  /** Guest instructions since the load. */
  steps: number;
  registers: Record<string, number>;
  /** Once halted. */
  exit_code?: number;
  /** Once faulted. */
  fault?: {
    kind: string;
    message: string;
    /** The specification's number for it. */
    code?: number;
  };
  /** Why a condition failed, or the board was lost. */
  message?: string;
  /** The one that stopped it. */
  breakpoint?: number;
  /** The access that set off a watchpoint. */
  access?: { space: string; address: number; pc: number; before: number; after: number };
  /** Where the PC is, if the program has debug information. */
  file?: string;
  line?: number;
  function?: string;
  /** On a machine that runs in scans. */
  scans?: number;
  /** Virtual time. */
  time_us: number;
  /** The earliest step that history reaches. */
  first_step: number;
  /** The latest. */
  last_step: number;
  /** Console bytes since the load. It falls when the VM goes back. */
  output_end: number;
  /** The quota that is slowing the VM. */
  throttled?: string;
  diagnostics: Diagnostic[];
};

/** What a VM's target can do beside loading, running and the console. */
export type Capability =
  | 'step'
  | 'breakpoints'
  | 'memory'
  | 'watch_writes'
  | 'watch_reads'
  | 'history'
  | 'profile'
  | 'snapshots';

export type Access = 'none' | 'watch' | 'control' | 'owner';

export type Vm = {
  vm: string;
  name: string;
  isa: string;
  status: Status;
  steps: number;
  /** Its main file. */
  program?: string;
  board?: string;
  /** A user's id. */
  owner: string;
  owner_name: string;
  access: Access;
  capabilities: Capability[];
  /** It is on disk, and wakes on use. */
  asleep: boolean;
  /** Shown to its owner. */
  shares?: { user: string; name: string; access: Access }[];
};

export type Machine = {
  name: string;
  title: string;
  credit: string;
  word_size: number;
  scans: boolean;
  data_space: string;
  registers: { name: string; bits: number; signed: boolean; help: string }[];
  options: { name: string; min: number; max: number; default: number; help: string }[];
  spaces: { name: string; size: number; help: string }[];
  latches: {
    name: string;
    space: string;
    address: number;
    bits: number;
    input: boolean;
    output: boolean;
  }[];
  mnemonics: Word[];
  /** It has an operand stack. */
  has_operands: boolean;
};

export type Word = { name: string; help: string };

export type Language = {
  name: string;
  title: string;
  machines: string[];
  extensions: string[];
  line_comment?: string;
  block_comment?: string[];
  ignores_case: boolean;
  /** The machine's mnemonics are words of the language. */
  has_mnemonics: boolean;
  keywords: Word[];
};

export type Instruction = {
  address: number;
  data: Bytes;
  text: string;
  flow: 'next' | 'jump' | 'branch' | 'call' | 'return' | 'halt' | 'invalid';
  target?: number;
  label?: string;
  file?: string;
  line?: number;
};

export type Frame = {
  pc: number;
  function?: string;
  /** Of the PC from the function's start. */
  offset?: number;
  file?: string;
  line?: number;
  /** The file is the tool chain's own. */
  library?: boolean;
};

export type Value = {
  name: string;
  /** Names it again, for vm.evaluate, vars.set and vars.children. */
  expression: string;
  type: string;
  /** As a debugger shows it. */
  text: string;
  number?: number;
  assignable: boolean;
  space?: string;
  address?: number;
  size?: number;
  children: number;
  role: 'plain' | 'argument' | 'input' | 'output';
};

export type BreakKind = 'code' | 'write' | 'read' | 'access' | 'change';

export type Breakpoint = {
  breakpoint: number;
  kind: BreakKind;
  enabled: boolean;
  /** False while the loaded program has no such place. */
  placed: boolean;
  space?: string;
  address?: number;
  length?: number;
  file?: string;
  /** Where it is placed, or else the line that was asked for. */
  line?: number;
  symbol?: string;
  condition?: string;
  hit_count?: number;
  log?: string;
  temporary: boolean;
  hits: number;
};

/** A box of a ladder diagram. A rung has depth 0, and a group's members follow it, one deeper. */
export type Element = {
  /** `RUNG`, `SERIES`, `PARALLEL` or the element's keyword. */
  kind: string;
  label: string;
  detail: string;
  /** The variable that says whether power left it in the last scan, or empty. */
  power: string;
  /** The variable that it reads or writes, or empty. */
  variable: string;
  depth: number;
  line: number;
};

export type Output = {
  data: Bytes;
  /** Of the first byte. */
  offset: number;
  /** The offset to read from next. */
  next: number;
  /** Bytes that were skipped before these. */
  dropped: number;
};

export type Board = {
  name: string;
  status: 'connecting' | 'ready' | 'offline' | 'set_aside';
  /** Why it is not ready. */
  message?: string;
  driver: string;
  /** Shown to administrators. */
  device?: string;
  /** What its firmware calls it. */
  model?: string;
  machines: string[];
  tags: string[];
  capabilities: Capability[];
  /** The guests' devices that are real hardware. */
  devices: string[];
  /** Of a guest's memory that it holds at a time. */
  memory_bytes: number;
  /** Differs after each start of the board. */
  boot?: number;
  /** Bytes that its firmware has never used. */
  stack_spare?: number;
  holder?: {
    /** The user, where the caller may know. */
    name?: string;
    vm?: string;
    job?: string;
    /** In seconds since 1970. */
    since: number;
  };
  /** Requests in the queue that it could serve. */
  waiting: number;
  statistics: {
    requests: number;
    retries: number;
    bad_frames: number;
    bytes_sent: number;
    bytes_received: number;
    /** Pages that the board fetched or wrote back. */
    pages: number;
    reconnects: number;
    round_trip_us: number;
  };
};

export type Role = 'student' | 'teacher' | 'admin';

/** What a token may do, within its user's role. */
export type Scope = 'read' | 'run' | 'files' | 'boards' | 'jobs' | 'manage';

export type User = { user: string; name: string; role: Role; room?: string };

export type Identity = { user: string; name: string; role: Role; room?: string; scopes: Scope[] };

export type Issued = {
  /** Shown only now. */
  token: string;
  user: string;
  name: string;
};

export type Token = {
  id: string;
  name: string;
  scopes: Scope[];
  /** In seconds since 1970. */
  created: number;
  /** In seconds since 1970. */
  expires?: number;
};

/** In a limit, 0 means none. */
export type Quota = {
  vms?: number;
  /** Of all VMs, history included. */
  memory_bytes?: number;
  /** Of each VM. */
  history_bytes?: number;
  /** Of saved programs, snapshots and jobs. */
  stored_bytes?: number;
  instructions_per_second?: number;
  output_bytes_per_second?: number;
  connections?: number;
  requests_per_second?: number;
  /** Held at once. */
  boards?: number;
  /** Of a room. */
  users?: number;
};

export type Room = {
  room: string;
  name: string;
  /** A user's name. */
  teacher: string;
  students: number;
  /** Its join link works. */
  open: boolean;
  /** When the join link stops working. In seconds since 1970. */
  expires?: number;
  /** The VM that the teacher is showing to all. */
  shown?: string;
  /** For a student: their hand is up. */
  asking?: boolean;
};

export type Invitation = {
  room: string;
  /** Shown only now. The join link is the server's address with `#join=CODE`. */
  code: string;
};

export type SavedProgram = {
  name: string;
  isa: string;
  version: number;
  /** In seconds since 1970. */
  saved: number;
  size: number;
};

export type OpenedProgram = { name: string; isa: string; version: number; files: Files };

export type Topic = 'vms' | 'boards' | 'room' | 'jobs';

/** Names and their values. */
export type Numbers = Record<string, number>;

/** A point of a timeline, with one of `scan` and `ms`. */
export type Moment = {
  /** After this many scans. */
  scan?: number;
  /** After the scan that takes the guest's time this far. */
  ms?: number;
  /** Checked first. */
  expect?: Numbers;
  set?: Numbers;
  /** For the console. */
  input?: string;
};

/** Without `fault` the guest must not fault. With nothing at all, it must exit with 0. */
export type Expectation = {
  output?: Bytes;
  /** Compare `output` byte for byte, even where it is text. */
  exact?: boolean;
  /** A line for each line of the output, with the wildcards `*`, `?` and `[0-9]`; a line `...` stands for any lines. */
  pattern?: string;
  exit_code?: number;
  /** A fault's kind. */
  fault?: string;
  registers?: Numbers;
  /** By expression. */
  variables?: Numbers;
  memory?: { space?: string; address: number; data: Bytes }[];
};

/** One test case. */
export type JobSpec = {
  name: string;
  isa: string;
  files: Files;
  entry?: number;
  options?: BuildOptions;
  machine_options?: Numbers;
  arguments?: string[];
  /** The whole of the console input. */
  input?: Bytes;
  /** Assigned before the start. */
  set?: Numbers;
  /** Run on this board. */
  board?: string;
  /** Run on any board that has all of these tags; `[]` for any board. */
  tags?: Name[];
  /** How long it may wait. */
  queue_seconds?: number;
  /** How long it may run. */
  run_ms?: number;
  max_steps?: number;
  /** For a machine that scans. The job ends with the last. */
  timeline?: Moment[];
  expect?: Expectation;
  /** On the simulator only. */
  coverage?: boolean;
  /** Run on a board and on the simulator, and fail where they differ. `timeline` and `expect` are not used. */
  compare?: boolean;
  /** With `compare`: the most instructions between two looks. */
  stride?: number;
};

/** `failed` is the fault of the test, and `error` that of the farm. */
export type JobStatus = 'queued' | 'running' | 'passed' | 'failed' | 'error' | 'cancelled';

export type JobResult = {
  failures: {
    kind:
      | 'build'
      | 'fault'
      | 'limit'
      | 'output'
      | 'exit_code'
      | 'register'
      | 'variable'
      | 'memory'
      | 'difference';
    message: string;
    /** Lines that start with `-` were expected, and those with `+` came. */
    diff?: string;
  }[];
  state?: State;
  /** Its first 16 KiB. */
  output?: Bytes;
  /** Of the first wrong byte of output. */
  wrong_offset?: number;
  /** With `compare`: the one after which the two differ. */
  instruction?: Instruction;
  diagnostics?: Diagnostic[];
  /** For lcov. */
  coverage?: string;
};

export type Job = {
  job: string;
  name: string;
  suite?: string;
  owner: string;
  owner_name: string;
  isa: string;
  status: JobStatus;
  /** Why it did not pass. */
  message?: string;
  /** The board or tags that it asked for. */
  wants?: string;
  board?: string;
  /** Where it ran, in a farm of several. */
  host?: string;
  /** How often it was started. */
  attempts: number;
  /** In seconds since 1970. */
  submitted: number;
  /** In seconds since 1970. */
  finished?: number;
  duration_ms?: number;
  steps?: number;
  /** Only from job.result. */
  result?: JobResult;
};

export type Host = {
  name: string;
  online: boolean;
  boards: {
    name: string;
    status: 'connecting' | 'ready' | 'offline' | 'set_aside';
    tags: string[];
    machines: string[];
    held: boolean;
  }[];
};

export type ErrorKind =
  | 'parse'
  | 'invalid_request'
  | 'unknown_method'
  | 'invalid_params'
  | 'internal'
  | 'unauthenticated'
  | 'forbidden'
  | 'not_found'
  | 'bad_state'
  | 'limit'
  | 'build_failed'
  | 'bad_expression'
  | 'bad_snapshot'
  | 'unsupported'
  | 'board'
  | 'conflict'
  | 'storage'
  | 'cancelled';

export interface Methods {
  /** Gives this document. */
  'rpc.discover': { params: Record<string, never>; result: Record<string, unknown> };
  /** Shows a token for the rest of the connection, or of the POST's batch. */
  'auth.login': { params: { token: string }; result: Identity };
  /** Says who the caller is. */
  'auth.whoami': { params: Record<string, never>; result: Identity };
  /** Gives the version, the machines and the limits. */
  'server.info': {
    params: Record<string, never>;
    result: {
      version: string;
      machines: string[];
      limits: Record<string, number>;
      /** Where its users reach it, if that is configured. */
      public_url?: string;
    };
  };
  /** Does nothing. */
  'server.ping': { params: Record<string, never>; result: Nothing };
  /** Describes every machine and language. */
  'server.machines': {
    params: Record<string, never>;
    result: { machines: Machine[]; languages: Language[] };
  };
  /** Asks for server.changed on these topics, in place of any earlier ones. */
  'server.watch': { params: { topics: Topic[] }; result: Nothing };
  /** Copies the state database, while it is in use, into the state directory's `backups` folder. */
  'server.backup': { params: Record<string, never>; result: { path: string; size: number } };
  /** Names the machines that fit these files best. */
  'program.guess': { params: { files: Files }; result: { machines: string[] } };
  /** Builds files without loading them. */
  'program.build': {
    params: {
      /** A machine's name, from server.info. */
      isa: string;
      files: Files;
      entry?: number;
      options?: BuildOptions;
      /** The extension of the image to give as `data`, such as `.hex`. */
      format?: string;
      listing?: boolean;
      debug?: boolean;
    };
    result: {
      diagnostics: Diagnostic[];
      /** Bytes of code and data. */
      size: number;
      entry: number;
      data?: Bytes;
      /** A `.dbg` file, to keep beside the image. */
      debug?: { data: Bytes };
      listing?: string;
    };
  };
  /** Turns files into assembly that builds to the same bytes. */
  'program.disassemble': {
    params: {
      /** A machine's name, from server.info. */
      isa: string;
      files: Files;
      entry?: number;
      options?: BuildOptions;
    };
    result: { text: string; diagnostics: Diagnostic[] };
  };
  /** Makes a paused VM with zero memory, and subscribes the connection to it. */
  'vm.create': {
    params: {
      /** A machine's name, from server.info. */
      isa: string;
      /** Run on this board. */
      board?: string;
      /** Run on any board that has all of these tags; `[]` for any board. */
      tags?: Name[];
      /** How long to wait for a board to come free. The default is not at all. */
      queue_seconds?: number;
      name?: Name;
      /** The machine's options, from server.machines. */
      options?: Record<string, number>;
      history?: boolean;
      /** Even a poll of the console waits until there is input or it has ended, so that piped input gives the same run every time. */
      patient_input?: boolean;
      /** Destroy it when this connection closes. */
      transient?: boolean;
      /** Run the plain core, not the tuned loop. */
      plain?: boolean;
    };
    result: Vm;
  };
  /** Lists the caller's VMs and those shared with the caller. */
  'vm.list': {
    params: {
      /** Also those of the users whom the caller manages. */
      all?: boolean;
    };
    result: { vms: Vm[] };
  };
  /** Describes a VM. */
  'vm.info': { params: { vm: string }; result: Vm };
  /** Ends a VM and frees its board. */
  'vm.destroy': { params: { vm: string }; result: Nothing };
  /** Lets another user watch or control a VM, or takes that back. */
  'vm.share': {
    params: {
      vm: string;
      /** An id, or the name of somebody in the same room. */
      user: string;
      access: 'none' | 'watch' | 'control';
    };
    result: Vm;
  };
  /** Makes a paused, simulated copy that the caller owns, with the same breakpoints. */
  'vm.fork': { params: { vm: string; name?: Name }; result: Vm };
  /** Asks for a VM's notifications. */
  'vm.subscribe': {
    params: {
      vm: string;
      /** `all` holds the guest back while the connection is behind, and needs control. `latest` skips what does not fit a terminal's pace. */
      output?: 'all' | 'latest' | 'none';
      /** Send output from here. The default is new output only. */
      offset?: number;
    };
    result: State;
  };
  /** Ends a subscription. */
  'vm.unsubscribe': { params: { vm: string }; result: Nothing };
  /** Loads images, or builds sources and loads those. On failure the VM stays as it was. */
  'vm.load': {
    params: {
      vm: string;
      files: Files;
      entry?: number;
      options?: BuildOptions;
      /** For a program that takes a command line. */
      arguments?: string[];
    };
    result: LoadedState;
  };
  /** Gives the state. */
  'vm.state': { params: { vm: string }; result: State };
  /** Steps, and gives the state where it stopped. */
  'vm.step': {
    params: {
      vm: string;
      count?: number;
      unit?: 'instruction' | 'line' | 'over' | 'over_instruction' | 'out' | 'scan';
      /** Go back through history. */
      reverse?: boolean;
      /** Pause after this many instructions. */
      max_steps?: number;
      /** Answer when it stops or waits for input, not at once. */
      wait?: boolean;
    };
    result: State;
  };
  /** Runs until something stops it. */
  'vm.run': {
    params: {
      vm: string;
      /** Pause after this many instructions. */
      max_steps?: number;
      /** Answer when it stops or waits for input, not at once. */
      wait?: boolean;
      /** Go back through history. */
      reverse?: boolean;
      /** Let sleeps and scans take their time on the clock. */
      paced?: boolean;
      /** Stop at this place: an address, a line or a symbol. */
      until?: { address?: number; file?: string; line?: number; symbol?: string };
    };
    result: State;
  };
  /** Goes to a step number, back or forwards, past all breakpoints. */
  'vm.seek': {
    params: {
      vm: string;
      step: number;
      /** Answer when it stops or waits for input, not at once. */
      wait?: boolean;
    };
    result: State;
  };
  /** Pauses a running or waiting VM. */
  'vm.pause': { params: { vm: string }; result: State };
  /** Goes back to the state after the load. */
  'vm.reset': { params: { vm: string }; result: State };
  /** Sets all of these registers, or none. */
  'vm.set_registers': { params: { vm: string; registers: Record<string, number> }; result: State };
  /** Gives the loaded program's sources and debug information. */
  'vm.program': {
    params: { vm: string };
    result: {
      /** Empty before the first load. */
      name: string;
      entry: number;
      code_space: string;
      segments: { space: string; address: number; size: number }[];
      sources: {
        name: string;
        language: string;
        library: boolean;
        text: string;
        /** Those where a breakpoint can go. */
        lines: number[];
      }[];
      symbols: {
        name: string;
        kind: 'label' | 'function' | 'constant';
        space: string;
        value: number;
        size: number;
      }[];
      elements: Element[];
    };
  };
  /** Decodes instructions. */
  'vm.disassemble': {
    params: {
      vm: string;
      /** The default is the PC. */
      address?: number;
      /** From the address on. */
      count?: number;
      /** Up to this many more that lead to the address. */
      before?: number;
    };
    result: { instructions: Instruction[] };
  };
  /** Gives the call stack, innermost first. */
  'vm.stack': { params: { vm: string }; result: { frames: Frame[] } };
  /** Evaluates an expression. */
  'vm.evaluate': {
    params: {
      vm: string;
      expression: string;
      /** Counted from the innermost, 0. */
      frame?: number;
    };
    result: Value;
  };
  /** Gives the latest instructions, each with the registers before it. */
  'vm.trace': {
    params: { vm: string; count?: number };
    result: {
      trace: { step: number; instruction: Instruction; registers: Record<string, number> }[];
    };
  };
  /** Gives a snapshot file of the VM. */
  'vm.export': { params: { vm: string }; result: { data: Bytes } };
  /** Restores a snapshot file. */
  'vm.import': { params: { vm: string; data: Bytes }; result: State };
  /** Reads memory. */
  'mem.read': {
    params: {
      vm: string;
      address: number;
      length: number;
      /** An address space of the machine, or `code` or `data`. The default is its first. */
      space?: string;
    };
    result: { data: Bytes };
  };
  /** Writes memory. */
  'mem.write': {
    params: {
      vm: string;
      address: number;
      data: Bytes;
      /** An address space of the machine, or `code` or `data`. The default is its first. */
      space?: string;
    };
    result: Nothing;
  };
  /** Queues input for the guest. */
  'console.write': {
    params: {
      vm: string;
      data: Bytes;
      /** No input follows. */
      eof?: boolean;
      /** Changes the VM's `patient_input`. */
      patient?: boolean;
    };
    result: {
      /** Bytes that the guest has yet to read. */
      unread: number;
    };
  };
  /** Reads the output that the console still holds. */
  'console.read': {
    params: {
      vm: string;
      /** The default is 0. */
      offset?: number;
    };
    result: Output;
  };
  /** Reads variables, latches or expressions. */
  'vars.get': {
    params: {
      vm: string;
      names: string[];
      /** Counted from the innermost, 0. */
      frame?: number;
    };
    result: { values: Record<string, number> };
  };
  /** Sets all of these variables, latches or other places, or none. */
  'vars.set': {
    params: {
      vm: string;
      values: Record<string, number>;
      /** Counted from the innermost, 0. */
      frame?: number;
    };
    result: { values: Record<string, number> };
  };
  /** Lists the variables of a scope. */
  'vars.list': {
    params: {
      vm: string;
      scope: 'locals' | 'globals' | 'io' | 'operands';
      /** Counted from the innermost, 0. */
      frame?: number;
    };
    result: { variables: Value[] };
  };
  /** Lists a value's members or elements, or what it points to. */
  'vars.children': {
    params: {
      vm: string;
      expression: string;
      /** Counted from the innermost, 0. */
      frame?: number;
      first?: number;
      count?: number;
    };
    result: { variables: Value[] };
  };
  /** Records these variables at the end of each scan, in place of any earlier ones. */
  'vars.record': { params: { vm: string; names: string[] }; result: Nothing };
  /** Gives the recorded values for the latest scans. */
  'vars.recorded': {
    params: { vm: string; scans?: number };
    result: {
      first_scan: number;
      signals: {
        name: string;
        /** One for each scan. */
        values: number[];
      }[];
    };
  };
  /** Sets a breakpoint, log point or watchpoint at an address, a line or a symbol. */
  'break.set': {
    params: {
      vm: string;
      address?: number;
      line?: number;
      /** Of the line. The default is the main file. */
      file?: string;
      /** For a watchpoint, any expression that names memory. */
      symbol?: string;
      kind?: BreakKind;
      /** Of a watchpoint. */
      length?: number;
      /** An address space of the machine, or `code` or `data`. The default is its first. */
      space?: string;
      condition?: string;
      /** Stop from this hit on. */
      hit_count?: number;
      /** Do not stop, but send this as vm.log, with each {expression} evaluated. */
      log?: string;
      /** It goes when it stops the VM. */
      temporary?: boolean;
      enabled?: boolean;
    };
    result: Breakpoint;
  };
  /** Removes a breakpoint, or all of them. */
  'break.clear': { params: { vm: string; breakpoint?: number }; result: Nothing };
  /** Turns a breakpoint on or off. */
  'break.enable': { params: { vm: string; breakpoint: number; enabled: boolean }; result: Nothing };
  /** Lists the breakpoints. */
  'break.list': { params: { vm: string }; result: { breakpoints: Breakpoint[] } };
  /** Counts instructions from zero, here and after each load or reset. */
  'profile.start': { params: { vm: string }; result: Nothing };
  /** Stops counting and keeps the counts. */
  'profile.stop': { params: { vm: string }; result: Nothing };
  /** Gives coverage and the profile. */
  'profile.read': {
    params: { vm: string };
    result: {
      counting: boolean;
      lines: {
        file: string;
        line: number;
        runs: number;
        steps: number;
        branches: number;
        branches_taken: number;
      }[];
      functions: {
        name: string;
        address: number;
        calls: number;
        own_steps: number;
        total_steps: number;
      }[];
    };
  };
  /** Gives coverage as lcov, or the profile as callgrind. */
  'profile.export': {
    params: { vm: string; format: 'lcov' | 'callgrind' };
    result: { text: string };
  };
  /** Stores a snapshot under a name of the caller's, in place of any earlier one. */
  'snapshot.save': { params: { vm: string; name: Name }; result: { size: number } };
  /** Restores one of the caller's snapshots. */
  'snapshot.restore': { params: { vm: string; name: Name }; result: State };
  /** Lists the caller's snapshots. */
  'snapshot.list': {
    params: Record<string, never>;
    result: {
      snapshots: {
        name: string;
        isa: string;
        /** In seconds since 1970. */
        saved: number;
        size: number;
      }[];
    };
  };
  /** Gives a stored snapshot as a file. */
  'snapshot.export': { params: { name: Name }; result: { isa: string; data: Bytes } };
  /** Stores a snapshot file. */
  'snapshot.import': { params: { name: Name; data: Bytes }; result: { isa: string } };
  /** Removes a snapshot. */
  'snapshot.delete': { params: { name: Name }; result: Nothing };
  /** Stores files as the next version of a program. The latest 20 versions are kept. */
  'program.save': {
    params: {
      name: Name;
      /** A machine's name, from server.info. */
      isa: string;
      files: Files;
    };
    result: SavedProgram;
  };
  /** Lists saved programs, or with `name` the versions of one. */
  'program.list': {
    params: {
      name?: Name;
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: { programs: SavedProgram[] };
  };
  /** Gives a saved program. */
  'program.open': {
    params: {
      name: Name;
      /** The default is the latest. */
      version?: number;
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: OpenedProgram;
  };
  /** Removes a saved program, with all its versions. */
  'program.delete': { params: { name: Name }; result: Nothing };
  /** Adds a board until the daemon stops, and answers once it has said hello. */
  'board.attach': {
    params: {
      name: Name;
      /** A tty's path, `tcp://HOST:PORT` or `rfc2217://HOST:PORT`. */
      device: string;
      baud?: number;
      /** `monitor`, the default, or a profile of the Cm course's loader. */
      driver?: string;
      /** What to do with DTR on opening. */
      dtr?: 'keep' | 'reset' | 'low';
      tags?: Name[];
    };
    result: Board;
  };
  /** Removes a board. Its VM is lost. */
  'board.detach': { params: { name: Name }; result: Nothing };
  /** Runs a free board's health check, and takes it back into service if it passes. */
  'board.check': { params: { name: Name }; result: Board };
  /** Lists the boards. */
  'board.list': {
    params: Record<string, never>;
    result: {
      boards: Board[];
      /** Requests in the queue. */
      waiting: number;
    };
  };
  /** Renews the lease on a VM's board, as every other call that controls the VM does. */
  'board.renew': {
    params: { vm: string };
    result: {
      /** Until it expires. */
      seconds: number;
    };
  };
  /** Stores and queues jobs, all or none, and watches them. A board needs the scope `boards` too. A refusal of one has its place in the list as `data.index`, and the member to blame as `data.member`. */
  'job.submit': {
    params: {
      jobs: JobSpec[];
      /** A label for lists. */
      suite?: Name;
      /** Cancel them when this connection closes. */
      transient?: boolean;
      /** Refuse what would be refused, and queue nothing. */
      check_only?: boolean;
    };
    result: { jobs: Job[] };
  };
  /** Asks for job.changed until the job ends. */
  'job.watch': {
    params: {
      job: string;
      /** Cancel it when this connection closes. */
      transient?: boolean;
    };
    result: Job;
  };
  /** Describes a job, with its `result` if it has ended. */
  'job.result': {
    params: {
      job: string;
      /** Answer when it has ended. */
      wait?: boolean;
    };
    result: Job;
  };
  /** Ends a job and frees its board. One that has ended stays as it is. */
  'job.cancel': { params: { job: string }; result: Job };
  /** Lists the caller's jobs: those that have not ended, running ones first, and then the latest that have. */
  'job.list': {
    params: {
      /** Also those of the users whom the caller manages. */
      all?: boolean;
      /** For each of the two kinds. */
      limit?: number;
    };
    result: {
      jobs: Job[];
      /** Whatever the limit. */
      unfinished: number;
    };
  };
  /** Replays a failed job into a new simulated VM with history, and leaves that at the failure. Needs the scope `run` too. */
  'job.debug': {
    params: {
      job: string;
      /** Destroy the VM when this connection closes. */
      transient?: boolean;
    };
    result: Vm;
  };
  /** Deletes the caller's jobs that have ended. */
  'job.clear': { params: Record<string, never>; result: { deleted: number } };
  /** Lists the other hosts that share the job queue. */
  'job.hosts': {
    params: Record<string, never>;
    result: { queue: 'local' | 'connected' | 'disconnected'; hosts: Host[] };
  };
  /** Adds a user. */
  'user.create': {
    params: {
      name: Name;
      role?: Role;
      /** For a student. */
      room?: string;
    };
    result: Issued;
  };
  /** Lists the users whom the caller manages. */
  'user.list': { params: Record<string, never>; result: { users: User[] } };
  /** Revokes all of a user's tokens and gives a new one. */
  'user.reissue': { params: { user: string }; result: Issued };
  /** Removes a user, with all that they own. */
  'user.delete': { params: { user: string }; result: Nothing };
  /** Makes a token of the caller's, such as for a pipeline. */
  'token.create': {
    params: {
      name: Name;
      /** The default is all of the caller's. */
      scopes?: Scope[];
      /** Seconds until it expires. The default is never. */
      expires_seconds?: number;
    };
    result: {
      id: string;
      /** Shown only now. */
      token: string;
    };
  };
  /** Lists tokens, without their secrets. */
  'token.list': {
    params: {
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: { tokens: Token[] };
  };
  /** Revokes a token, and closes the connections that use it. */
  'token.revoke': {
    params: {
      id: string;
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: Nothing;
  };
  /** Gives a user's limits and use, and their room's. */
  'quota.get': {
    params: {
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: { limits: Quota; used: Quota; room_limits?: Quota; room_used?: Quota };
  };
  /** Gives a user or a room limits of its own, in place of any earlier ones. The rest come from the configuration. */
  'quota.set': { params: { limits: Quota; user?: string; room?: string }; result: Nothing };
  /** Makes a room with a join link. */
  'room.create': {
    params: {
      name: Name;
      /** Seconds until it expires. The default is never. */
      expires_seconds?: number;
    };
    result: Invitation;
  };
  /** Lists the rooms that the caller teaches or is in. */
  'room.list': { params: Record<string, never>; result: { rooms: Room[] } };
  /** Replaces the join link. */
  'room.invite': {
    params: {
      room: string;
      /** Seconds until it expires. The default is never. */
      expires_seconds?: number;
    };
    result: Invitation;
  };
  /** Withdraws the join link. Those who joined stay. */
  'room.withdraw': { params: { room: string }; result: Nothing };
  /** Removes a room, its students and their work. */
  'room.delete': { params: { room: string }; result: Nothing };
  /** Joins a room as a new student, and logs in. */
  'room.join': { params: { code: string; name: Name }; result: Issued };
  /** Shows what each student is doing. */
  'room.status': {
    params: { room: string };
    result: {
      students: {
        user: string;
        name: string;
        online: boolean;
        help?: {
          /** In seconds since 1970. */
          since: number;
          message: string;
        };
        vms: Vm[];
      }[];
    };
  };
  /** Raises or lowers a student's hand. */
  'room.ask': {
    params: {
      asking: boolean;
      message?: string;
      /** A user whom the caller manages. The default is the caller. */
      user?: string;
    };
    result: Nothing;
  };
  /** Lets the whole room watch one VM, the teacher's or a student's; without `vm`, none. */
  'room.show': { params: { room: string; vm?: string }; result: Nothing };
  /** Hands out starter files, in place of any of that name. */
  'room.hand_out': {
    params: {
      room: string;
      name: Name;
      /** A machine's name, from server.info. */
      isa: string;
      files: Files;
    };
    result: SavedProgram;
  };
  /** Removes a handout. */
  'room.take_back': { params: { room: string; name: Name }; result: Nothing };
  /** Lists the handouts. */
  'room.handouts': { params: { room: string }; result: { programs: SavedProgram[] } };
  /** Gives a handout. */
  'room.handout': { params: { room: string; name: Name }; result: OpenedProgram };
}

export interface Notifications {
  /** A run or step ended, or waits for input, or the board was lost. All output before it has been sent. A connection is not told of the stop that answers its own vm.step. */
  'vm.stopped': State;
  /** Another connection changed the VM. */
  'vm.changed': {
    vm: string;
    /** `program`: a load, reset or restore, which also replaces the console. `state`: it started to run. */
    change: 'program' | 'state' | 'memory' | 'breakpoints';
    state: State;
  };
  /** The subscription ended: the VM was destroyed, or is no longer shared. */
  'vm.closed': { vm: string };
  /** A load onto a board is under way. */
  'vm.progress': { vm: string; done: number; total: number };
  /** Log points were hit. */
  'vm.log': { vm: string; messages: string[]; dropped: number };
  /** The guest printed. After going back, `offset` is less than the last `next`. */
  'console.output': { vm: string; data: Bytes; offset: number; next: number; dropped: number };
  /** Something that the caller can list has changed. Sent at most four times a second for a topic. */
  'server.changed': { topic: Topic };
  /** A watched job started, went back to the queue, or ended. */
  'job.changed': Job;
}
