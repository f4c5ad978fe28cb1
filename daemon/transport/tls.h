// The server's certificate and key.
#ifndef MOTE_TRANSPORT_TLS_H
#define MOTE_TRANSPORT_TLS_H

#include <openssl/ssl.h>

#include "config/config.h"

// Each logs why it fails. A pair that does not pass the check leaves the context as it was.
bool tls_check(const struct config *config);
bool tls_use(SSL_CTX *context, const struct config *config);

#endif
