/* libcurl's handles, lists and strings. */

#include "library.h"

enum { TRANSFER = HEAPMEND_HANDLE, TRANSFERS, LIST, FORM, URL };

RELEASES(HEAPMEND_MEMORY, curl_free)
CREATES(HEAPMEND_MEMORY, curl_easy_escape, LENT, LENT, VALUE)

MODEL char *curl_easy_unescape(void *transfer, const char *text, int size,
                               int *new_size) {
  USE(text);
  if (new_size)
    *new_size = (int)length(ANY);
  return __heapmend_allocation_fails() ? NULL : new_text();
}

CREATES(TRANSFER, curl_easy_init, NONE)
RELEASES(TRANSFER, curl_easy_cleanup)
RUNS(int, curl_easy_perform, LENT)

/* The copy has the original's callbacks, so the proof knows nothing of it. */
CREATES(TRANSFER, curl_easy_duphandle, LENT)
void *CONTRACT(curl_easy_duphandle)(void *transfer) {
  USE(transfer);
  return (void *)ANY;
}

/* Most strings are copied, but not all. */
MODEL int curl_easy_setopt(void *transfer, int option, void *value) {
  USE(transfer);
  __heapmend_keep(value);
  return (int)ANY;
}

/* Whether to clean up the handle does no more than release it: it writes no
   file, calls no callback, and touches nothing of the program's. */
static int leaves_cleanup_quiet(int option) {
  enum {
    WRITEDATA = 10001, URL_TEXT = 10002, PROXY = 10004, USERPWD = 10005,
    READDATA = 10009, POSTFIELDS = 10015, USERAGENT = 10018, HTTPHEADER = 10023,
    CUSTOMREQUEST = 10036, CAINFO = 10065, ACCEPT_ENCODING = 10102,
    COPYPOSTFIELDS = 10165, USERNAME = 10173, PASSWORD = 10174,
    WRITEFUNCTION = 20011, READFUNCTION = 20012,
    FIRST_POINTER = 10000, FIRST_OFFSET = 30000, FIRST_BLOB = 40000
  };
  switch (option) {
  case WRITEDATA: case URL_TEXT: case PROXY: case USERPWD: case READDATA:
  case POSTFIELDS: case USERAGENT: case HTTPHEADER: case CUSTOMREQUEST:
  case CAINFO: case ACCEPT_ENCODING: case COPYPOSTFIELDS: case USERNAME:
  case PASSWORD: case WRITEFUNCTION: case READFUNCTION:
    return 1;
  }
  return option < FIRST_POINTER || (option >= FIRST_OFFSET && option < FIRST_BLOB);
}

int CONTRACT(curl_easy_setopt)(void *transfer, int option, void *value) {
  __heapmend_keep(value);
  if (!leaves_cleanup_quiet(option))
    __heapmend_keep(transfer);
  return (int)ANY;
}

/* The number of an item tells the type of its value. Two lists are the caller's. */
MODEL int curl_easy_getinfo(void *transfer, int item, void *value) {
  enum { TYPE = 0xf00000, TEXT = 0x100000, POINTER = 0x400000, SOCKET = 0x500000 };
  enum { SSL_ENGINES = POINTER + 27, COOKIELIST };
  USE(transfer);
  if (!value)
    return (int)ANY;
  if (item == SSL_ENGINES || item == COOKIELIST) {
    int result = (int)length(ANY);
    if (result == 0)
      *(void **)value = ANY ? new_object(LIST) : NULL;
    return result;
  }
  if ((item & TYPE) == TEXT || (item & TYPE) == POINTER) {
    *(void **)value = part_of(transfer);
  } else if ((item & TYPE) == SOCKET) {
    /* The program goes on using a socket that the handle would close. */
    __heapmend_disown(transfer);
    *(int *)value = (int)ANY;
  } else {
    *(long *)value = ANY;
  }
  return (int)ANY;
}

CREATES(TRANSFERS, curl_multi_init, NONE)

/* A transfer stays the caller's to clean up. The multi handle can give it back,
   with curl_multi_info_read, for as long as that lives. */
MODEL int curl_multi_add_handle(void *transfers, void *transfer) {
  USE(transfer);
  if (transfers)
    NEEDED_BY(transfers, ANY & 63) = transfer;
  return (int)ANY;
}
LETS_GO(curl_multi_add_handle, LENT, KEPT)

MODEL int curl_multi_cleanup(void *transfers) {
  __heapmend_release(transfers, TRANSFERS);
  return (int)ANY;
}

/* The text is copied. A failure leaves the list as it was. */
MODEL void *curl_slist_append(void *list, const char *text) {
  USE(text);
  USE(list);
  if (__heapmend_allocation_fails())
    return NULL;
  return list ? list : new_object(LIST);
}
DESTROYS(LIST, curl_slist_free_all)

CREATES(FORM, curl_mime_init, LENT)
RELEASES(FORM, curl_mime_free)

CREATES(URL, curl_url, NONE)
CREATES(URL, curl_url_dup, LENT)
RELEASES(URL, curl_url_cleanup)

MODEL int curl_url_get(void *url, int part, char **text, unsigned flags) {
  USE(url);
  if (!text)
    return (int)ANY;
  *text = NULL;
  if (__heapmend_fails())
    return positive();
  *text = new_text();
  return 0;
}

QUERY(curl_easy_reset, LENT) QUERY(curl_easy_strerror, VALUE)
QUERY(curl_multi_strerror, VALUE) QUERY(curl_url_set, LENT, VALUE, LENT, VALUE)
QUERY(curl_url_strerror, VALUE) QUERY(curl_mime_addpart, LENT)
QUERY(curl_mime_name, LENT, LENT) QUERY(curl_mime_data, LENT, LENT, VALUE)
QUERY(curl_mime_type, LENT, LENT) QUERY(curl_mime_filename, LENT, LENT)
QUERY(curl_mime_filedata, LENT, LENT)
