// Reads the XML that a URDF or an SRDF usually is, several times sooner than Expat does. It
// explains nothing: whatever is faulty, rare or too large it leaves to xml.h.
//
// It knows elements, attributes, comments, character data and the declaration, all in ASCII. It
// gives up at an entity, a DOCTYPE and all else.
#ifndef SERVER_SYNTAX_QUICK_XML_H
#define SERVER_SYNTAX_QUICK_XML_H

#include "syntax/xml.h"

// Returns the tree that Expat would give, or NULL.
const struct xml_element *quick_xml_parse(const char *text, struct arena *arena);

#endif
