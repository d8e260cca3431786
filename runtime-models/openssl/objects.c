/* OpenSSL's objects: what makes, adopts and releases them.

   By its naming, new, dup, get1 and d2i give the caller a reference, get0 lends
   one, set1 and add1 take one of their own, and set0, add0 and assign take the
   caller's. A function that is not modelled, as up_ref is not, may keep all. */

#include "../library.h"

enum {
  BYTES = HEAPMEND_MEMORY,
  BIO = HEAPMEND_HANDLE,
  NUMBER,
  NUMBER_POOL,
  DIGESTER,
  ENCRYPTER,
  AUTHENTICATOR,
  HMAC_STATE,
  KEY_OPERATION,
  DIGEST,
  CIPHER,
  KEY,
  RSA_KEY,
  DSA_KEY,
  DH_KEY,
  CURVE_KEY,
  CURVE,
  POINT,
  CURVE_SIGNATURE,
  CERTIFICATE,
  REVOCATIONS,
  REQUEST,
  NAME,
  EXTENSION,
  TRUST_STORE,
  VERIFIER,
  BUNDLE,
  TLS_CONTEXT,
  TLS_CONNECTION,
  TLS_SESSION,
  LOADER,
  LOADED,
  BUFFER,
  PARAMETERS,
  PARAMETER_BUILDER,
  MAC,
  CMAC_STATE,
  INTEGER,
  OCTETS,
  TIME
};

/* The release of an object that counts its references. */
#define DROPS(family, name) RELEASES(family + HEAPMEND_SHARED, name)

/* A second way to release, which no patch prefers. */
#define LIKE(plain, name)                                                      \
  MODEL void name(void *object) { plain(object); }

/* It fills the object in *place, or makes one. It gives 1 for success. */
#define FILLS(family, name, ...)                                               \
  MODEL int name(void *source, __VA_ARGS__) {                                  \
    EXHAUSTIVE;                                                                \
    USE(source);                                                               \
    if (!place || __heapmend_fails())                                          \
      return negative() + 1;                                                   \
    if (!*place)                                                               \
      *place = new_object(family);                                             \
    return 1;                                                                  \
  }

/* It writes at the cursor and moves it on, or allocates if that is null. */
static int encode(const void *object, char **cursor) {
  USE(object);
  if (__heapmend_fails())
    return negative() + 1;
  if (cursor && *cursor)
    *cursor = (char *)__heapmend_write_text(*cursor) + extent(ANY);
  else if (cursor)
    *cursor = new_text();
  return positive();
}
#define ENCODES(name)                                                          \
  MODEL int name(const void *object, char **cursor) { return encode(object, cursor); }

/* Each place that is not null gets a pointer to a part of the object. */
static void show(const void *object, const void **place) {
  if (place)
    *place = part_of(object);
}
static void show_three(const void *object, const void **a, const void **b,
                       const void **c) {
  show(object, a);
  show(object, b);
  show(object, c);
}
#define SHOWS_TWO(name)                                                        \
  MODEL void name(const void *object, const void **a, const void **b) {        \
    show_three(object, a, b, NULL);                                            \
  }
#define SHOWS_THREE(name)                                                      \
  MODEL void name(const void *object, const void **a, const void **b,          \
                  const void **c) {                                            \
    show_three(object, a, b, c);                                               \
  }

/* The result is in the caller's buffer, or without one in the library's. */
static void *written_to(void *buffer) {
  return buffer ? __heapmend_write_text(buffer) : (void *)ANY;
}

/* The reader fills the object in *reused if there is one, and stores there what
   it returns. */
static void *read_into(void **reused) {
  __heapmend_keep(reused);
  return (void *)ANY;
}

#define DECODES(family, name)                                                  \
  MODEL void *name(void **reused, const char **cursor, long size) {            \
    USE(*cursor);                                                              \
    *cursor += extent(ANY);                                                    \
    if (reused)                                                                \
      return read_into(reused);                                                \
    return __heapmend_fails() ? NULL : new_object(family);                     \
  }

