#include "conformance/oracles/rdf_canonical.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "assay/base/hash.hpp"

namespace assay::conformance::oracle {
namespace {

using Nodes = std::vector<std::string>;

// Section 4.5.
struct Issuer {
  bool has(const std::string& node) const { return issued.contains(node); }

  std::string issue(const std::string& node) {
    if (issued.emplace(node, prefix + std::to_string(order.size())).second) {
      order.push_back(node);
    }
    return issued[node];
  }

  std::string prefix;
  Labels issued;
  Nodes order;
};

// A hash or a path, and the issuer that goes with it.
struct Outcome {
  std::string text;
  Issuer issuer;
};

class Canonicalization {
 public:
  Canonicalization(const Quads& quads, const CanonicalOptions& options)
      : options_(options),
        quads_(distinct(options.reading.lowers_language_tags ? lower_language_tags(quads) : quads)),
        random_(options.tie_seed) {}

  // Section 4.4.3.
  std::optional<Canonical> run() {
    list_quads_by_node();
    std::map<std::string, Nodes> nodes_by_hash;
    for (const auto& [node, quads] : quads_by_node_) {
      first_degree_hashes_[node] = hash_first_degree(node);
      nodes_by_hash[first_degree_hashes_[node]].push_back(node);
    }
    for (const auto& [hash, nodes] : nodes_by_hash) {
      if (nodes.size() == 1) {
        canonical_.issue(nodes.front());
      }
    }
    for (const auto& [hash, nodes] : nodes_by_hash) {
      issue_by_n_degree_hash(nodes);
    }
    if (exhausted()) {
      return std::nullopt;
    }
    result_.nquads = serialize(relabel(quads_, canonical_.issued));
    return result_;
  }

 private:
  bool exhausted() const { return steps_ > kCanonicalStepsMax; }

  std::string hash(const std::string& text) const {
    return options_.hash == "sha384" ? to_hex(as_bytes(sha384(text)))
                                     : to_hex(as_bytes(sha256(text)));
  }

  std::string serialize(const Quads& quads) const {
    std::vector<std::string> lines;
    for (const Quad& quad : quads) {
      const std::string line = write_quad(quad);
      lines.push_back(options_.reading.raw_noncharacters ? unescape_noncharacters(line) : line);
    }
    std::sort(lines.begin(), lines.end());
    std::string text;
    for (const std::string& line : lines) {
      text += line;
    }
    return text;
  }

  void list_quads_by_node() {
    for (const Quad& quad : quads_) {
      for (const auto position : kPositions) {
        if (!(quad.*position).is_blank()) {
          continue;
        }
        Quads& listed = quads_by_node_[(quad.*position).value];
        if (options_.reading.counts_each_mention || listed.empty() || listed.back() != quad) {
          listed.push_back(quad);
        }
      }
    }
  }

  // Step 5 of section 4.4.3.
  void issue_by_n_degree_hash(const Nodes& nodes) {
    std::multimap<std::pair<std::string, std::uint32_t>, Nodes> results;
    for (const std::string& node : nodes) {
      if (!canonical_.has(node)) {
        Issuer temporary{"b"};
        temporary.issue(node);
        const Outcome result = hash_n_degree(node, temporary);
        results.emplace(std::pair(result.text, random_()), result.issuer.order);
      }
    }
    std::string previous;
    for (const auto& [key, order] : results) {
      result_.tied |= std::exchange(previous, key.first) == key.first;
      for (const std::string& node : order) {
        canonical_.issue(node);
      }
    }
  }

  // Section 4.6.3.
  std::string hash_first_degree(const std::string& node) const {
    Quads quads = quads_by_node_.at(node);
    for (Quad& quad : quads) {
      for (const auto position : kPositions) {
        if (Term& term = quad.*position; term.is_blank()) {
          term.value = term.value == node ? "a" : "z";
        }
      }
    }
    return hash(serialize(quads));
  }

