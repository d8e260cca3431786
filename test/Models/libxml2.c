// REQUIRES: library-headers
// RUN: %capture %library_flags %s
// RUN: not %heapmend check | %reports %s
#include <libxml/parser.h>
#include <libxml/xpath.h>

int document_bad(const char *path) {
  xmlDoc *document = xmlReadFile(path, NULL, 0);
  if (!document)
    return -1;
  if (!xmlDocGetRootElement(document))
    return -1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'document_bad' [resource-leak]
  xmlFreeDoc(document);
  return 0;
}

xmlNode *root_leads_to_document_ok(const char *path) {
  xmlDoc *document = xmlReadFile(path, NULL, 0);
  xmlNode *root = xmlDocGetRootElement(document);
  if (!root)
    xmlFreeDoc(document);
  return root;
}

void freed_through_root_ok(const char *path) {
  xmlNode *root = root_leads_to_document_ok(path);
  if (root)
    xmlFreeDoc(root->doc);
}

void freed_through_context_ok(const char *path) {
  xmlDoc *document = xmlParseFile(path);
  xmlXPathContext *context = xmlXPathNewContext(document);
  xmlFreeDoc(context ? context->doc : document);
  xmlXPathFreeContext(context);
}

int property_bad(xmlNode *node) {
  xmlChar *name = xmlGetProp(node, BAD_CAST "name");
  if (xmlStrEqual(name, BAD_CAST "main"))
    return 1;
  // CHECK: :[[@LINE-1]]:{{.*}} 'property_bad' [memory-leak]
  xmlFree(name);
  return 0;
}

int freed_through_pointer_bad(xmlNode *node) {
  xmlChar *text = xmlNodeGetContent(node);
  xmlFree(text);
  return xmlStrlen(text);
  // CHECK: :[[@LINE-1]]:{{.*}} 'freed_through_pointer_bad' [use-after-free]
}

void document_takes_its_fields_ok(void) {
  xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
  if (!document)
    return;
  document->URL = xmlStrdup(BAD_CAST "a.xml");
  xmlFreeDoc(document);
}

int xpath_bad(xmlXPathContext *context) {
  return xmlXPathEval(BAD_CAST "/a", context) != NULL;
  // CHECK: :[[@LINE-1]]:{{.*}} 'xpath_bad' [resource-leak]
}
