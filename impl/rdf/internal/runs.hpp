#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <bit>
#include <cstddef>
#include <string_view>

#include "assay/rdf/internal/grammar.hpp"

// Skipping the ordinary characters of IRIs and literals, sixteen at a time. Most of any input
// passes through here, so it is inline.
namespace assay::rdf::internal {

constexpr char kSpecialsLeadByte = '\xEF';

constexpr bool ends_literal_run(char byte) {
  return static_cast<unsigned char>(byte) < ' ' || byte == '"' || byte == '\\' || byte == '\x7F' ||
         byte == kSpecialsLeadByte;
}

#ifdef __SSE2__
constexpr std::size_t kBlockBytes = sizeof(__m128i);

inline __m128i load_block(const char* bytes) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes));
}

inline __m128i equal_to(__m128i block, char byte) {
  return _mm_cmpeq_epi8(block, _mm_set1_epi8(byte));
}

inline __m128i at_most(__m128i block, char byte) {
  return _mm_cmpeq_epi8(_mm_min_epu8(block, _mm_set1_epi8(byte)), block);
}

// One bit for each byte that is barred from an IRI.
inline unsigned iri_stops(__m128i block) {
  const __m128i paired = block | _mm_set1_epi8(2);  // Joins < with >, and \ with ^.
  const __m128i braces = at_most(_mm_sub_epi8(block, _mm_set1_epi8('{')), '}' - '{');
  return _mm_movemask_epi8(at_most(block, ' ') | equal_to(block, '"') | equal_to(block, '`') |
                           equal_to(paired, '>') | equal_to(paired, '^') | braces);
}

inline unsigned literal_stops(__m128i block) {
  return _mm_movemask_epi8(at_most(block, ' ' - 1) | equal_to(block, '"') | equal_to(block, '\\') |
                           equal_to(block, '\x7F') | equal_to(block, kSpecialsLeadByte));
}
#endif

// The length of the longest prefix of `text` that is free of characters barred from an IRI.
inline std::size_t iri_run_length(std::string_view text) {
  std::size_t length = 0;
#ifdef __SSE2__
  for (; length + kBlockBytes <= text.size(); length += kBlockBytes) {
    if (const unsigned stops = iri_stops(load_block(text.data() + length))) {
      return length + std::countr_zero(stops);
    }
  }
#endif
  while (length < text.size() && !is_barred_from_iri(static_cast<unsigned char>(text[length]))) {
    ++length;
  }
  return length;
}

// The length of the longest prefix of `text` that is surely spelled in a canonical literal as it
// stands. It also ends at the byte 0xEF, with which U+FFFE and U+FFFF begin.
inline std::size_t literal_run_length(std::string_view text) {
  std::size_t length = 0;
#ifdef __SSE2__
  for (; length + kBlockBytes <= text.size(); length += kBlockBytes) {
    if (const unsigned stops = literal_stops(load_block(text.data() + length))) {
      return length + std::countr_zero(stops);
    }
  }
#endif
  while (length < text.size() && !ends_literal_run(text[length])) {
    ++length;
  }
  return length;
}

}  // namespace assay::rdf::internal
