// REQUIRES: libcurl
// RUN: %check_runs libcurl
#include <curl/curl.h>
#include <stdlib.h>

long list_of_cookies_bad(void) {
  static CURL *transfer;
  struct curl_slist *cookies;
  if (!transfer && !(transfer = curl_easy_init()))
    return -1;
  curl_easy_setopt(transfer, CURLOPT_COOKIELIST,
                   "Set-Cookie: kind=oat; domain=example.invalid");
  if (curl_easy_getinfo(transfer, CURLINFO_COOKIELIST, &cookies) != CURLE_OK)
    return -1;
  return cookies != NULL;
}

long transfer_outlives_its_multi_handle_unpatched(void) {
  CURLM *transfers = curl_multi_init();
  CURL *transfer = curl_easy_init();
  if (!transfers || !transfer)
    abort();
  curl_multi_add_handle(transfers, transfer);
  return curl_multi_cleanup(transfers);
}
