// The machine's ports and console, under Micro-C's names.
#pragma once

#include <ctype.h>
#include <longmath.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int in(int port);
void out(int port, int value);
int inp1(void);
int inp2(void);
int inp3(void);
int inp4(void);
void outp1(int value);
void outp2(int value);
void outp3(int value);
void outp4(int value);

void delay(unsigned milliseconds);

int putch(int c);
int putchr(int c);
int putstr(const char *text);
int getch(void); // a typed CR comes as '\n'
int getchr(void);
int chkch(void);  // these two do not wait: 0 if nothing has been typed
int chkchr(void); // -1 if nothing has been typed
int getstr(char *line, unsigned limit); // gives the length, and drops the newline

void concat(char *to, ...); // joins the strings that follow
char *stpcpy(char *to, const char *from);
char *strset(char *text, int c);
unsigned atox(const char *text); // hexadecimal

int min(int a, int b);
int max(int a, int b);
int _format_(void *arguments, char *text);
