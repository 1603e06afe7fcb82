#include "assay/rdf/internal/n_degree.hpp"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <functional>
#include <tuple>

namespace assay::rdf::internal {
namespace {

using Label = Issuer::Label;

// Hashing this much text counts as a step, so that long terms cannot hide work from the limit.
constexpr std::size_t kStepBytes = 256;
constexpr std::size_t kCacheMaxEntries = 2048;

void append_label(std::string& out, Label label) {
  const std::string_view prefix = label < Issuer::kFirstCanonical ? "_:b" : "_:c14n";
  std::array<char, 16> text;
  char* digits = std::ranges::copy(prefix, text.data()).out;
  const char* end = std::to_chars(digits, text.end(), label % Issuer::kFirstCanonical).ptr;
  out.append(text.data(), end - text.data());
}

// Orders labels as a path does, in which each is followed by '_': b10 comes before b1. The key is
// the decimal digits, padded with a value above 9.
std::uint64_t path_order(Label label) {
  std::uint64_t key = ~std::uint64_t{0};
  do {
    key = key >> 4 | std::uint64_t{label % 10} << 60;
    label /= 10;
  } while (label != 0);
  return key;
}

}  // namespace

NDegreeHasher::NDegreeHasher(const BlankNodes& nodes, std::span<const Digest> first_degree,
                             Issuer& issuer, HashAlgorithm algorithm, std::uint64_t work_max)
    : nodes_(nodes),
      first_degree_(first_degree),
      issuer_(issuer),
      algorithm_(algorithm),
      work_max_(work_max),
      neighbourhoods_(nodes.size()),
      visits_(nodes.size()) {
  for (Node node = 0; node < nodes.size(); ++node) {
    if (!issuer.has_label(node)) {
      add_neighbourhood(node);
    }
  }
  cache_.resize(std::min(std::bit_ceil(4 * links_.size()), kCacheMaxEntries));
}

void NDegreeHasher::add_neighbourhood(Node node) {
  const auto steps_to_hash = [&](Term term) {
    return nodes_.node(term) == kNoNode ? nodes_.dataset().text(term).size() / kStepBytes : 0;
  };
  Neighbourhood& around = neighbourhoods_[node];
  around = {.links_begin = links_.size(), .quads_begin = evidence_quads_.size(), .work = 1};
  const auto link = [&](Term term, Term predicate, char position) {
    if (const Node related = nodes_.node(term); related != kNoNode && related != node) {
      links_.push_back({related, predicate, position});
      around.work += 1 + steps_to_hash(predicate);
    }
  };
  for (const Quad& quad : nodes_.mentions(node)) {
    const std::size_t links_before = links_.size();
    const bool is_generalized = nodes_.node(quad.predicate) != kNoNode;
    const Term predicate = is_generalized ? Term{} : quad.predicate;
    link(quad.subject, predicate, 's');
    link(quad.predicate, Term{}, 'p');
    link(quad.object, predicate, 'o');
    link(quad.graph, Term{}, 'g');
    if (links_.size() > links_before && (quad.graph != kDefaultGraph || is_generalized)) {
      evidence_quads_.push_back(quad);
      for (const Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
        around.work += steps_to_hash(term);
      }
    }
  }
  around.links_end = links_.size();
  around.quads_end = evidence_quads_.size();
}

std::span<const NDegreeHasher::Link> NDegreeHasher::links(Node node) const {
  const Neighbourhood& around = neighbourhoods_[node];
  return {links_.data() + around.links_begin, links_.data() + around.links_end};
}

// A result labels every node that its own can reach, so only the best of each such component has
// any effect, and only that one is kept.
bool NDegreeHasher::label_group(std::span<const Node> group) {
  std::vector<Choice> results;
  absl::flat_hash_map<Node, std::size_t> result_of_component;
  const Mark start = mark();
  for (const Node node : group) {
    if (issuer_.has_label(node)) {
      continue;
    }
    issuer_.issue_temporary(node);
    if (!Task::run(hash_node(node), [this] { return work_ <= work_max_; })) {
      return false;
    }
    const Node component = std::ranges::min(issuer_.temporary());
    const auto [entry, is_new] = result_of_component.try_emplace(component, results.size());
    keep_if_better(start, is_new ? results.emplace_back() : results[entry->second]);
    rewind(start);
  }
  std::ranges::sort(results, {}, [](const Choice& result) {
    return std::tie(result.path, result.evidence, result.labelled.front());
  });
  for (const Choice& result : results) {
    for (const Node node : result.labelled) {
      issuer_.issue_canonical(node);
    }
  }
  return true;
}

// Hash N-Degree Quads. Adds the node's label and hash to the caller's path, as step 5.4.5 does.
Task NDegreeHasher::hash_node(Node node) {
  work_ += neighbourhoods_[node].work;
  const Mark start = mark();
  const List all = push_related(node);
  for (List rest = all; rest.begin < rest.end;) {
    const List list = first_run(rest);
    rest.begin = list.end;
    append_hex(data_, related_[list.begin].hash, algorithm_);
    std::vector<Node> fresh = unlabelled(list);
    if (fresh.empty()) {
      append_least_labels(list, issuer_.temporary().size());
    } else if (are_independent(list, fresh)) {
      co_await choose_one_by_one(list, std::move(fresh));
    } else {
      co_await try_every_order(list, std::move(fresh));
    }
  }
  related_.resize(all.begin);
  finish_call(node, start);
}

// Step 5.4. Only the order in which a permutation first names the unlabelled nodes matters to the
// issuer, so only those orders are tried. None is cut short when it falls behind: that would save
// little, and make the work, and so a refusal, depend on the input's order.
Task NDegreeHasher::try_every_order(List list, std::vector<Node> fresh) {
  const Mark start = mark();
  Choice best;
  do {
    work_ += list.end - list.begin;
    for (const Node node : fresh) {
      issuer_.issue_temporary(node);
    }
    append_least_labels(list, start.labels);
    for (const Node node : fresh) {
      co_await hash_node(node);
    }
    keep_if_better(start, best);
    rewind(start);
  } while (std::ranges::next_permutation(fresh).found);
  adopt(best);
}

// Step 5.4 for independent nodes. The hash of each depends on its place but not on the order of the
// others, so the least path has the best node in each place in turn: n * n calls instead of n!.
Task NDegreeHasher::choose_one_by_one(List list, std::vector<Node> fresh) {
  const std::size_t first = issuer_.temporary().size();
  const std::size_t last = first + fresh.size() - 1;
  for (const Node node : fresh) {
    issuer_.issue_temporary(node);
  }
  append_least_labels(list, first);
  for (std::size_t place = first; place < last; ++place) {
    const Mark start = mark();
    Choice best;
    std::size_t winner = place;
    for (std::size_t candidate = place; candidate <= last; ++candidate) {
      issuer_.swap_temporary(place, candidate);
      co_await hash_node(issuer_.temporary()[place]);
      winner = keep_if_better(start, best) ? candidate : winner;
      rewind(start);
      issuer_.swap_temporary(place, candidate);
    }
    issuer_.swap_temporary(place, winner);
    adopt(best);
  }
  co_await hash_node(issuer_.temporary()[last]);
}

// Whether the list holds each of `fresh` equally often, and no chain of unlabelled nodes joins two.
bool NDegreeHasher::are_independent(List list, std::span<const Node> fresh) {
  if (fresh.size() == 1) {
    return true;
  }
  const auto is_repeated_otherwise = [&](Node node) {
    return count_in(list, node) != count_in(list, fresh.front());
  };
  if (std::ranges::any_of(fresh, is_repeated_otherwise)) {
    return false;
  }
  const std::uint64_t first_search = search_count_ + 1;
  std::vector<Node> reached(fresh.begin(), fresh.end());
  for (const Node node : fresh) {
    visits_[node] = ++search_count_;
  }
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const std::uint64_t search = visits_[reached[next]];
    for (const Link& link : links(reached[next])) {
      if (issuer_.has_label(link.related) || visits_[link.related] == search) {
        continue;
      }
      if (visits_[link.related] >= first_search) {
        return false;
      }
      visits_[link.related] = search;
      reached.push_back(link.related);
    }
  }
  return true;
}

