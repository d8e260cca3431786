/* The real declaration of every function that a library's models name. */
#define _GNU_SOURCE
#define ASN1_DISABLE_DEPRECATED
#define OPENSSL_SUPPRESS_DEPRECATED
#include <curl/curl.h>
#include <dirent.h>
#include <dlfcn.h>
#include <glib.h>
#include <glob.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <libtasn1.h>
#include <libxml/HTMLparser.h>
#include <libxml/uri.h>
#include <libxml/xmlreader.h>
#include <libxml/xmlwriter.h>
#include <libxml/xpathInternals.h>
#include <locale.h>
#include <net/if.h>
#include <netdb.h>
#include <openssl/engine.h>
#include <openssl/err.h>
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>
#include <openssl/store.h>
#include <openssl/x509v3.h>
#include <regex.h>
#include <sqlite3.h>
#include <sys/mman.h>
#include <wordexp.h>
#include <zlib.h>

/* Of later versions of GLib. */
#if !GLIB_CHECK_VERSION(2, 76, 0)
void g_free_sized(gpointer, size_t);
gchar *g_string_free_and_steal(GString *);
#endif