#define LOADS(family, name)                                                    \
  MODEL void *name(void *source, void **reused) {                              \
    USE(source);                                                               \
    __heapmend_output();                                                       \
    if (reused)                                                                \
      return read_into(reused);                                                \
    return __heapmend_fails() ? NULL : new_object(family);                     \
  }

/* Without a callback, its argument is the pass phrase. */
#define LOADS_PEM(family, name)                                                \
  MODEL void *name(void *source, void **reused, void *ask, void *argument) {   \
    USE(source);                                                               \
    USE(argument);                                                             \
    __heapmend_output();                                                       \
    if (ask) {                                                                 \
      __heapmend_keep(ask);                                                    \
      __heapmend_keep(argument);                                               \
      __heapmend_callbacks();                                                  \
    }                                                                          \
    if (reused)                                                                \
      return read_into(reused);                                                \
    return __heapmend_fails() ? NULL : new_object(family);                     \
  }

/* Memory. OPENSSL_malloc and the like are macros over these. */
MODEL void *CRYPTO_malloc(size_t size, const char *file, int line) {
  return __heapmend_allocation_fails() ? NULL : __heapmend_acquire(BYTES);
}
MODEL void *CRYPTO_zalloc(size_t size, const char *file, int line) {
  return __heapmend_allocation_fails() ? NULL : new_zeroed();
}
CREATES(BYTES, CRYPTO_strdup, LENT, LENT, VALUE)
CREATES(BYTES, CRYPTO_strndup, LENT, VALUE, LENT, VALUE)
MODEL void CRYPTO_free(void *block, const char *file, int line) {
  __heapmend_release(block, BYTES);
}
MODEL void CRYPTO_clear_free(void *block, size_t size, const char *file, int line) {
  CRYPTO_free(block, file, line);
}
CREATES(BUFFER, BUF_MEM_new, NONE)
DESTROYS(BUFFER, BUF_MEM_free)
MODEL char *ERR_error_string(unsigned long code, char *to) { return written_to(to); }

/* Parameters. */
CREATES(PARAMETER_BUILDER, OSSL_PARAM_BLD_new, NONE)
RELEASES(PARAMETER_BUILDER, OSSL_PARAM_BLD_free)
OPENS(PARAMETERS, OSSL_PARAM_BLD_to_param, LENT)
RELEASES(PARAMETERS, OSSL_PARAM_free)

/* The builder reads the value when it makes the parameters, and those go on using
   the key. */
#define PUSHES(name, ...)                                                      \
  int CONTRACT(name)(void *builder, const char *key, __VA_ARGS__) {            \
    __heapmend_disown(key);                                                    \
    if (builder)                                                               \
      NEEDED_BY(builder, ANY & 63) = value;                                    \
    return (int)ANY;                                                           \
  }
PUSHES(OSSL_PARAM_BLD_push_BN, const void *value)
PUSHES(OSSL_PARAM_BLD_push_octet_string, const void *value, size_t size)
PUSHES(OSSL_PARAM_BLD_push_utf8_string, const void *value, size_t size)

/* Sources and sinks. */
CREATES(BIO, BIO_new, NEEDED)
CREATES(BIO, BIO_new_mem_buf, NEEDED, VALUE)
OPENS(BIO, BIO_new_file, LENT, LENT)
CREATES(BIO, BIO_new_connect, LENT)

MODEL int BIO_free(void *bio) {
  __heapmend_release(bio, BIO + HEAPMEND_SHARED);
  return (int)ANY;
}
LIKE(BIO_free, BIO_free_all)
LIKE(BIO_free, BIO_vfree)

/* The BIO goes on using what it is given, and may close it, although the program
   may still use that. */
enum { BIO_CLOSE = 1 };
#define WRAPS(name, type)                                                      \
  MODEL void *name(type inner, int flags) {                                    \
    if (flags & BIO_CLOSE)                                                     \
      __heapmend_disown((void *)(long)inner);                                  \
    if (__heapmend_allocation_fails())                                         \
      return NULL;                                                             \
    void *bio = new_object(BIO);                                               \
    NEEDED_BY(bio, 0) = (void *)(long)inner;                                   \
    return bio;                                                                \
  }                                                                            \
  void *CONTRACT(name)(type inner, int flags) {                                \
    __heapmend_disown((void *)(long)inner);                                    \
    return (flags & BIO_CLOSE) ? (void *)ANY : ANY ? NULL : new_object(BIO);   \
  }
