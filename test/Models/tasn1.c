// REQUIRES: library-headers
// RUN: %check_reports
#include <libtasn1.h>
#include <stddef.h>

int structure_bad(asn1_node definitions, const void *bytes, char *to, int *size) {
  asn1_node element = NULL;
  if (asn1_create_element(definitions, "A.B", &element) != ASN1_SUCCESS)
    return -1;
  if (asn1_der_decoding(&element, bytes, 8, NULL) != ASN1_SUCCESS)
    return -1;
  if (asn1_read_value(element, "c", to, size) != ASN1_SUCCESS)
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'structure_bad' [resource-leak]
  return asn1_delete_structure(&element);
}

void deleted_after_failure_ok(asn1_node definitions, const void *bytes) {
  asn1_node element = NULL;
  asn1_create_element(definitions, "A.B", &element);
  asn1_der_decoding(&element, bytes, 8, NULL);
  asn1_delete_structure(&element);
}
