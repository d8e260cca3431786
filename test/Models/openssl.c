// REQUIRES: library-headers
// RUN: %check_reports
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/pem.h>
#include <openssl/ssl.h>

int digest_bad(const void *bytes, size_t size, unsigned char *sum) {
  EVP_MD_CTX *context = EVP_MD_CTX_new();
  if (!context || !EVP_DigestInit_ex(context, EVP_sha256(), NULL))
    return 0;
  // CHECK: :[[@LINE-1]]:{{.*}} 'digest_bad' [resource-leak]
  EVP_DigestUpdate(context, bytes, size);
  EVP_DigestFinal_ex(context, sum, NULL);
  EVP_MD_CTX_free(context);
  return 1;
}

void digest_freed_twice_bad(void) {
  EVP_MD_CTX *context = EVP_MD_CTX_new();
  EVP_MD_CTX_free(context);
  EVP_MD_CTX_free(context);
  // CHECK: :[[@LINE-1]]:{{.*}} 'digest_freed_twice_bad' [double-free]
}

int own_reference_stays_bad(SSL_CTX *context, BIO *source) {
  X509 *certificate = PEM_read_bio_X509(source, NULL, NULL, NULL);
  return certificate && SSL_CTX_use_certificate(context, certificate);
  // CHECK: :[[@LINE-1]]:{{.*}} 'own_reference_stays_bad' [resource-leak]
}

long other_reference_lives_ok(SSL_CTX *context) {
  X509 *certificate = X509_new();
  if (!certificate)
    return 0;
  SSL_CTX_use_certificate(context, certificate);
  X509_free(certificate);
  return X509_get_version(certificate);
}

static void drop(X509 *certificate) { X509_free(certificate); }

void two_references_ok(void) {
  X509 *certificate = X509_new();
  if (!certificate)
    return;
  X509_up_ref(certificate);
  drop(certificate);
  drop(certificate);
}

void connection_takes_bio_ok(SSL *connection) {
  BIO *bio = BIO_new(BIO_s_mem());
  SSL_set_bio(connection, bio, bio);
}

void chain_takes_certificate_ok(SSL_CTX *context) {
  SSL_CTX_add_extra_chain_cert(context, X509_new());
}

void key_takes_numbers_bad(void) {
  RSA *key = RSA_new();
  if (key)
    RSA_set0_key(key, BN_new(), BN_new(), NULL);
}
// CHECK: :[[@LINE-1]]:{{.*}} 'key' {{.*}} 'key_takes_numbers_bad' [resource-leak]

BIGNUM *fills_its_argument_ok(const unsigned char *bytes) {
  BIGNUM *number = BN_new(), *filled;
  if (!number)
    return NULL;
  if (!(filled = BN_bin2bn(bytes, 8, number)))
    BN_free(number);
  return filled;
}

SSL *connection_has_own_reference_bad(void) {
  SSL_CTX *context = SSL_CTX_new(TLS_method());
  SSL *connection = context ? SSL_new(context) : NULL;
  if (!connection)
    SSL_CTX_free(context);
  return connection;
  // CHECK: :[[@LINE-1]]:{{.*}} 'connection_has_own_reference_bad' [resource-leak]
}

SSL *connection_outlives_reference_ok(void) {
  SSL_CTX *context = SSL_CTX_new(TLS_method());
  SSL *connection = context ? SSL_new(context) : NULL;
  SSL_CTX_free(context);
  return connection;
}

void text_ok(const BIGNUM *number) { OPENSSL_free(BN_bn2hex(number)); }