// Steps 1 to 3: the related nodes, sorted by hash and then by number.
NDegreeHasher::List NDegreeHasher::push_related(Node node) {
  const std::size_t begin = related_.size();
  for (const Link& link : links(node)) {
    related_.push_back({related_hash(link), link.related});
  }
  std::ranges::sort(std::span(related_).subspan(begin));
  return {begin, related_.size()};
}

// Hash Related Blank Node (section 4.7). A search asks for the same few over and over.
const Digest& NDegreeHasher::related_hash(const Link& link) {
  const bool labelled = issuer_.has_label(link.related);
  const std::uint32_t identity = labelled ? issuer_.label(link.related) : link.related;
  const std::size_t kind = 4 * index_of(link.predicate) + 2 * (link.position == 's') + labelled;
  CachedHash& cached = cache_[(kind * 0x9E3779B1 + identity) & (cache_.size() - 1)];
  if (cached.identity != identity || cached.labelled != labelled ||
      cached.predicate != link.predicate || cached.position != link.position) {
    scratch_.assign(1, link.position).append(nodes_.dataset().text(link.predicate));
    if (labelled) {
      append_label(scratch_, identity);
    } else {
      append_hex(scratch_, first_degree_[link.related], algorithm_);
    }
    cached = {link.predicate, identity, link.position, labelled, digest_of(scratch_, algorithm_)};
  }
  return cached.hash;
}

// The entries at the front of `list` that share a hash: one "blank node list" of step 5.
NDegreeHasher::List NDegreeHasher::first_run(List list) const {
  std::size_t end = list.begin + 1;
  while (end < list.end && related_[end].hash == related_[list.begin].hash) {
    ++end;
  }
  return {list.begin, end};
}

