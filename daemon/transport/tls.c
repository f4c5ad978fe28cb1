#include "transport/tls.h"

#include <openssl/err.h>
#include <string.h>

#include "log/log.h"

static bool load(SSL_CTX *context, const struct config *config) {
    // OpenSSL would otherwise ask the terminal for the password of an encrypted key.
    SSL_CTX_set_default_passwd_cb_userdata(context, "");
    const char *culprit = config->tls_certificate;
    if (SSL_CTX_use_certificate_chain_file(context, culprit) == 1) {
        culprit = config->tls_key;
        if (SSL_CTX_use_PrivateKey_file(context, culprit, SSL_FILETYPE_PEM) == 1 &&
            SSL_CTX_check_private_key(context) == 1)
            return true;
    }

    unsigned long error = ERR_peek_error();
    const char *reason =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
    log_error("cannot use %s for TLS: %s", culprit, reason ? reason : "it is not a PEM file");
    ERR_clear_error();
    return false;
}

bool tls_check(const struct config *config) {
    SSL_CTX *trial = SSL_CTX_new(TLS_server_method());
    bool usable = trial && load(trial, config);
    SSL_CTX_free(trial);
    return usable;
}

bool tls_use(SSL_CTX *context, const struct config *config) {
    return tls_check(config) && load(context, config);
}
