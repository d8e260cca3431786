// REQUIRES: openssl
// RUN: %check_runs openssl
#include <openssl/param_build.h>
#include <openssl/x509.h>
#include <stdio.h>
#include <stdlib.h>

long number_is_read_when_the_parameters_are_made_bad(void) {
  OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
  BIGNUM *number = BN_new();
  if (!builder || !number)
    abort();
  BN_set_word(number, 7);
  OSSL_PARAM_BLD_push_BN(builder, "n", number);
  OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(builder);
  if (!parameters)
    abort();
  long value = *(unsigned char *)parameters->data;
  OSSL_PARAM_BLD_free(builder);
  return value;
}

long parsed_number_bad(void) {
  BIGNUM *number = NULL;
  if (!BN_hex2bn(&number, "ff"))
    return -1;
  return BN_num_bits(number);
}

long parts_of_a_key_bad(void) {
  static EVP_PKEY *key;
  BIGNUM *secret = NULL;
  OSSL_PARAM *parameters;
  if (!key)
    key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
  if (!EVP_PKEY_todata(key, EVP_PKEY_PUBLIC_KEY, &parameters))
    abort();
  return EVP_PKEY_get_bn_param(key, "priv", &secret);
}

long encoding_is_allocated_unpatched(void) {
  unsigned char *bytes = NULL;
  ASN1_INTEGER *number = ASN1_INTEGER_new();
  if (!number)
    abort();
  ASN1_INTEGER_set(number, 5);
  long size = i2d_ASN1_INTEGER(number, &bytes);
  ASN1_INTEGER_free(number);
  return size;
}

long encoding_goes_to_the_cursor_ok(void) {
  unsigned char room[16], *cursor = room;
  ASN1_INTEGER *number = ASN1_INTEGER_new();
  if (!number)
    abort();
  ASN1_INTEGER_set(number, 5);
  i2d_ASN1_INTEGER(number, &cursor);
  ASN1_INTEGER_free(number);
  return cursor - room;
}

long certificate_stays_the_callers_unpatched(void) {
  X509_STORE_CTX *context = X509_STORE_CTX_new();
  X509 *certificate = X509_new();
  if (!context || !certificate)
    abort();
  long result = X509_STORE_CTX_init(context, NULL, certificate, NULL);
  X509_STORE_CTX_free(context);
  return result;
}

long stream_stays_open_unpatched(void) {
  FILE *stream = fopen("/dev/null", "r");
  if (!stream)
    return -1;
  return BIO_free(BIO_new_fp(stream, BIO_NOCLOSE));
}

long stream_is_closed_ok(void) {
  FILE *stream = fopen("/dev/null", "r");
  if (!stream)
    return -1;
  return BIO_free(BIO_new_fp(stream, BIO_CLOSE));
}

long buffer_bad(void) {
  BUF_MEM *buffer = BUF_MEM_new();
  if (!buffer)
    return -1;
  return BUF_MEM_grow(buffer, 32);
}