  // Section 4.7.3.
  std::string hash_related(const std::string& related, const Quad& quad, const Issuer& issuer,
                           char position) const {
    std::string input(1, position);
    if (position != 'g') {
      input += "<" + quad.predicate.value + ">";
    }
    if (canonical_.has(related)) {
      return hash(input + "_:" + canonical_.issued.at(related));
    }
    if (issuer.has(related)) {
      return hash(input + "_:" + issuer.issued.at(related));
    }
    return hash(input + first_degree_hashes_.at(related));
  }

  // Section 4.8.3.
  Outcome hash_n_degree(const std::string& node, Issuer issuer) {
    ++steps_;
    std::map<std::string, Nodes> related_by_hash;
    for (const Quad& quad : quads_by_node_.at(node)) {
      for (std::size_t i = 0; i < std::size(kPositions); ++i) {
        if (const Term& term = quad.*kPositions[i]; term.is_blank() && term.value != node) {
          related_by_hash[hash_related(term.value, quad, issuer, "spog"[i])].push_back(term.value);
        }
      }
    }
    std::string data;
    for (const auto& [related_hash, related] : related_by_hash) {
      Outcome chosen = choose_path(related, issuer);
      data += related_hash + chosen.text;
      issuer = std::move(chosen.issuer);
    }
    return {hash(data), std::move(issuer)};
  }

  // Step 5.4, less its two short cuts, which only skip paths that would not be chosen.
  Outcome choose_path(const Nodes& related, const Issuer& issuer) {
    std::vector<std::size_t> permutation(related.size());
    std::iota(permutation.begin(), permutation.end(), 0);
    Outcome chosen{"", issuer};
    std::uint32_t equals = 0;
    do {
      Nodes ordered;
      for (const std::size_t index : permutation) {
        ordered.push_back(related[index]);
      }
      Outcome path = follow(ordered, issuer);
      if (equals == 0 || path.text < chosen.text) {
        chosen = std::move(path);
        equals = 1;
      } else if (path.text == chosen.text) {
        result_.tied = true;
        if (random_() % ++equals == 0) {
          chosen = std::move(path);
        }
      }
    } while (!exhausted() && std::next_permutation(permutation.begin(), permutation.end()));
    return chosen;
  }

  // Steps 5.4.1 to 5.4.5.
  Outcome follow(const Nodes& permutation, Issuer issuer) {
    ++steps_;
    std::string path;
    Nodes recursion;
    for (const std::string& related : permutation) {
      if (!canonical_.has(related) && !issuer.has(related)) {
        recursion.push_back(related);
      }
      path += "_:" + (canonical_.has(related) ? canonical_ : issuer).issue(related);
    }
    for (const std::string& related : recursion) {
      if (exhausted()) {
        break;
      }
      result_.recursed = true;
      Outcome result = hash_n_degree(related, issuer);
      path += "_:" + issuer.issue(related) + "<" + result.text + ">";
      issuer = std::move(result.issuer);
    }
    return {path, std::move(issuer)};
  }

  const CanonicalOptions& options_;
  Quads quads_;
  std::mt19937 random_;
  std::map<std::string, Quads> quads_by_node_;
  std::map<std::string, std::string> first_degree_hashes_;
  Issuer canonical_{"c14n"};
  std::size_t steps_ = 0;
  Canonical result_;
};

}  // namespace

std::optional<Canonical> canonicalize(const Quads& quads, const CanonicalOptions& options) {
  return Canonicalization(quads, options).run();
}

std::string unescape_noncharacters(const std::string& nquads) {
  std::string text;
  for (std::size_t at = 0; at < nquads.size();) {
    const std::string_view next = std::string_view(nquads).substr(at, 6);
    if (next == "\\uFFFE" || next == "\\uFFFF") {
      text += next.back() == 'E' ? "\xEF\xBF\xBE" : "\xEF\xBF\xBF";
      at += next.size();
    } else {
      const std::string_view unit = next.substr(0, next.front() == '\\' ? 2 : 1);
      text += unit;
      at += unit.size();
    }
  }
  return text;
}

}  // namespace assay::conformance::oracle
