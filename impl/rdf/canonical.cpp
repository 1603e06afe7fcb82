#include "assay/rdf/canonical.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assay/base/hash.hpp"
#include "assay/base/parallel.hpp"
#include "assay/base/text.hpp"
#include "assay/rdf/canonical_form.hpp"
#include "assay/rdf/internal/blank_nodes.hpp"
#include "assay/rdf/internal/digest.hpp"
#include "assay/rdf/internal/issuer.hpp"
#include "assay/rdf/internal/line_sort.hpp"
#include "assay/rdf/internal/lines.hpp"
#include "assay/rdf/internal/n_degree.hpp"
#include "assay/rdf/internal/radix_sort.hpp"
#include "assay/rdf/nquads.hpp"

namespace assay::rdf {
namespace {

using internal::BlankNodes;
using internal::Digest;
using internal::Node;

constexpr std::size_t kSliceNodes = 512;
constexpr std::size_t kUsualMentionsMax = 16;

// Hash First Degree Quads (RDFC-1.0 section 4.6), for every node.
LargeVector<Digest> first_degree_hashes(const BlankNodes& nodes, HashAlgorithm algorithm) {
  const internal::Spellings own = nodes.dataset().terms().spellings();
  LargeVector<std::string_view> spellings(own.size() + 1);
  std::ranges::copy(own, spellings.begin());
  for (Node node = 0; node < nodes.size(); ++node) {
    spellings[index_of(nodes.term(node))] = "_:z";
  }
  const Term reference{static_cast<std::uint32_t>(own.size())};
  spellings.back() = "_:a";

  LargeVector<Digest> hashes(nodes.size());
  for_each_slice(nodes.size(), kSliceNodes, [&](std::size_t begin, std::size_t end) {
    std::vector<Quad> quads;
    std::string text;
    quads.reserve(kUsualMentionsMax);
    text.reserve(kUsualMentionsMax * 60);
    for (auto node = static_cast<Node>(begin); node < end; ++node) {
      const auto mask = [&](Term term) { return term == nodes.term(node) ? reference : term; };
      quads.assign(nodes.mentions(node).begin(), nodes.mentions(node).end());
      for (Quad& quad : quads) {
        quad = {mask(quad.subject), mask(quad.predicate), mask(quad.object), mask(quad.graph)};
      }
      std::ranges::sort(quads, internal::LineOrder{spellings});
      text.clear();
      internal::append_lines(text, quads, spellings);
      hashes[node] = internal::digest_of(text, algorithm);
    }
  });
  return hashes;
}

// By hash, and then by number.
LargeVector<Node> nodes_by_hash(const BlankNodes& nodes, std::span<const Digest> hashes) {
  LargeVector<internal::Keyed> keyed(nodes.size());
  LargeVector<internal::Keyed> spare(nodes.size() < internal::kDealingMinTerms ? 0 : nodes.size());
  for (Node node = 0; node < nodes.size(); ++node) {
    keyed[node] = {hashes[node].front(), nodes.term(node)};
  }
  internal::sort_by_key(keyed, spare);
  LargeVector<Node> order(nodes.size());
  const auto whole_key = [&](const Node& node) { return std::tie(hashes[node], node); };
  std::size_t begin = 0;
  for (std::size_t index = 0; index < order.size(); ++index) {
    order[index] = nodes.node(keyed[index].term);
    if (index + 1 == order.size() || keyed[index + 1].key != keyed[index].key) {
      std::ranges::sort(order.data() + begin, order.data() + index + 1, {}, whole_key);
      begin = index + 1;
    }
  }
  return order;
}

Failure too_much_work(std::uint64_t work_max) {
  return fail(Errc::limit_exceeded,
              fmt::format("too many blank nodes look alike: telling them apart takes more than the "
                          "work limit of {} steps",
                          work_max));
}

Result<CanonicalLabels> label_nodes(const BlankNodes& nodes, const CanonicalOptions& options) {
  CanonicalLabels labels;
  if (nodes.size() == 0) {
    return labels;
  }
  const LargeVector<Digest> hashes = first_degree_hashes(nodes, options.hash);
  const LargeVector<Node> order = nodes_by_hash(nodes, hashes);

  internal::Issuer issuer(nodes.size());
  std::vector<std::span<const Node>> shared;
  for (auto begin = order.begin(); begin != order.end();) {
    const auto differs = [&](Node node) { return hashes[node] != hashes[*begin]; };
    const auto end = std::find_if(begin + 1, order.end(), differs);
    if (end == begin + 1) {
      issuer.issue_canonical(*begin);
    } else {
      shared.emplace_back(begin, end);
    }
    begin = end;
  }

  if (!shared.empty()) {
    const std::uint64_t work_max =
        options.work_max.value_or(kBaseWork + kWorkPerMention * nodes.mention_count());
    internal::NDegreeHasher hasher(nodes, hashes, issuer, options.hash, work_max);
    for (const std::span<const Node> group : shared) {
      if (!hasher.label_group(group)) {
        return too_much_work(work_max);
      }
    }
    labels.work = hasher.work();
  }
  labels.nodes.reserve(nodes.size());
  for (const Node node : issuer.canonical()) {
    labels.nodes.push_back(nodes.term(node));
  }
  return labels;
}

// Sets `spellings` to the dataset's, with canonical labels, which lie in `text`, in place of its
// own.
void respell(const Dataset& dataset, const CanonicalLabels& labels,
             LargeVector<std::string_view>& spellings, LargeVector<char>& text) {
  constexpr std::string_view kPrefix = "_:c14n";
  constexpr std::size_t kLabelMaxBytes = 16;
  spellings.resize(dataset.term_count());
  std::ranges::copy(dataset.terms().spellings(), spellings.begin());
  text.resize(labels.nodes.size() * kLabelMaxBytes);
  char* cursor = text.data();
  for (std::size_t number = 0; number < labels.nodes.size(); ++number) {
    char* start = cursor;
    cursor = std::ranges::copy(kPrefix, cursor).out;
    cursor = std::to_chars(cursor, start + kLabelMaxBytes, number).ptr;
    spellings[index_of(labels.nodes[number])] = {start, cursor};
  }
}

// The same, but with no copy if there are no labels.
class CanonicalSpellings {
 public:
  CanonicalSpellings(const Dataset& dataset, const CanonicalLabels& labels)
      : view_(dataset.terms().spellings()) {
    if (!labels.nodes.empty()) {
      respell(dataset, labels, replaced_, text_);
      view_ = replaced_;
    }
  }

