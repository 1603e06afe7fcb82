#pragma once

#include <string_view>

namespace assay {

// Whether `text` is UTF-8 that matches the production IRI of RFC 3987 section 2.2: it has a
// scheme, and may have a fragment.
bool is_iri(std::string_view text);

}  // namespace assay
