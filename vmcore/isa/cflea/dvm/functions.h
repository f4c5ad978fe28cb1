// The functions of DVM's library, version 0, by number.
#ifndef MOTE_ISA_CFLEA_DVM_FUNCTIONS_H
#define MOTE_ISA_CFLEA_DVM_FUNCTIONS_H

// X(number, name, what follows "dvm_" in its implementation's name, arguments)
#define DVM_OFFERED(X)                        \
    X(0x00, "init", init, 0)                  \
    X(0x01, "exit", exit, 0)                  \
    X(0x02, "fopen", fopen, 2)                \
    X(0x03, "fclose", fclose, 1)              \
    X(0x04, "fflush", fflush, 1)              \
    X(0x05, "rewind", rewind, 1)              \
    X(0x06, "fseek", fseek, 4)                \
    X(0x07, "ftell", ftell, 3)                \
    X(0x08, "fput", fput, 3)                  \
    X(0x09, "fget", fget, 3)                  \
    X(0x0A, "fwrite", fwrite, 4)              \
    X(0x0B, "fread", fread, 4)                \
    X(0x0C, "putchar", putchar, 1)            \
    X(0x0D, "putc", putc, 2)                  \
    X(0x0E, "fputs", fputs, 2)                \
    X(0x0F, "getchar", getchar, 0)            \
    X(0x10, "getc", getc, 1)                  \
    X(0x11, "fgets", fgets, 3)                \
    X(0x12, "_format_", format_list, 2)       \
    X(0x13, "printf", printf, DVM_VARIADIC)   \
    X(0x14, "fprintf", fprintf, DVM_VARIADIC) \
    X(0x15, "sprintf", sprintf, DVM_VARIADIC) \
    X(0x16, "scanf", scanf, DVM_VARIADIC)     \
    X(0x17, "fscanf", fscanf, DVM_VARIADIC)   \
    X(0x18, "sscanf", sscanf, DVM_VARIADIC)   \
    X(0x19, "delete", delete, 1)              \
    X(0x1A, "atoi", atoi, 1)                  \
    X(0x1B, "atox", atox, 1)                  \
    X(0x1C, "itoa", itoa, 3)                  \
    X(0x1D, "isascii", isascii, 1)            \
    X(0x1E, "isalpha", isalpha, 1)            \
    X(0x1F, "islower", islower, 1)            \
    X(0x20, "isupper", isupper, 1)            \
    X(0x21, "isdigit", isdigit, 1)            \
    X(0x22, "isxdigit", isxdigit, 1)          \
    X(0x23, "isalnum", isalnum, 1)            \
    X(0x24, "isgraph", isgraph, 1)            \
    X(0x25, "iscntrl", iscntrl, 1)            \
    X(0x26, "ispunct", ispunct, 1)            \
    X(0x27, "isprint", isprint, 1)            \
    X(0x28, "isspace", isspace, 1)            \
    X(0x29, "strcpy", strcpy, 2)              \
    X(0x2A, "strncpy", strncpy, 3)            \
    X(0x2B, "strcat", strcat, 2)              \
    X(0x2C, "strcmp", strcmp, 2)              \
    X(0x2D, "strbeg", strbeg, 2)              \
    X(0x2E, "strlen", strlen, 1)              \
    X(0x2F, "strchr", strchr, 2)              \
    X(0x30, "memset", memset, 3)              \
    X(0x31, "memcpy", memcpy, 3)              \
    X(0x32, "malloc", malloc, 1)              \
    X(0x33, "calloc", calloc, 2)              \
    X(0x34, "free", free, 1)                  \
    X(0x35, "coreleft", coreleft, 0)          \
    X(0x36, "longset", longset, 2)            \
    X(0x37, "longcpy", longcpy, 2)            \
    X(0x38, "longtst", longtst, 1)            \
    X(0x39, "longcmp", longcmp, 2)            \
    X(0x3A, "longadd", longadd, 2)            \
    X(0x3B, "longsub", longsub, 2)            \
    X(0x3C, "longmul", longmul, 2)            \
    X(0x3D, "longdiv", longdiv, 2)            \
    X(0x3E, "longshl", longshl, 1)            \
    X(0x3F, "longshr", longshr, 1)            \
    X(0x40, "ltoa", ltoa, 3)                  \
    X(0x41, "atol", atol, 3)                  \
    X(0x42, "min", min, 2)                    \
    X(0x43, "max", max, 2)                    \
    X(0x44, "abs", abs, 1)                    \
    X(0x45, "sqrt", sqrt, 1)                  \
    X(0x46, "toupper", toupper, 1)            \
    X(0x47, "tolower", tolower, 1)            \
    X(0x48, "strupr", strupr, 1)              \
    X(0x49, "strlwr", strlwr, 1)              \
    X(0x4A, "concat", concat, DVM_VARIADIC)   \
    X(0x4B, "setjmp", setjmp, 1)              \
    X(0x4C, "longjmp", longjmp, 2)            \
    X(0x4D, "get_date", get_date, 3)          \
    X(0x4E, "get_time", get_time, 3)          \
    X(0x50, "delay", delay, 1)                \
    X(0x51, "beep", beep, 2)                  \
    X(0x52, "kbget", kbget, 0)                \
    X(0x53, "kbhit", kbhit, 0)                \
    X(0x54, "kbtst", kbtst, 0)                \
    X(0x64, "RDsetup", set_up_disk, 2)        \
    X(0x65, "abort", abort, 1)                \
    X(0x68, "halt", halt, 1)                  \
    X(0x70, "memchr", memchr, 3)              \
    X(0x71, "memcmp", memcmp, 3)              \
    X(0x72, "stpcpy", stpcpy, 2)              \
    X(0x73, "strdup", strdup, 1)              \
    X(0x74, "strrev", strrev, 1)              \
    X(0x75, "strset", strset, 2)              \
    X(0x76, "strstr", strstr, 2)              \
    X(0x78, "MemReadCode1", code_byte, 1)     \
    X(0x79, "MemReadCode2", code_word, 1)     \
    X(0x83, "setCapture", set_capture, 1)     \
    X(0x84, "freopen", freopen, 3)            \
    X(0x85, "realloc", realloc, 2)            \
    X(0x86, "rename", rename, 2)              \
    X(0x8E, "puts", puts, 1)                  \
    X(0x8F, "gets", gets, 2)