std::size_t NDegreeHasher::count_in(List list, Node node) const {
  const std::span entries(related_.data() + list.begin, related_.data() + list.end);
  return std::ranges::equal_range(entries, node, {}, &Related::node).size();
}

// Distinct and ascending.
std::vector<Node> NDegreeHasher::unlabelled(List list) const {
  std::vector<Node> fresh;
  for (std::size_t index = list.begin; index < list.end; ++index) {
    const Node node = related_[index].node;
    if (!issuer_.has_label(node) && (fresh.empty() || fresh.back() != node)) {
      fresh.push_back(node);
    }
  }
  return fresh;
}

// Step 5.4.4 for the best of the permutations that would have issued the temporary labels from
// `first_fresh` on. In those, each such label first appears after the one before it.
void NDegreeHasher::append_least_labels(List list, std::size_t first_fresh) {
  if (const Node node = related_[list.begin].node; node == related_[list.end - 1].node) {
    for (std::size_t index = list.begin; index < list.end; ++index) {
      append_label(data_, issuer_.label(node));
    }
    return;
  }
  const auto allow = [&](Label label, std::size_t count) {
    for (; count > 0; --count) {
      allowed_labels_.emplace_back(path_order(label), label);
      std::ranges::push_heap(allowed_labels_, std::greater());
    }
  };
  auto newest = static_cast<Label>(first_fresh);
  const auto allow_newest = [&] {
    const std::span<const Node> issued = issuer_.temporary();
    allow(newest, newest < issued.size() ? count_in(list, issued[newest]) : 0);
  };
  for (std::size_t index = list.begin; index < list.end; ++index) {
    const Label label = issuer_.label(related_[index].node);
    allow(label, label < first_fresh ? 1 : 0);
  }
  allow_newest();
  while (!allowed_labels_.empty()) {
    std::ranges::pop_heap(allowed_labels_, std::greater());
    const Label label = allowed_labels_.back().second;
    allowed_labels_.pop_back();
    append_label(data_, label);
    if (label == newest) {
      ++newest;
      allow_newest();
    }
  }
}

// The node's linking quads in named graphs, as sorted N-Quads. All their nodes have labels by now.
void NDegreeHasher::append_evidence(Node node) {
  const Neighbourhood& around = neighbourhoods_[node];
  scratch_.clear();
  for (std::size_t index = around.quads_begin; index < around.quads_end; ++index) {
    const Quad& quad = evidence_quads_[index];
    for (const Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
      if (const Node part = nodes_.node(term); part != kNoNode) {
        append_label(scratch_, issuer_.label(part));
      } else {
        scratch_ += nodes_.dataset().text(term);
      }
      scratch_ += ' ';
    }
    scratch_ += ".\n";
  }
  lines_.clear();
  for (std::string_view rest = scratch_; !rest.empty(); rest.remove_prefix(lines_.back().size())) {
    lines_.push_back(rest.substr(0, rest.find('\n') + 1));
  }
  std::ranges::sort(lines_);
  for (const std::string_view line : lines_) {
    evidence_ += line;
  }
}

// Replaces what the call has gathered since `start` with its digests.
void NDegreeHasher::finish_call(Node node, const Mark& start) {
  const Digest hash = digest_of(std::string_view(data_).substr(start.data), algorithm_);
  data_.resize(start.data);
  append_label(data_, issuer_.label(node));
  data_ += '<';
  append_hex(data_, hash, algorithm_);
  data_ += '>';

  append_evidence(node);
  if (evidence_.size() > start.evidence) {
    const Digest digest = digest_of(std::string_view(evidence_).substr(start.evidence), algorithm_);
    evidence_.resize(start.evidence);
    append_hex(evidence_, digest, algorithm_);
  }
}

// Makes `best` what was added since `start`, if that is less or `best` is still empty.
bool NDegreeHasher::keep_if_better(const Mark& start, Choice& best) {
  using Rank = std::pair<std::string_view, std::string_view>;
  const Rank rank(std::string_view(data_).substr(start.data),
                  std::string_view(evidence_).substr(start.evidence));
  if (!best.path.empty() && rank >= Rank(best.path, best.evidence)) {
    return false;
  }
  const std::span<const Node> labelled = issuer_.temporary().subspan(start.labels);
  best.path = rank.first;
  best.evidence = rank.second;
  best.labelled.assign(labelled.begin(), labelled.end());
  return true;
}

void NDegreeHasher::rewind(const Mark& start) {
  data_.resize(start.data);
  evidence_.resize(start.evidence);
  issuer_.keep_temporary(start.labels);
}

void NDegreeHasher::adopt(const Choice& choice) {
  data_ += choice.path;
  evidence_ += choice.evidence;
  for (const Node node : choice.labelled) {
    issuer_.issue_temporary(node);
  }
}

}  // namespace assay::rdf::internal
