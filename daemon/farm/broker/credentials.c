#include "farm/broker/credentials.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lang/decode.h"

// Copies the word on the line after the one with `heading`. False if there is none that fits.
static bool find_section(const char *text, const char *heading, char out[CREDENTIALS_MAX_FILE]) {
    const char *start = strstr(text, heading);
    if (!start || !(start = strchr(start, '\n')))
        return false;
    start += strspn(start, " \t\n");
    int size = (int)strcspn(start, " \t\n");
    return size > 0 &&
           snprintf(out, CREDENTIALS_MAX_FILE, "%.*s", size, start) < CREDENTIALS_MAX_FILE;
}

static const char *parse(struct credentials *credentials, const uint8_t *bytes, size_t size) {
    struct buffer text = {0};
    const char *problem = decode_text(bytes, size, &text).problem;
    if (text.failed)
        problem = "out of memory";
    if (!problem && !find_section(buffer_text(&text), "BEGIN NATS USER JWT", credentials->jwt))
        problem = "it has no NATS USER JWT";
    if (!problem && !find_section(buffer_text(&text), "BEGIN USER NKEY SEED", credentials->seed))
        problem = "it has no USER NKEY SEED";
    buffer_free(&text);
    return problem;
}

const char *credentials_read(struct credentials *credentials, const char *path) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return strerror(errno);
    uint8_t bytes[CREDENTIALS_MAX_FILE + 1];
    size_t size = fread(bytes, 1, sizeof bytes, file);
    const char *problem = ferror(file) ? strerror(errno) : NULL;
    fclose(file);
    if (size > CREDENTIALS_MAX_FILE)
        return "it is larger than 16 KiB";
    return problem ? problem : parse(credentials, bytes, size);
}

static natsStatus give_jwt(char **jwt, char **error, void *context) {
    const struct credentials *credentials = context;
    (void)error;
    *jwt = strdup(credentials->jwt);
    return *jwt ? NATS_OK : NATS_NO_MEMORY;
}

static natsStatus sign(char **error, unsigned char **signature, int *size, const char *nonce,
                       void *context) {
    const struct credentials *credentials = context;
    (void)error;
    return nats_Sign(credentials->seed, nonce ? nonce : "", signature, size);
}

natsStatus credentials_use(struct credentials *credentials, natsOptions *options) {
    return natsOptions_SetUserCredentialsCallbacks(options, give_jwt, credentials, sign,
                                                   credentials);
}
