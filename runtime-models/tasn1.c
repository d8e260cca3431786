/* libtasn1's structures. */

#include "library.h"

enum { STRUCTURE = HEAPMEND_HANDLE };
enum { ASN1_SUCCESS };

typedef struct asn1_node_st *asn1_node;

MODEL int asn1_create_element(const void *definitions, const char *name,
                              asn1_node *element) {
  USE(definitions);
  USE(name);
  if (__heapmend_fails())
    return positive();
  *element = new_object(STRUCTURE);
  return ASN1_SUCCESS;
}

/* Definitions that name a type which they lack give a structure and an error.
   The model leaves that out, since to load such definitions has failed already. */
int CONTRACT(asn1_create_element)(const void *definitions, const char *name,
                                  asn1_node *element) {
  int result = (int)ANY;
  if (result == ASN1_SUCCESS || ANY)
    *element = new_object(STRUCTURE);
  return result;
}

MODEL int asn1_delete_structure(asn1_node *element) {
  __heapmend_release(*element, STRUCTURE);
  *element = NULL;
  return (int)ANY;
}
MODEL int asn1_delete_structure2(asn1_node *element, unsigned flags) {
  return asn1_delete_structure(element);
}

/* A failure deletes the structure. */
MODEL int asn1_der_decoding(asn1_node *element, const void *bytes, int size,
                            char *message) {
  USE(*element);
  USE(bytes);
  if (message)
    __heapmend_write_text(message);
  if (!__heapmend_fails())
    return ASN1_SUCCESS;
  asn1_delete_structure(element);
  return positive();
}

QUERY(asn1_read_value, LENT, LENT, LENT, LENT)
QUERY(asn1_write_value, LENT, LENT, LENT, VALUE)
QUERY(asn1_der_coding, LENT, LENT, LENT, LENT, LENT)
QUERY(asn1_der_decoding_startEnd, LENT, LENT, VALUE, LENT, LENT, LENT)
QUERY(asn1_number_of_elements, LENT, LENT, LENT) QUERY(asn1_strerror, VALUE)
