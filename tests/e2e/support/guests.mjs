// Small C-FLEA programs that behave in ways which tests need.
import { source } from './client.mjs';

const program = (name, ...lines) =>
  source(name, [' ORG $1000', ...lines].map((line) => `${line}\n`).join(''));

export const SPIN = program('spin.asm', 'again INC', ' SJMP again');

// Prints the bytes 1, 2, ... 255, 0, 1, ... for ever.
export const FLOOD = program('flood.asm', 'again INC', ' OUT 0', ' SJMP again');

export const POLL = program('poll.asm', 'again IN 0', ' INC', ' SJZ again', ' DEC', ' SJMP *');

// Copies its input, waiting for it.
export const ECHO = program(
  'echo.asm',
  'again LIB $F2',
  ' INC',
  ' SJZ *+7',
  ' DEC',
  ' OUT 0',
  ' SJMP again',
  ' SJMP *',
);

export const FAULT = program('fault.asm', ' LD #7', ' DIVB #0');

// Prints "abc" through a subroutine, counts in `total`, and exits with 3.
export const LETTERS = program(
  'letters.asm',
  'start LD total',
  " ADDB #'a'",
  ' CALL show',
  ' LD total',
  ' INC',
  ' ST total',
  ' CMPB #3',
  ' SJZ start',
  ' LD total',
  ' SJMP *',
  'show OUT 0',
  ' RET',
  'total DW 0',
);
