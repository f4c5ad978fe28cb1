// Every page. A new one is a component and a row here.
import type { FunctionComponent } from 'preact';

import type { Identity } from '../../../clients/js/src/index.ts';
import { DeskPage, VmPage } from '../debugger/pages.tsx';
import { FarmPage } from '../farm/farm.tsx';
import { JobPage, ResultPage } from '../farm/job.tsx';
import { BoardsPage } from '../lists/boards.tsx';
import { FilesPage } from '../lists/files.tsx';
import { VmsPage } from '../lists/vms.tsx';
import { RoomPage } from '../room/rooms.tsx';

interface PageEntry {
  /** `#NAME` or `#NAME=ARGUMENT` opens it. */
  name: string;
  View: FunctionComponent<{ argument: string }>;
  /** Its link in the header, if it has one for this user. */
  title?: (identity: Identity) => string | undefined;
}

export const PAGES: PageEntry[] = [
  { name: '', View: DeskPage, title: () => 'Debugger' },
  { name: 'vm', View: VmPage },
  { name: 'files', View: FilesPage, title: () => 'Files' },
  { name: 'vms', View: VmsPage, title: () => 'VMs' },
  { name: 'boards', View: BoardsPage, title: () => 'Boards' },
  { name: 'farm', View: FarmPage, title: ({ room }) => (room ? undefined : 'Farm') },
  { name: 'result', View: ResultPage },
  { name: 'job', View: JobPage },
  {
    name: 'room',
    View: RoomPage,
    title: ({ role, room }) => (role === 'student' ? room && 'Room' : 'Rooms'),
  },
];
