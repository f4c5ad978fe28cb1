#include "accounts/secret.h"

// The newer calls first load OpenSSL's providers, which every `mote run` would wait for.
#define OPENSSL_API_COMPAT 10101

#include <openssl/sha.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

enum {
    ID_BYTES = 7,
    SECRET_BYTES = 20,
};

static void write_hex(char *out, const uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < 2 * count; i++)
        out[i] = "0123456789abcdef"[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
    out[2 * count] = 0;
}

static void write_random(char *out, const char *prefix, size_t count) {
    uint8_t bytes[SECRET_BYTES];
    // Only a kernel without getrandom fails here, and no secret would be safe on it.
    if (getentropy(bytes, count) != 0)
        abort();
    write_hex(stpcpy(out, prefix), bytes, count);
}

void make_id(char id[ID_SIZE], const char *prefix) {
    write_random(id, prefix, ID_BYTES);
}

void make_secret(char secret[SECRET_SIZE], const char *prefix) {
    write_random(secret, prefix, SECRET_BYTES);
}

void hash_secret(const char *secret, char hash[SECRET_HASH_SIZE]) {
    uint8_t digest[SHA256_DIGEST_LENGTH];
    SHA256_CTX context;
    SHA256_Init(&context);
    SHA256_Update(&context, secret, strlen(secret));
    SHA256_Final(digest, &context);
    write_hex(hash, digest, sizeof digest);
}
