/// Addresses: http and https URLs, and `data:` URIs. Text that is returned is to be freed, and is
/// NULL on failure.
#ifndef SL_IMPORT_INPUT_URL_H
#define SL_IMPORT_INPUT_URL_H

#include "base/array.h"

#include <sightline/base.h>

bool sl_is_url(const char *location);

/// A path as it is, or a URL without its password and query, which may be secrets.
void sl_display_name(const char *location, char *name, size_t size);

/// Percent-encodes what a URL may not hold. With `literal`, `text` is a file's name, whose own '%',
/// '?' and '#' are encoded too.
char *sl_url_escape(const char *text, bool literal);

/// Undoes percent-encoding in place, and returns the length.
size_t sl_url_unescape(char *text);

/// Resolves an escaped `reference` against `base`. If it stays on the server, it gets the query
/// parameters of `base` that it lacks, since that is where keys and signatures are.
char *sl_url_resolve(const char *base, const char *reference);

/// Whether `to` has the host and port of `from`, or only moves from http to https.
bool sl_url_stays(const char *from, const char *to);

/// Whether `url` is on the server of `home`, in its folder or below.
bool sl_url_is_below(const char *home, const char *url);

/// Whether the host of `url` is in `hosts`: names, each with or without a port, between commas.
bool sl_url_host_is_listed(const char *url, const char *hosts);

/// Replaces `bytes` with what a `data:` URI (RFC 2397) holds.
sl_status sl_decode_data_uri(const char *uri, sl_bytes *bytes, sl_error *error);

#endif
