/* libxml2's documents, parsers and strings. A node is not followed, since it
   belongs to whichever tree it is linked into. */

#include "library.h"

enum {
  TEXT = HEAPMEND_MEMORY,
  DOCUMENT = HEAPMEND_HANDLE,
  PARSER,
  READER,
  WRITER,
  BUFFER,
  URI,
  XPATH_CONTEXT,
  XPATH_RESULT
};

/* The library exports these as pointers. */
RELEASES(TEXT, xmlFree)
MODEL void *xmlMalloc(size_t size) {
  return __heapmend_allocation_fails() ? NULL : __heapmend_acquire(TEXT);
}

FINDS(TEXT, xmlStrdup, LENT)
FINDS(TEXT, xmlStrndup, LENT, VALUE)
FINDS(TEXT, xmlCharStrdup, LENT)
FINDS(TEXT, xmlGetProp, LENT, LENT)
FINDS(TEXT, xmlGetNsProp, LENT, LENT, LENT)
FINDS(TEXT, xmlGetNoNsProp, LENT, LENT)
FINDS(TEXT, xmlGetNodePath, LENT)
FINDS(TEXT, xmlNodeGetContent, LENT)
FINDS(TEXT, xmlNodeListGetString, LENT, LENT, VALUE)
FINDS(TEXT, xmlEncodeEntitiesReentrant, LENT, LENT)
FINDS(TEXT, xmlEncodeSpecialChars, LENT, LENT)
FINDS(TEXT, xmlBuildURI, LENT, LENT)
FINDS(TEXT, xmlSaveUri, LENT)
FINDS(TEXT, xmlXPathCastToString, LENT)
FINDS(TEXT, xmlTextReaderName, LENT)
FINDS(TEXT, xmlTextReaderValue, LENT)
FINDS(TEXT, xmlTextReaderReadString, LENT)
FINDS(TEXT, xmlTextReaderGetAttribute, LENT, LENT)

CREATES(DOCUMENT, xmlNewDoc, LENT)
CREATES(DOCUMENT, xmlCopyDoc, LENT, VALUE)
OPENS(DOCUMENT, xmlParseFile, LENT)
OPENS(DOCUMENT, xmlParseDoc, LENT)
OPENS(DOCUMENT, xmlParseMemory, LENT, VALUE)
OPENS(DOCUMENT, xmlReadFile, LENT, LENT, VALUE)
OPENS(DOCUMENT, xmlReadDoc, LENT, LENT, LENT, VALUE)
OPENS(DOCUMENT, xmlReadMemory, LENT, VALUE, LENT, LENT, VALUE)
OPENS(DOCUMENT, xmlReadFd, VALUE, LENT, LENT, VALUE)
OPENS(DOCUMENT, xmlCtxtReadFile, LENT, LENT, LENT, VALUE)
OPENS(DOCUMENT, xmlCtxtReadMemory, LENT, LENT, VALUE, LENT, LENT, VALUE)
OPENS(DOCUMENT, htmlReadFile, LENT, LENT, VALUE)
OPENS(DOCUMENT, htmlReadMemory, LENT, VALUE, LENT, LENT, VALUE)
DESTROYS(DOCUMENT, xmlFreeDoc)

/* A pointer into the document, since whoever has a node can get at that. */
MODEL void *xmlDocGetRootElement(const void *document) {
  enum { PLACE = 512, PARENT = 5, DOC = 8 };
  USE(document);
  if (!document || ANY)
    return NULL;
  const void **root = (const void **)document + PLACE;
  root[PARENT] = root[DOC] = document;
  return root;
}

MODEL void xmlDocDumpMemory(void *document, char **text, int *size) {
  USE(document);
  if (size)
    *size = (int)length(ANY);
  if (text)
    *text = ANY ? new_text() : NULL;
}
MODEL void xmlDocDumpFormatMemory(void *document, char **text, int *size, int indents) {
  xmlDocDumpMemory(document, text, size);
}

CREATES(PARSER, xmlNewParserCtxt, NONE)
DESTROYS(PARSER, xmlFreeParserCtxt)

OPENS(READER, xmlReaderForFile, LENT, LENT, VALUE)
OPENS(READER, xmlReaderForMemory, NEEDED, VALUE, LENT, LENT, VALUE)
OPENS(READER, xmlNewTextReaderFilename, LENT)
RELEASES(READER, xmlFreeTextReader)

CREATES(BUFFER, xmlBufferCreate, NONE)
CREATES(BUFFER, xmlBufferCreateSize, VALUE)
DESTROYS(BUFFER, xmlBufferFree)

