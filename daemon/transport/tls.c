#include "transport/tls.h"

#include <openssl/err.h>
#include <string.h>

#include "log/log.h"

// A context keeps one certificate for each kind of key and cannot drop any, so an RSA certificate
// would outlive its ECDSA successor. The current pair therefore lives in a context of its own,
// which the serving one owns at this index and consults at each handshake.
static int pair_index = -1;

// OpenSSL's own words, such as "no start line", tell an administrator little.
static bool refuse(const char *path, const char *otherwise) {
    unsigned long error = ERR_peek_error();
    log_error("cannot use %s for TLS: %s", path,
              ERR_SYSTEM_ERROR(error)                           ? strerror(ERR_GET_REASON(error))
              : ERR_GET_REASON(error) == SSL_R_EE_KEY_TOO_SMALL ? "its key is too short"
                                                                : otherwise);
    ERR_clear_error();
    return false;
}

static bool load(SSL_CTX *pair, const struct config *config) {
    // OpenSSL would otherwise ask the terminal for the password of an encrypted key.
    SSL_CTX_set_default_passwd_cb_userdata(pair, "");
    if (SSL_CTX_use_PrivateKey_file(pair, config->tls_key, SSL_FILETYPE_PEM) != 1)
        return refuse(config->tls_key, "it must hold a private key in PEM form, with no password");
    if (SSL_CTX_use_certificate_chain_file(pair, config->tls_certificate) != 1)
        return refuse(config->tls_certificate,
                      "it must hold certificates in PEM form, signed with a strong enough hash");
    if (SSL_CTX_check_private_key(pair) != 1)
        return refuse(config->tls_key, "it is not the key of the first certificate");
    return true;
}

// NULL on failure.
static SSL_CTX *read_pair(const struct config *config) {
    ERR_clear_error();
    SSL_CTX *pair = SSL_CTX_new(TLS_server_method());
    if (!pair)
        log_error("out of memory");
    else if (load(pair, config))
        return pair;
    SSL_CTX_free(pair);
    return NULL;
}

bool tls_check(const struct config *config) {
    SSL_CTX *pair = read_pair(config);
    if (!pair)
        return false;
    if (X509_cmp_current_time(X509_get0_notAfter(SSL_CTX_get0_certificate(pair))) < 0)
        log_warning("the certificate in %s has expired", config->tls_certificate);
    SSL_CTX_free(pair);
    return true;
}

static int on_handshake(SSL *connection, void *context) {
    SSL_CTX *pair = SSL_CTX_get_ex_data(context, pair_index);
    STACK_OF(X509) *chain = NULL;
    SSL_CTX_get0_chain_certs(pair, &chain);
    SSL_certs_clear(connection);
    return SSL_use_cert_and_key(connection, SSL_CTX_get0_certificate(pair),
                                SSL_CTX_get0_privatekey(pair), chain, true);
}

static void on_context_freed(void *context, void *pair, CRYPTO_EX_DATA *data, int index,
                             long number, void *pointer) {
    (void)context, (void)data, (void)index, (void)number, (void)pointer;
    SSL_CTX_free(pair);
}

bool tls_use(SSL_CTX *context, const struct config *config) {
    if (pair_index < 0)
        pair_index = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, on_context_freed);
    SSL_CTX *pair = read_pair(config);
    if (!pair)
        return false;

    SSL_CTX *old = SSL_CTX_get_ex_data(context, pair_index);
    if (pair_index < 0 || SSL_CTX_set_ex_data(context, pair_index, pair) != 1) {
        log_error("out of memory");
        SSL_CTX_free(pair);
        return false;
    }
    SSL_CTX_free(old);
    SSL_CTX_set_cert_cb(context, on_handshake, context);
    return true;
}
