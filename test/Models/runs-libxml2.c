// REQUIRES: libxml-2.0
// RUN: %check_runs libxml-2.0
#include <libxml/parser.h>

long root_goes_with_its_document_bad(void) {
  xmlDoc *document = xmlReadMemory("<tree/>", 7, NULL, NULL, 0);
  if (!document)
    return -1;
  xmlNode *root = xmlDocGetRootElement(document);
  return root ? xmlIsBlankNode(root) : -1;
}

long property_is_a_copy_ok(void) {
  xmlDoc *document = xmlReadMemory("<a b='cd'/>", 11, NULL, NULL, 0);
  xmlChar *value = xmlGetProp(xmlDocGetRootElement(document), BAD_CAST "b");
  xmlFreeDoc(document);
  long length = xmlStrlen(value);
  xmlFree(value);
  return length;
}