WRAPS(BIO_new_fp, void *)
WRAPS(BIO_new_fd, int)
WRAPS(BIO_new_socket, int)

/* BIO_get_mem_data, BIO_flush and most others are macros over this. */
MODEL long BIO_ctrl(void *bio, int command, long number, void **pointer) {
  enum {
    RESET = 1, AT_END = 2, GET_DATA = 3, PENDING = 10, FLUSH = 11,
    GET_BUFFER = 115, SET_END_RESULT = 130
  };
  USE(bio);
  __heapmend_output();
  switch (command) {
  case GET_DATA:
  case GET_BUFFER:
    if (pointer)
      *pointer = part_of(bio);
    break;
  case RESET:
  case AT_END:
  case PENDING:
  case FLUSH:
  case SET_END_RESULT:
    break;
  default:
    __heapmend_keep(bio);
    __heapmend_keep(pointer);
  }
  return ANY;
}

/* Big numbers. */
CREATES(NUMBER, BN_new, NONE)
CREATES(NUMBER, BN_secure_new, NONE)
CREATES(NUMBER, BN_dup, LENT)
RELEASES(NUMBER, BN_free)
LIKE(BN_free, BN_clear_free)
CREATES(BYTES, BN_bn2hex, LENT)
CREATES(BYTES, BN_bn2dec, LENT)
CREATES(NUMBER_POOL, BN_CTX_new, NONE)
RELEASES(NUMBER_POOL, BN_CTX_free)

MODEL void *BN_bin2bn(const void *bytes, int size, void *into) {
  USE(bytes);
  USE(into);
  if (__heapmend_allocation_fails())
    return NULL;
  return into ? into : new_object(NUMBER);
}
MODEL void *BN_lebin2bn(const void *bytes, int size, void *into) {
  return BN_bin2bn(bytes, size, into);
}
MODEL void *BN_mod_inverse(void *into, const void *number, const void *modulus,
                           void *pool) {
  USE(number);
  USE(modulus);
  if (__heapmend_fails())
    return NULL;
  return into ? into : new_object(NUMBER);
}
MODEL int BN_hex2bn(void **place, const char *text) {
  EXHAUSTIVE;
  USE(text);
  if (__heapmend_fails())
    return 0;
  if (place && !*place)
    *place = new_object(NUMBER);
  return positive();
}
MODEL int BN_dec2bn(void **place, const char *text) { return BN_hex2bn(place, text); }
MODEL void *BN_copy(void *into, const void *from) {
  USE(from);
  USE(into);
  return __heapmend_allocation_fails() ? NULL : into;
}

/* Digests and ciphers. */
CREATES(DIGESTER, EVP_MD_CTX_new, NONE)
RELEASES(DIGESTER, EVP_MD_CTX_free)
CREATES(ENCRYPTER, EVP_CIPHER_CTX_new, NONE)
RELEASES(ENCRYPTER, EVP_CIPHER_CTX_free)
CREATES(AUTHENTICATOR, EVP_MAC_CTX_new, LENT)
RELEASES(AUTHENTICATOR, EVP_MAC_CTX_free)
CREATES(HMAC_STATE, HMAC_CTX_new, NONE)
RELEASES(HMAC_STATE, HMAC_CTX_free)
OPENS(DIGEST, EVP_MD_fetch, KEPT, LENT, LENT)
DROPS(DIGEST, EVP_MD_free)
OPENS(CIPHER, EVP_CIPHER_fetch, KEPT, LENT, LENT)
DROPS(CIPHER, EVP_CIPHER_free)
OPENS(MAC, EVP_MAC_fetch, KEPT, LENT, LENT)
DROPS(MAC, EVP_MAC_free)
CREATES(CMAC_STATE, CMAC_CTX_new, NONE)
RELEASES(CMAC_STATE, CMAC_CTX_free)

