// There is no int8_t, as a char is never negative, and nothing has 32 bits.
#pragma once

typedef unsigned char uint8_t;
typedef int int16_t;
typedef unsigned uint16_t;
typedef int intptr_t;
typedef unsigned uintptr_t;

#define UINT8_MAX 255
#define INT16_MIN (-32767 - 1)
#define INT16_MAX 32767
#define UINT16_MAX 65535U
#define SIZE_MAX 65535U
