// Micro-C's LONGMATH: unsigned numbers of 32 bits, each in four bytes with the lowest first. The
// first operand takes the result.
#pragma once

#define LSIZE 4

// The remainder of the last longdiv.
extern char Longreg[LSIZE];

void longset(void *number, unsigned value);
void longcpy(void *to, const void *from);
int longtst(const void *number);           // 0 if it is zero
int longcmp(const void *a, const void *b); // -1, 0 or 1
int longadd(void *a, const void *b);       // these four give the carry
int longsub(void *a, const void *b);
int longshl(void *number);
int longshr(void *number);
void longmul(void *a, const void *b);
void longdiv(void *a, const void *b);

char *ltoa(const void *number, char *text, unsigned base);
int atol(const char *text, void *number, unsigned base); // gives the character that ended it