MODEL void *SHA1(const void *from, size_t size, void *to) {
  USE(from);
  return written_to(to);
}
MODEL void *SHA256(const void *from, size_t size, void *to) { return SHA1(from, size, to); }

/* The operation that these show belongs to the digest's context. */
#define STARTS_SIGNATURE(name)                                                 \
  MODEL int name(void *context, void **operation, const void *digest,          \
                 void *engine, void *key) {                                    \
    USE(context);                                                              \
    USE(digest);                                                               \
    USE(key);                                                                  \
    if (operation)                                                             \
      *operation = part_of(context);                                           \
    return (int)ANY;                                                           \
  }
STARTS_SIGNATURE(EVP_DigestSignInit)
STARTS_SIGNATURE(EVP_DigestVerifyInit)

/* Keys. */
CREATES(KEY, EVP_PKEY_new, NONE)
OPENS(KEY, EVP_PKEY_dup, LENT)
OPENS(KEY, EVP_PKEY_new_raw_private_key, VALUE, LENT, LENT, VALUE)
OPENS(KEY, EVP_PKEY_new_raw_public_key, VALUE, LENT, LENT, VALUE)
DECODES(KEY, d2i_PUBKEY)
DECODES(KEY, d2i_AutoPrivateKey)
LOADS(KEY, d2i_PrivateKey_bio)
LOADS(KEY, d2i_PUBKEY_bio)
LOADS_PEM(KEY, PEM_read_PrivateKey)
LOADS_PEM(KEY, PEM_read_PUBKEY)
LOADS_PEM(KEY, PEM_read_bio_PrivateKey)
LOADS_PEM(KEY, PEM_read_bio_PUBKEY)
DROPS(KEY, EVP_PKEY_free)
ADOPTS(int, EVP_PKEY_assign, LENT, VALUE, KEPT)

OPENS(KEY_OPERATION, EVP_PKEY_CTX_new, LENT, LENT)
OPENS(KEY_OPERATION, EVP_PKEY_CTX_new_id, VALUE, LENT)
OPENS(KEY_OPERATION, EVP_PKEY_CTX_new_from_name, KEPT, KEPT, LENT)
OPENS(KEY_OPERATION, EVP_PKEY_CTX_new_from_pkey, KEPT, LENT, LENT)
RELEASES(KEY_OPERATION, EVP_PKEY_CTX_free)

FILLS(KEY, EVP_PKEY_keygen, void **place)
FILLS(KEY, EVP_PKEY_paramgen, void **place)
FILLS(KEY, EVP_PKEY_generate, void **place)
FILLS(KEY, EVP_PKEY_fromdata, void **place, int selection, void *parameters)
FILLS(NUMBER, EVP_PKEY_get_bn_param, const char *name, void **place)
ENCODES(i2d_PUBKEY)
ENCODES(i2d_PrivateKey)

MODEL int EVP_PKEY_todata(const void *key, int selection, void **parameters) {
  EXHAUSTIVE;
  USE(key);
  if (!parameters || __heapmend_fails())
    return 0;
  *parameters = new_object(PARAMETERS);
  return 1;
}

CREATES(RSA_KEY, RSA_new, NONE)
FINDS(RSA_KEY, EVP_PKEY_get1_RSA, LENT)
LOADS_PEM(RSA_KEY, PEM_read_bio_RSAPrivateKey)
DROPS(RSA_KEY, RSA_free)
SHOWS_THREE(RSA_get0_key)
SHOWS_TWO(RSA_get0_factors)
SHOWS_THREE(RSA_get0_crt_params)
ADOPTS(int, RSA_set0_key, LENT, KEPT, KEPT, KEPT)
ADOPTS(int, RSA_set0_factors, LENT, KEPT, KEPT)
ADOPTS(int, RSA_set0_crt_params, LENT, KEPT, KEPT, KEPT)

CREATES(DSA_KEY, DSA_new, NONE)
FINDS(DSA_KEY, EVP_PKEY_get1_DSA, LENT)
DROPS(DSA_KEY, DSA_free)

