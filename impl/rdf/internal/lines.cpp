#include "assay/rdf/internal/lines.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "assay/base/parallel.hpp"
#include "assay/rdf/internal/line_sort.hpp"

namespace assay::rdf::internal {
namespace {

// A piece stays in the processor's cache from its writing to its use.
constexpr std::size_t kPieceQuads = 768;
constexpr std::size_t kPieceBytes = 256 * kPieceQuads;  // Seldom outgrown.
// Below this, starting a thread costs more than it saves.
constexpr std::size_t kPipelineMinQuads = 4096;
constexpr std::size_t kPrefetchQuads = 16;
constexpr std::string_view kLineEnd = ".\n";

std::size_t line_bytes(const Quad& quad, Spellings spellings) {
  std::size_t bytes = kLineEnd.size();
  for (const Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
    bytes += term == kDefaultGraph ? 0 : spellings[index_of(term)].size() + 1;
  }
  return bytes;
}

char* put_term(char* out, std::string_view spelling) {
  if (spelling.empty()) {
    return out;
  }
  std::memcpy(out, spelling.data(), spelling.size());
  out[spelling.size()] = ' ';
  return out + spelling.size() + 1;
}

// `Text` is a string, or a LargeVector<char>, which grows without being cleared first.
template <class Text>
void append_to(Text& out, std::span<const Quad> quads, Spellings spellings) {
  std::size_t bytes = 0;
  for (std::size_t index = 0; index < quads.size(); ++index) {
    if (index + kPrefetchQuads < quads.size()) {
      __builtin_prefetch(&spellings[index_of(quads[index + kPrefetchQuads].subject)]);
      __builtin_prefetch(&spellings[index_of(quads[index + kPrefetchQuads].object)]);
    }
    bytes += line_bytes(quads[index], spellings);
  }
  const std::size_t start = out.size();
  out.resize(start + bytes);
  char* cursor = out.data() + start;
  for (std::size_t index = 0; index < quads.size(); ++index) {
    if (index + kPrefetchQuads < quads.size()) {
      prefetch_text(spellings[index_of(quads[index + kPrefetchQuads].subject)]);
      prefetch_text(spellings[index_of(quads[index + kPrefetchQuads].object)]);
    }
    const Quad& quad = quads[index];
    for (const Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
      cursor = put_term(cursor, spellings[index_of(term)]);
    }
    cursor = std::ranges::copy(kLineEnd, cursor).out;
  }
}

}  // namespace

void append_lines(std::string& out, std::span<const Quad> quads, Spellings spellings) {
  append_to(out, quads, spellings);
}

LargeVector<char> lines_of(std::span<const Quad> quads, Spellings spellings) {
  LargeVector<char> text;
  append_to(text, quads, spellings);
  return text;
}

Result<void> write_sorted_lines(std::span<const Quad> quads, Spellings spellings,
                                const TextSink& sink) {
  if (quads.size() < kPipelineMinQuads) {
    std::string text;
    append_to(text, sorted_quads(quads, spellings), spellings);
    return sink(text);
  }
  std::array<LargeVector<char>, kPipelineSlots> pieces;
  LineSorter sorter(quads, spellings);
  std::span<const Quad> run;
  const auto produce = [&](std::size_t slot) {
    run = run.empty() ? sorter.next_run() : run;
    const std::size_t count = std::min(kPieceQuads, run.size());
    pieces[slot].clear();
    pieces[slot].reserve(kPieceBytes);
    append_to(pieces[slot], run.first(count), spellings);
    run = run.subspan(count);
    return !run.empty() || !sorter.is_done();
  };
  Result<void> outcome;
  run_pipeline(produce, [&](std::size_t slot) {
    outcome = sink({pieces[slot].data(), pieces[slot].size()});
    return outcome.has_value();
  });
  return outcome;
}

}  // namespace assay::rdf::internal
