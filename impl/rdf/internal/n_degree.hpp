#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "assay/rdf/internal/blank_nodes.hpp"
#include "assay/rdf/internal/digest.hpp"
#include "assay/rdf/internal/issuer.hpp"
#include "assay/rdf/internal/task.hpp"

namespace assay::rdf::internal {

// Step 5 of RDFC-1.0 section 4.4.3, and Hash N-Degree Quads (section 4.8).
//
// Ties. The standard's hashes see only links: that two nodes share a quad, its predicate, and the
// position of one of them. In the default graph that is the whole quad, so choices with equal
// hashes are interchangeable. In a named graph they may not be. So each call also yields evidence:
// a digest of the evidence of the calls that it made and of the node's linking quads in named
// graphs, under the labels issued. Of choices with equal hashes, the one with the least evidence
// wins. If that is equal too, an automorphism maps one to the other. A quad with a blank predicate
// is more than its links too, and counts as evidence in any graph.
class NDegreeHasher {
 public:
  // Borrows its arguments.
  NDegreeHasher(const BlankNodes& nodes, std::span<const Digest> first_degree, Issuer& issuer,
                HashAlgorithm algorithm, std::uint64_t work_max);

  // Issues canonical labels to nodes that share a first-degree hash, and to all that they reach.
  // False if the work limit is passed, after which neither this nor the issuer is of any use.
  bool label_group(std::span<const Node> group);
  std::uint64_t work() const { return work_; }

 private:
  struct Link {
    Node related;
    Term predicate;  // None for a graph name, or if it is a blank node.
    char position;
  };

  struct Neighbourhood {
    std::size_t links_begin = 0;
    std::size_t links_end = 0;
    std::size_t quads_begin = 0;  // In evidence_quads_.
    std::size_t quads_end = 0;
    std::uint64_t work = 0;  // Of one call for this node.
  };

  struct Related {
    Digest hash;
    Node node;
    auto operator<=>(const Related&) const = default;
  };

  // Part of related_, by index because that grows while a list is in use.
  struct List {
    std::size_t begin;
    std::size_t end;
  };

  struct CachedHash {
    Term predicate{};
    std::uint32_t identity = 0;
    char position = 0;
    bool labelled = false;
    Digest hash;
  };

  // How much data, evidence and temporary labels there were at some moment.
  struct Mark {
    std::size_t data;
    std::size_t evidence;
    std::size_t labels;
  };

  // What one choice added to them.
  struct Choice {
    std::string path;
    std::string evidence;
    std::vector<Node> labelled;
  };

  void add_neighbourhood(Node node);
  std::span<const Link> links(Node node) const;

  Task hash_node(Node node);
  Task try_every_order(List list, std::vector<Node> fresh);
  Task choose_one_by_one(List list, std::vector<Node> fresh);
  bool are_independent(List list, std::span<const Node> fresh);

  List push_related(Node node);
  const Digest& related_hash(const Link& link);
  List first_run(List list) const;
  std::size_t count_in(List list, Node node) const;
  std::vector<Node> unlabelled(List list) const;
  void append_least_labels(List list, std::size_t first_fresh);
  void append_evidence(Node node);
  void finish_call(Node node, const Mark& start);

  Mark mark() const { return {data_.size(), evidence_.size(), issuer_.temporary().size()}; }
  bool keep_if_better(const Mark& start, Choice& best);
  void rewind(const Mark& start);
  void adopt(const Choice& choice);

  const BlankNodes& nodes_;
  std::span<const Digest> first_degree_;
  Issuer& issuer_;
  HashAlgorithm algorithm_;
  std::uint64_t work_max_;
  std::uint64_t work_ = 0;

  std::vector<Neighbourhood> neighbourhoods_;
  std::vector<Link> links_;
  std::vector<Quad> evidence_quads_;
  std::vector<CachedHash> cache_;

  // Stacks that all the calls in progress share: each call owns what lies above its caller's.
  std::vector<Related> related_;
  std::string data_;
  std::string evidence_;

  std::string scratch_;
  std::vector<std::string_view> lines_;
  std::vector<std::pair<std::uint64_t, Issuer::Label>> allowed_labels_;  // A heap.
  std::vector<std::uint64_t> visits_;  // By node: the last search that reached it.
  std::uint64_t search_count_ = 0;
};

}  // namespace assay::rdf::internal