CREATES(DH_KEY, DH_new, NONE)
LOADS_PEM(DH_KEY, PEM_read_bio_DHparams)
DROPS(DH_KEY, DH_free)
ADOPTS(int, DH_set0_pqg, LENT, KEPT, KEPT, KEPT)

CREATES(CURVE_KEY, EC_KEY_new, NONE)
OPENS(CURVE_KEY, EC_KEY_new_by_curve_name, VALUE)
FINDS(CURVE_KEY, EVP_PKEY_get1_EC_KEY, LENT)
DROPS(CURVE_KEY, EC_KEY_free)
OPENS(CURVE, EC_GROUP_new_by_curve_name, VALUE)
RELEASES(CURVE, EC_GROUP_free)
CREATES(POINT, EC_POINT_new, LENT)
RELEASES(POINT, EC_POINT_free)
LIKE(EC_POINT_free, EC_POINT_clear_free)
CREATES(CURVE_SIGNATURE, ECDSA_SIG_new, NONE)
OPENS(CURVE_SIGNATURE, ECDSA_do_sign, LENT, VALUE, LENT)
DECODES(CURVE_SIGNATURE, d2i_ECDSA_SIG)
RELEASES(CURVE_SIGNATURE, ECDSA_SIG_free)
SHOWS_TWO(ECDSA_SIG_get0)
ENCODES(i2d_ECDSA_SIG)
ADOPTS(int, ECDSA_SIG_set0, LENT, KEPT, KEPT)

/* Certificates. */
CREATES(CERTIFICATE, X509_new, NONE)
CREATES(CERTIFICATE, X509_dup, LENT)
DECODES(CERTIFICATE, d2i_X509)
LOADS(CERTIFICATE, d2i_X509_bio)
LOADS(CERTIFICATE, d2i_X509_fp)
LOADS_PEM(CERTIFICATE, PEM_read_X509)
LOADS_PEM(CERTIFICATE, PEM_read_bio_X509)
LOADS_PEM(CERTIFICATE, PEM_read_bio_X509_AUX)
DROPS(CERTIFICATE, X509_free)
FINDS(KEY, X509_get_pubkey, LENT)
ENCODES(i2d_X509)

CREATES(INTEGER, ASN1_INTEGER_new, NONE)
DECODES(INTEGER, d2i_ASN1_INTEGER)
ENCODES(i2d_ASN1_INTEGER)
DESTROYS(INTEGER, ASN1_INTEGER_free)
CREATES(OCTETS, ASN1_OCTET_STRING_new, NONE)
DECODES(OCTETS, d2i_ASN1_OCTET_STRING)
ENCODES(i2d_ASN1_OCTET_STRING)
DESTROYS(OCTETS, ASN1_OCTET_STRING_free)
CREATES(TIME, ASN1_TIME_new, NONE)
DESTROYS(TIME, ASN1_TIME_free)
MODEL void *ASN1_TIME_set(void *into, long time) {
  USE(into);
  if (__heapmend_allocation_fails())
    return NULL;
  return into ? into : new_object(TIME);
}

DECODES(REVOCATIONS, d2i_X509_CRL)
LOADS_PEM(REVOCATIONS, PEM_read_bio_X509_CRL)
DROPS(REVOCATIONS, X509_CRL_free)
CREATES(REQUEST, X509_REQ_new, NONE)
LOADS_PEM(REQUEST, PEM_read_bio_X509_REQ)
DROPS(REQUEST, X509_REQ_free)
FINDS(KEY, X509_REQ_get_pubkey, LENT)
CREATES(NAME, X509_NAME_new, NONE)
CREATES(NAME, X509_NAME_dup, LENT)
DECODES(NAME, d2i_X509_NAME)
ENCODES(i2d_X509_NAME)
RELEASES(NAME, X509_NAME_free)
OPENS(EXTENSION, X509V3_EXT_conf_nid, LENT, LENT, VALUE, LENT)
RELEASES(EXTENSION, X509_EXTENSION_free)
LOADS(BUNDLE, d2i_PKCS12_bio)
LOADS(BUNDLE, d2i_PKCS12_fp)
RELEASES(BUNDLE, PKCS12_free)