  internal::Spellings view() const { return view_; }

 private:
  internal::Spellings view_;
  LargeVector<std::string_view> replaced_;
  LargeVector<char> text_;
};

}  // namespace

Result<HashAlgorithm> parse_hash_algorithm(std::string_view name) {
  const std::string lower = absl::AsciiStrToLower(std::string(name));
  if (lower == "sha256" || lower == "sha-256") {
    return HashAlgorithm::sha256;
  }
  if (lower == "sha384" || lower == "sha-384") {
    return HashAlgorithm::sha384;
  }
  return fail(Errc::invalid, fmt::format("unknown hash {}; use sha256 or sha384", quote(name)));
}

Result<CanonicalLabels> canonical_labels(const Dataset& dataset, const CanonicalOptions& options) {
  const BlankNodes nodes(dataset);
  if (nodes.has_blank_predicate()) {
    return fail(Errc::unsupported, "RDFC-1.0 is not defined for a blank node as predicate");
  }
  return label_nodes(nodes, options);
}

Result<CanonicalForm> generalized_canonical_form(const Dataset& dataset,
                                                 const CanonicalOptions& options) {
  CanonicalForm form;
  ASSAY_ASSIGN(form.labels, label_nodes(BlankNodes(dataset), options));
  respell(dataset, form.labels, form.spellings, form.label_text);
  form.quads = internal::sorted_quads(dataset.quads(), form.spellings);
  form.text = internal::lines_of(form.quads, form.spellings);
  return form;
}

Result<void> write_canonical(const Dataset& dataset, const CanonicalLabels& labels,
                             const TextSink& sink) {
  const CanonicalSpellings spellings(dataset, labels);
  return internal::write_sorted_lines(dataset.quads(), spellings.view(), sink);
}

std::string write_canonical(const Dataset& dataset, const CanonicalLabels& labels) {
  const CanonicalSpellings spellings(dataset, labels);
  std::string text;
  internal::append_lines(text, internal::sorted_quads(dataset.quads(), spellings.view()),
                         spellings.view());
  return text;
}

Result<std::string> canonicalize(const Dataset& dataset, const CanonicalOptions& options) {
  ASSAY_ASSIGN(const CanonicalLabels labels, canonical_labels(dataset, options));
  return write_canonical(dataset, labels);
}

Result<std::string> canonicalize_nquads(std::string_view text, const CanonicalOptions& options) {
  ASSAY_ASSIGN(const Dataset dataset, read_nquads(text));
  return canonicalize(dataset, options);
}

Result<std::string> canonical_hash(const Dataset& dataset, const CanonicalOptions& options) {
  ASSAY_ASSIGN(const CanonicalLabels labels, canonical_labels(dataset, options));
  if (options.hash == HashAlgorithm::sha384) {
    return to_hex(as_bytes(sha384(write_canonical(dataset, labels))));
  }
  Sha256 hash;
  ASSAY_TRY(write_canonical(dataset, labels, [&](std::string_view piece) {
    hash.update(piece);
    return Result<void>();
  }));
  return to_hex(as_bytes(hash.digest()));
}

}  // namespace assay::rdf
