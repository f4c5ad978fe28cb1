#pragma once

typedef unsigned jmp_buf[3];

int setjmp(jmp_buf place);
void longjmp(jmp_buf place, int result);