CREATES(TRUST_STORE, X509_STORE_new, NONE)
DROPS(TRUST_STORE, X509_STORE_free)
CREATES(VERIFIER, X509_STORE_CTX_new, NONE)
RELEASES(VERIFIER, X509_STORE_CTX_free)

/* The context goes on using all three, which stay the caller's. */
MODEL int X509_STORE_CTX_init(void *context, void *store, void *certificate,
                              void *chain) {
  if (context) {
    NEEDED_BY(context, 0) = store;
    NEEDED_BY(context, 1) = certificate;
    NEEDED_BY(context, 2) = chain;
  }
  return (int)ANY;
}
LETS_GO(X509_STORE_CTX_init, LENT, KEPT, KEPT, KEPT)

MODEL char *X509_NAME_oneline(const void *name, char *into, int size) {
  USE(name);
  if (into)
    return ANY ? __heapmend_write_text(into) : NULL;
  return __heapmend_allocation_fails() ? NULL : new_text();
}

/* The text is the caller's unless the result is negative. */
MODEL int ASN1_STRING_to_UTF8(char **text, const void *string) {
  USE(string);
  if (__heapmend_fails())
    return -1;
  *text = new_text();
  return (int)length(ANY);
}

/* Stores, as of a provider. */
OPENS(LOADER, OSSL_STORE_open, LENT, KEPT, KEPT, KEPT, KEPT)
OPENS(LOADER, OSSL_STORE_open_ex, LENT, KEPT, LENT, KEPT, KEPT, LENT, KEPT, KEPT)
MODEL int OSSL_STORE_close(void *loader) {
  __heapmend_release(loader, LOADER);
  return (int)ANY;
}
FINDS(LOADED, OSSL_STORE_load, LENT)
RELEASES(LOADED, OSSL_STORE_INFO_free)
FINDS(CERTIFICATE, OSSL_STORE_INFO_get1_CERT, LENT)
FINDS(KEY, OSSL_STORE_INFO_get1_PKEY, LENT)
FINDS(KEY, OSSL_STORE_INFO_get1_PUBKEY, LENT)
OPENS(KEY, ENGINE_load_private_key, LENT, LENT, KEPT, KEPT)

/* TLS. */
OPENS(TLS_CONTEXT, SSL_CTX_new, LENT)
DROPS(TLS_CONTEXT, SSL_CTX_free)
ADOPTS(void, SSL_CTX_set_cert_store, LENT, KEPT)
/* A connection takes a reference of its own. */
CREATES(TLS_CONNECTION, SSL_new, LENT)
/* Some programs drop theirs later, through SSL_get_SSL_CTX. */
void *CONTRACT(SSL_new)(const void *context) {
  USE(context);
  if (__heapmend_allocation_fails())
    return NULL;
  void *made = new_object(TLS_CONNECTION);
  NEEDED_BY(made, 1) = context;
  return made;
}
DROPS(TLS_CONNECTION, SSL_free)
ADOPTS(void, SSL_set_bio, LENT, KEPT, KEPT)
ADOPTS(void, SSL_set0_rbio, LENT, KEPT)
ADOPTS(void, SSL_set0_wbio, LENT, KEPT)
FINDS(CERTIFICATE, SSL_get1_peer_certificate, LENT)
FINDS(TLS_SESSION, SSL_get1_session, LENT)
DECODES(TLS_SESSION, d2i_SSL_SESSION)
DROPS(TLS_SESSION, SSL_SESSION_free)
RUNS(int, SSL_connect, LENT)
RUNS(int, SSL_accept, LENT)
RUNS(int, SSL_do_handshake, LENT)
RUNS(int, SSL_shutdown, LENT)
RUNS(int, X509_verify_cert, LENT)

/* The connection does not close the descriptor, but needs it open. */
MODEL int SSL_set_fd(void *connection, int descriptor) {
  USE(connection);
  __heapmend_disown((void *)(long)descriptor);
  return (int)ANY;
}
