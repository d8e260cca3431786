// REQUIRES: library-headers
// RUN: %check_reports
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

int transfer_bad(const char *url) {
  CURL *transfer = curl_easy_init();
  if (!transfer)
    return -1;
  curl_easy_setopt(transfer, CURLOPT_URL, url);
  if (curl_easy_perform(transfer) != CURLE_OK)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'transfer_bad' [resource-leak]
  curl_easy_cleanup(transfer);
  return 0;
}

void option_is_kept_ok(CURL *transfer) {
  curl_easy_setopt(transfer, CURLOPT_POSTFIELDS, strdup("body"));
  curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, curl_slist_append(NULL, "A: b"));
}

void private_data_is_no_part_ok(CURL *transfer) {
  char *data;
  curl_easy_getinfo(transfer, CURLINFO_PRIVATE, &data);
  free(data);
  curl_easy_cleanup(transfer);
}

void multi_keeps_transfer_ok(CURLM *transfers) {
  curl_multi_add_handle(transfers, curl_easy_init());
}

struct curl_slist *failed_append_bad(void) {
  struct curl_slist *list = curl_slist_append(NULL, "A: b");
  list = curl_slist_append(list, "C: d");
  // CHECK: :[[@LINE-1]]:{{.*}} 'failed_append_bad' [resource-leak]
  return list;
}

size_t url_part_bad(CURLU *url) {
  char *host;
  return curl_url_get(url, CURLUPART_HOST, &host, 0) ? 0 : strlen(host);
  // CHECK: :[[@LINE-1]]:{{.*}} 'url_part_bad' [memory-leak]
}
