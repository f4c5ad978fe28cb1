// Random ids, and secrets that are stored only as hashes. A secret is random enough that a plain
// SHA-256 protects it.
#ifndef MOTE_SERVICE_SECRET_H
#define MOTE_SERVICE_SECRET_H

enum {
    ID_SIZE = 20,
    SECRET_SIZE = 48,
    SECRET_HASH_SIZE = 65,
};

// A prefix of up to five characters, and 14 hexadecimal digits.
void make_id(char id[ID_SIZE], const char *prefix);

// Likewise, with 160 bits.
void make_secret(char secret[SECRET_SIZE], const char *prefix);

void hash_secret(const char *secret, char hash[SECRET_HASH_SIZE]);

#endif
