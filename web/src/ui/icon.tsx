import type { VNode } from 'preact';

// Outlines on a grid of 16 by 16.
const PATHS = {
  run: 'M4.5 2.8v10.4L13 8z',
  pause: 'M5.3 3v10M10.7 3v10',
  step: 'M8 1.8v8M4.8 6.8 8 10l3.2-3.2M7.5 13.5h1',
  over: 'M2 9.5C3 3.5 11 2.5 13.5 8.5M14 4.8v4H10M7.5 12.5h1',
  out: 'M8 10V2M4.8 5 8 1.8 11.2 5M7.5 13.5h1',
  back: 'M5.5 3 2.5 6l3 3M2.5 6h7a3.5 3.5 0 0 1 0 7H7',
  rewind: 'M13 3.2v9.6L6 8zM3 3v10',
  reset: 'M2.7 9a5.4 5.4 0 1 0 1.2-4.5L2.5 6M2.5 2.5V6H6',
  scan: 'M1.5 11.5H5v-7h5v7h4.5',
  left: 'M10 3.5 5.5 8l4.5 4.5',
  right: 'M6 3.5 10.5 8 6 12.5',
  down: 'M4 6.2l4 4 4-4',
  close: 'M4 4l8 8M12 4l-8 8',
  add: 'M8 3v10M3 8h10',
  edit: 'M2.5 13.5l.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8z',
  copy: 'M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1',
  heat: 'M3 13.5v-4M8 13.5v-11M13 13.5v-7',
  share: 'M8 10V2M5 4.8l3-3 3 3M3 8.5v5h10v-5',
  hand: 'M3.5 14V2.5M3.5 3h9l-2 3 2 3h-9',
  help: 'M5.3 5.5a2.7 2.7 0 1 1 4 2.4C8.4 8.4 8 8.9 8 10M8 13v.1',
  theme: 'M13.5 9.5a5.8 5.8 0 1 1-7-7 5.5 5.5 0 0 0 7 7z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
