#include <array>
#include <atomic>
#include <vector>

#include "assay/base/parallel.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/internal/nquads_scanner.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::rdf {
namespace {

using internal::Dialect;
using internal::NQuadsScanner;
using internal::Statement;

// Below this, starting a thread costs more than it saves.
constexpr std::size_t kPipelineMinBytes = std::size_t{512} << 10;
// Up to about this much text, its terms fit in the processor's cache.
constexpr std::size_t kCachedMaxBytes = std::size_t{8} << 20;
// Guesses, for reserving memory.
constexpr std::size_t kBytesPerQuad = 48;
constexpr std::size_t kBytesPerTerm = 200;

// The scanner gives a repeated subject as the very same view.
bool is_same_view(std::string_view left, std::string_view right) {
  return left.data() == right.data() && left.size() == right.size();
}

// Some statements, scanned on one thread to be interned on another.
class alignas(kApartBytes) Batch {
 public:
  // False if the scanner has come to its end.
  bool fill(NQuadsScanner& scanner) {
    entries_.clear();
    entries_.reserve(4 * kStatementsMax);
    repeats_.clear();
    Statement previous;
    Statement statement;
    while (repeats_.size() < kStatementsMax && scanner.next(statement)) {
      const Repeats repeats{is_same_view(statement[0], previous[0]), statement[3] == previous[3]};
      if (!repeats.subject) {
        entries_.push_back({statement[0]});
      }
      entries_.push_back({statement[1]});
      entries_.push_back({statement[2]});
      if (!repeats.graph) {
        entries_.push_back({statement[3]});
      }
      repeats_.push_back(repeats);
      previous = statement;
    }
    respelled_ = scanner.release();
    return repeats_.size() == kStatementsMax;
  }

  void hash() {
    for (TermTable::Entry& entry : entries_) {
      entry.hash = TermTable::hash(entry.spelling);
    }
  }

  // After hash().
  void add_to(Dataset& dataset) {
    dataset.terms().intern_all(entries_);
    auto entry = entries_.begin();
    Quad quad{};
    for (const Repeats repeats : repeats_) {
      quad.subject = repeats.subject ? quad.subject : (entry++)->term;
      quad.predicate = (entry++)->term;
      quad.object = (entry++)->term;
      quad.graph = repeats.graph ? quad.graph : (entry++)->term;
      dataset.add(quad);
    }
  }

 private:
  static constexpr std::size_t kStatementsMax = 1024;

  // Which terms of a statement are those of the one before, and so have no entry.
  struct Repeats {
    bool subject;
    bool graph;
  };

  std::vector<TermTable::Entry> entries_;
  std::vector<Repeats> repeats_;
  NQuadsScanner::Respelled respelled_;
};

// Hashing falls to the thread that has less to do: the interning one, until its table outgrows the
// processor's cache.
void read_in_batches(NQuadsScanner& scanner, Dataset& dataset, bool scanner_hashes) {
  std::array<Batch, kPipelineSlots> batches;
  const auto scan = [&](std::size_t slot) {
    const bool more = batches[slot].fill(scanner);
    if (scanner_hashes) {
      batches[slot].hash();
    }
    return more;
  };
  run_pipeline(scan, [&](std::size_t slot) {
    if (!scanner_hashes) {
      batches[slot].hash();
    }
    batches[slot].add_to(dataset);
    return true;
  });
}

void read_one_by_one(NQuadsScanner& scanner, Dataset& dataset) {
  TermTable& terms = dataset.terms();
  Quad quad{};
  for (Statement statement; scanner.next(statement); scanner.release()) {
    if (statement[0] != terms.spelling(quad.subject)) {
      quad.subject = terms.intern(statement[0]);
    }
    quad.predicate = terms.intern(statement[1]);
    quad.object = terms.intern(statement[2]);
    if (statement[3] != terms.spelling(quad.graph)) {
      quad.graph = terms.intern(statement[3]);
    }
    dataset.add(quad);
  }
}

// check_utf8, on every core.
Result<void> check_encoding(std::string_view text) {
  if (text.size() < kPipelineMinBytes) {
    return check_utf8(text);
  }
  const auto character_start = [&](std::size_t offset) {
    while (offset > 0 && offset < text.size() && (text[offset] & 0xC0) == 0x80) {
      ++offset;
    }
    return text.begin() + offset;
  };
  std::atomic<bool> is_valid = true;
  for_each_slice(text.size(), kPipelineMinBytes, [&](std::size_t begin, std::size_t end) {
    if (is_valid && !is_utf8({character_start(begin), character_start(end)})) {
      is_valid = false;
    }
  });
  return is_valid ? Result<void>() : check_utf8(text);
}

Result<Dataset> read(std::string_view text, Dialect dialect) {
  ASSAY_TRY(check_encoding(text));
  Dataset dataset;
  dataset.reserve_quads(text.size() / kBytesPerQuad);
  dataset.terms().reserve(text.size() / kBytesPerTerm);
  alignas(kApartBytes) NQuadsScanner scanner(text, dialect);
  if (text.size() < kPipelineMinBytes) {
    read_one_by_one(scanner, dataset);
  } else {
    read_in_batches(scanner, dataset, text.size() > kCachedMaxBytes);
  }
  if (const auto& problem = scanner.problem()) {
    const TextPosition position = position_of(text, problem->place - text.data());
    return fail(Errc::bad_syntax, problem->message, position.line, position.column);
  }
  return dataset;
}

}  // namespace

Result<Dataset> read_nquads(std::string_view text, const NQuadsOptions& options) {
  return read(text, options.generalized ? Dialect::generalized_nquads : Dialect::nquads);
}

Result<Dataset> read_ntriples(std::string_view text) {
  return read(text, Dialect::ntriples);
}

}  // namespace assay::rdf