// X(number, name). These would reach the host, a DOS screen or memory beyond the machine's.
#define DVM_REFUSED(X)    \
    X(0x4F, "getenv")     \
    X(0x55, "Vcleol")     \
    X(0x56, "Vcleos")     \
    X(0x57, "Vclscr")     \
    X(0x58, "Vcursor")    \
    X(0x59, "Vopen")      \
    X(0x5A, "Vclose")     \
    X(0x5B, "Vgetc")      \
    X(0x5C, "Vgetk")      \
    X(0x5D, "Vgets")      \
    X(0x5E, "Vputc")      \
    X(0x5F, "Vputs")      \
    X(0x60, "Vprintf")    \
    X(0x61, "Vcolor")     \
    X(0x62, "VFcolor")    \
    X(0x63, "VBcolor")    \
    X(0x66, "system")     \
    X(0x67, "exec")       \
    X(0x69, "chdir")      \
    X(0x6A, "getdir")     \
    X(0x6B, "find_first") \
    X(0x6C, "find_next")  \
    X(0x6D, "find_close") \
    X(0x6E, "findfirst")  \
    X(0x6F, "findnext")   \
    X(0x77, "Vgotoxy")    \
    X(0x7A, "alloc_seg")  \
    X(0x7B, "free_seg")   \
    X(0x7C, "poke")       \
    X(0x7D, "pokew")      \
    X(0x7E, "peek")       \
    X(0x7F, "peekw")      \
    X(0x80, "mkdir")      \
    X(0x81, "rmdir")      \
    X(0x82, "get_drive")  \
    X(0x87, "copy_seg")   \
    X(0x88, "resize_seg") \
    X(0x89, "set_drive")  \
    X(0x8A, "RPstart")    \
    X(0x8B, "RPend")      \
    X(0x8C, "RPwrite")    \
    X(0x8D, "RPread")

#endif
