// The server's certificate and key.
#ifndef MOTE_TRANSPORT_TLS_H
#define MOTE_TRANSPORT_TLS_H

#include <openssl/ssl.h>

#include "config/config.h"

// Each logs why it fails. The check also warns of a certificate that has expired.
bool tls_check(const struct config *config);

// New handshakes get this pair and no earlier one. A failure leaves the context as it was.
bool tls_use(SSL_CTX *context, const struct config *config);

#endif