/* To free a writer flushes it, so no patch does. */
OPENS(WRITER, xmlNewTextWriterFilename, LENT, VALUE)
CREATES(WRITER, xmlNewTextWriterMemory, NEEDED, VALUE)
MODEL void xmlFreeTextWriter(void *writer) {
  USE(writer);
  __heapmend_release(writer, WRITER);
}
void CONTRACT(xmlFreeTextWriter)(void *writer) {
  USE(writer);
  __heapmend_output();
  __heapmend_release(writer, WRITER);
}

CREATES(URI, xmlCreateURI, NONE)
OPENS(URI, xmlParseURI, LENT)
DESTROYS(URI, xmlFreeURI)

/* The document is a context's first field. */
#define DOCUMENT_OF(context) (*(const void **)(context))

MODEL void *xmlXPathNewContext(void *document) {
  USE(document);
  if (__heapmend_allocation_fails())
    return NULL;
  void *context = new_object(XPATH_CONTEXT);
  DOCUMENT_OF(context) = document;
  return context;
}
RELEASES(XPATH_CONTEXT, xmlXPathFreeContext)

/* The nodes of a result are those of the context's document, which has to
   outlive it. */
MODEL void *xmlXPathEval(const void *expression, void *context) {
  USE(expression);
  USE(context);
  if (!context || __heapmend_fails())
    return NULL;
  void *result = new_object(XPATH_RESULT);
  NEEDED_BY(result, 1) = DOCUMENT_OF(context);
  return result;
}
MODEL void *xmlXPathEvalExpression(const void *expression, void *context) {
  return xmlXPathEval(expression, context);
}
RELEASES(XPATH_RESULT, xmlXPathFreeObject)

/* The proof cannot tell that those nodes belong to the document. */
void *CONTRACT(xmlXPathNewContext)(void *document) {
  __heapmend_keep(document);
  if (ANY)
    return NULL;
  void *context = new_object(XPATH_CONTEXT);
  DOCUMENT_OF(context) = document;
  return context;
}

/* To free a set of nodes looks at each. */
void CONTRACT(xmlXPathFreeObject)(void *result) {
  if (result && NEEDED_BY(result, 1) && ANY)
    READ(NEEDED_BY(result, 1));
  __heapmend_release(result, XPATH_RESULT);
}

/* Unlike a borrower, this leaves it known which document the context has. */
MODEL int xmlXPathRegisterNs(void *context, const void *prefix, const void *uri) {
  USE(context);
  USE(prefix);
  USE(uri);
  return status();
}

/* None of these writes to a node, which would hide the way to its document. */
QUERY(xmlStrlen, LENT) QUERY(xmlStrcmp, LENT, LENT) QUERY(xmlStrncmp, LENT, LENT, VALUE)
QUERY(xmlStrcasecmp, LENT, LENT) QUERY(xmlStrEqual, LENT, LENT)
QUERY(xmlHasProp, LENT, LENT) QUERY(xmlIsBlankNode, LENT) QUERY(xmlGetLineNo, LENT)
QUERY(xmlBufferContent, LENT) QUERY(xmlBufferLength, LENT)
QUERY(xmlBufferAdd, LENT, LENT, VALUE) QUERY(xmlBufferCat, LENT, LENT)
QUERY(xmlBufferEmpty, LENT) QUERY(xmlXPathCastToNumber, LENT)
QUERY(xmlXPathCastToBoolean, LENT) QUERY(xmlTextReaderNodeType, LENT)
QUERY(xmlTextReaderDepth, LENT) QUERY(xmlTextReaderIsEmptyElement, LENT)
QUERY(xmlTextReaderConstName, LENT) QUERY(xmlTextReaderConstLocalName, LENT)
QUERY(xmlTextReaderConstValue, LENT) ACTS(xmlSaveFile, LENT, LENT)
ACTS(xmlSaveFileEnc, LENT, LENT, LENT) ACTS(xmlSaveFormatFile, LENT, LENT, VALUE)
ACTS(xmlSaveFormatFileEnc, LENT, LENT, LENT, VALUE) ACTS(xmlDocDump, LENT, LENT)
ACTS(xmlDocFormatDump, LENT, LENT, VALUE) ACTS(xmlTextReaderRead, LENT)
ACTS(xmlTextReaderNext, LENT) ACTS(xmlTextReaderMoveToNextAttribute, LENT)
ACTS(xmlTextWriterSetIndent, LENT, VALUE)
ACTS(xmlTextWriterStartDocument, LENT, LENT, LENT, LENT)
ACTS(xmlTextWriterEndDocument, LENT) ACTS(xmlTextWriterStartElement, LENT, LENT)
ACTS(xmlTextWriterEndElement, LENT) ACTS(xmlTextWriterWriteElement, LENT, LENT, LENT)
ACTS(xmlTextWriterWriteAttribute, LENT, LENT, LENT)
ACTS(xmlTextWriterWriteString, LENT, LENT) ACTS(xmlTextWriterFlush, LENT)
