// None calls another by its public name, so that a program may replace one without changing the
// others.
#include <string.h>

void *__copy(char *to, const char *from, unsigned size);
void *malloc(size_t size);

static char *end_of(const char *text) {
    while (*text)
        text++;
    return (char *)text;
}

static char *find(const char *text, char c) {
    for (; *text != c; text++) {
        if (!*text)
            return NULL;
    }
    return (char *)text;
}

static int compare(const char *a, const char *b, size_t limit) {
    for (; limit; limit--, a++, b++) {
        if (*a != *b || !*a)
            return *a - *b;
    }
    return 0;
}

// Gives where the NUL belongs.
static char *copy_text(char *to, const char *from, size_t limit) {
    for (; limit && *from; limit--)
        *to++ = *from++;
    return to;
}

static size_t span(const char *text, const char *set, int inside) {
    size_t length = 0;
    while (text[length] && !find(set, text[length]) != inside)
        length++;
    return length;
}

void *memcpy(void *to, const void *from, size_t size) {
    return __copy(to, from, size);
}

void *memmove(void *to, const void *from, size_t size) {
    if (to <= from)
        return __copy(to, from, size);
    while (size--)
        ((char *)to)[size] = ((const char *)from)[size];
    return to;
}

void *memset(void *start, int byte, size_t size) {
    for (char *next = start; size; size--)
        *next++ = byte;
    return start;
}

int memcmp(const void *a, const void *b, size_t size) {
    for (const char *left = a, *right = b; size; size--, left++, right++) {
        if (*left != *right)
            return *left - *right;
    }
    return 0;
}

void *memchr(const void *start, int byte, size_t size) {
    for (const char *next = start; size; size--, next++) {
        if (*next == (char)byte)
            return (char *)next;
    }
    return NULL;
}

size_t strlen(const char *text) {
    return end_of(text) - text;
}

char *strcpy(char *to, const char *from) {
    for (char *next = to; (*next = *from++); next++)
        continue;
    return to;
}

char *strncpy(char *to, const char *from, size_t size) {
    for (char *next = copy_text(to, from, size); next != to + size; next++)
        *next = 0;
    return to;
}

char *strcat(char *to, const char *from) {
    *copy_text(end_of(to), from, -1) = 0;
    return to;
}

char *strncat(char *to, const char *from, size_t limit) {
    *copy_text(end_of(to), from, limit) = 0;
    return to;
}

char *strdup(const char *text) {
    size_t size = end_of(text) - text + 1;
    char *copy = malloc(size);
    return copy ? __copy(copy, text, size) : NULL;
}

int strcmp(const char *a, const char *b) {
    for (; *a == *b && *a; a++)
        b++;
    return *a - *b;
}

int strncmp(const char *a, const char *b, size_t limit) {
    return compare(a, b, limit);
}

char *strchr(const char *text, int c) {
    return find(text, c);
}

char *strrchr(const char *text, int c) {
    for (char *next = end_of(text);; next--) {
        if (*next == (char)c)
            return next;
        if (next == text)
            return NULL;
    }
}

char *strstr(const char *text, const char *part) {
    for (size_t length = end_of(part) - part; compare(text, part, length); text++) {
        if (!*text)
            return NULL;
    }
    return (char *)text;
}

size_t strspn(const char *text, const char *set) {
    return span(text, set, 1);
}

size_t strcspn(const char *text, const char *set) {
    return span(text, set, 0);
}

char *strpbrk(const char *text, const char *set) {
    text += span(text, set, 0);
    return *text ? (char *)text : NULL;
}

char *strtok(char *text, const char *separators) {
    static char *rest;
    text = text ? text : rest;
    if (!text)
        return NULL;
    text += span(text, separators, 1);
    rest = text + span(text, separators, 0);
    if (*rest)
        *rest++ = 0;
    return *text ? text : NULL;
}

int strbeg(const char *text, const char *start) {
    return compare(text, start, end_of(start) - start) == 0;
}

static char *change_case(char *text, char first) {
    for (char *next = text; *next; next++) {
        if ((unsigned)(*next - first) <= 'z' - 'a')
            *next ^= 'a' - 'A';
    }
    return text;
}

char *strlwr(char *text) {
    return change_case(text, 'A');
}

char *strupr(char *text) {
    return change_case(text, 'a');
}

char *strrev(char *text) {
    for (char *left = text, *right = end_of(text) - 1; left < right; left++, right--) {
        char kept = *left;
        *left = *right;
        *right = kept;
    }
    return text;
}
