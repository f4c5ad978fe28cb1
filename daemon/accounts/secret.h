// Random ids, and secrets that are stored only as hashes. A secret is random enough that a plain
// SHA-256 protects it.
#ifndef MOTE_ACCOUNTS_SECRET_H
#define MOTE_ACCOUNTS_SECRET_H

enum {
    ID_SIZE = 20,
    SECRET_SIZE = 48,
    SECRET_HASH_SIZE = 65,
};

// A prefix of up to five characters, and 14 hexadecimal digits.
void make_id(char id[ID_SIZE], const char *prefix);

// A prefix of up to seven characters, and 160 random bits.
void make_secret(char secret[SECRET_SIZE], const char *prefix);

// SHA-256, in hexadecimal.
void hash_secret(const char *secret, char hash[SECRET_HASH_SIZE]);

#endif
