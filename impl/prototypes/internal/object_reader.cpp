#include "assay/prototypes/internal/object_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/layout.hpp"

namespace assay::proto {

Object object_of(const ipfs::DagPbLinkView& link) {
  return {.cid = ipfs::Cid(link.cid), .tsize = link.tsize.value_or(0)};
}

Result<const ipfs::DagPbView*> ObjectReader::load(ipfs::CidView cid, std::string_view kind) {
  cid_ = ipfs::Cid(cid);
  kind_ = kind;
  if (cid.version() != 0) {
    return malformed("it is not named by a CIDv0");
  }
  const std::optional<ByteView> block = blocks_.find(cid);
  if (!block) {
    return inconsistent(Rule::unresolved,
                        fmt::format("the store does not have {}, {}", cid.to_string(), kind));
  }
  if (const Result<void> decoded = node_.decode(*block); !decoded) {
    return malformed(decoded.error().message);
  }
  names_.clear();
  for (const ipfs::DagPbLinkView& link : node_.links) {
    if (!link.name) {
      return malformed("a link has no name");
    }
    names_.push_back(*link.name);
  }
  if (!std::ranges::is_sorted(names_)) {
    std::ranges::sort(names_);
  }
  if (const auto repeat = std::ranges::adjacent_find(names_); repeat != names_.end()) {
    return malformed(fmt::format("two links are named {}", quote(*repeat)));
  }
  return &node_;
}

Result<const ipfs::DagPbView*> ObjectReader::load_shard(ipfs::CidView cid) {
  ASSAY_TRY(load(cid, "a shard"));
  ASSAY_TRY(expect_marker(shards::kMarker));
  if (node_.links.empty()) {
    return malformed("it has no links");
  }
  return &node_;
}

Result<std::vector<ObjectReader::Shard>> ObjectReader::shards(std::string_view prefix) const {
  std::vector<Shard> children;
  for (const ipfs::DagPbLinkView& link : node_.links) {
    const std::string_view digits = shards::prefix_of(link).value_or("");
    if (digits.size() <= prefix.size() || !digits.starts_with(prefix) ||
        link.name->size() != node_.links.front().name->size()) {
      return malformed(
          fmt::format("the link name {} does not name one of its shards", quote(*link.name)));
    }
    children.push_back({std::string(digits), object_of(link)});
  }
  return children;
}

// Prefixes tie each shard to one place, so a few shared blocks cannot stand for billions of links.
Result<void> ObjectReader::for_each_leaf(KeyOf key_of, const std::function<Result<void>()>& visit) {
  if (!is_split(node_)) {
    return visit();
  }
  ASSAY_ASSIGN(std::vector<Shard> pending, shards(""));
  std::ranges::reverse(pending);
  while (!pending.empty()) {
    const Shard shard = std::move(pending.back());
    pending.pop_back();
    ASSAY_TRY(load_shard(shard.object.cid));
    if (is_split(node_)) {
      ASSAY_ASSIGN(const std::vector<Shard> children, shards(shard.prefix));
      pending.insert(pending.end(), children.rbegin(), children.rend());
      continue;
    }
    for (const ipfs::DagPbLinkView& link : node_.links) {
      if (!key_of(link).starts_with(shard.prefix)) {
        return malformed(fmt::format("its link {} does not belong under the prefix {}",
                                     quote(*link.name), shard.prefix));
      }
    }
    ASSAY_TRY(visit());
  }
  return {};
}

Failure ObjectReader::malformed(std::string_view reason) const {
  return inconsistent(Rule::malformed,
                      fmt::format("{} is not {}: {}", cid_.to_string(), kind_, reason));
}

Result<ObjectReader::ExpressionLinks> ObjectReader::expression(ipfs::CidView cid) {
  ASSAY_TRY(load(cid, "an expression"));
  const auto* add = node_.find(layout::kAddLink);
  const auto* base = node_.find(layout::kBaseLink);
  const auto* remove = node_.find(layout::kRemoveLink);
  const std::string_view iri = node_.data.value_or("");
  if (cid_ == p0_cid()) {
    return ExpressionLinks{iri, add->cid, p0_cid(), remove->cid};
  }
  if (add == nullptr || base == nullptr || remove == nullptr || node_.links.size() != 3) {
    return malformed("its links are not exactly add, base and remove");
  }
  if (iri == kP0Iri || !is_iri(iri)) {
    return malformed(fmt::format("{} cannot be an expression's IRI", quote(iri)));
  }
  return ExpressionLinks{iri, add->cid, base->cid, remove->cid};
}

Result<std::string_view> ObjectReader::label(ipfs::CidView cid) {
  ASSAY_TRY(load(cid, "a prototype"));
  const std::string_view iri = node_.data.value_or("");
  if (!is_iri(iri)) {
    return malformed(fmt::format("{} is not an IRI", quote(iri)));
  }
  return iri;
}

Result<std::vector<ObjectReader::NamedLink>> ObjectReader::change_set(ipfs::CidView cid,
                                                                      std::string_view marker) {
  ASSAY_TRY(load(cid, marker == layout::kAddMarker ? "an add set" : "a remove set"));
  ASSAY_TRY(expect_marker(marker));
  return named_links();
}

Result<std::vector<ipfs::CidView>> ObjectReader::value_set(ipfs::CidView cid, bool may_be_all) {
  ASSAY_TRY(load(cid, "a value set"));
  if (may_be_all && node_.data == layout::kAllMarker && node_.links.empty()) {
    return std::vector<ipfs::CidView>();
  }
  ASSAY_TRY(expect_marker(layout::kValuesMarker));
  if (node_.links.empty()) {
    return malformed("it has no values");
  }
  return numbered_links();
}

Result<Path> ObjectReader::ref(ipfs::CidView cid) {
  ASSAY_TRY(load(cid, "an expression or a tunnel"));
  if (!is_tunnel(node_)) {
    return Path(cid_);
  }
  Result<MutablePath> target = tunnel_target(node_);
  if (!target) {
    return malformed(target.error().message);
  }
  return Path(std::move(*target));
}

Result<ObjectReader::Members> ObjectReader::knowledge_base(ipfs::CidView cid) {
  ASSAY_TRY(load(cid, "a knowledge base"));
  Members members = {.name = node_.data.value_or("")};
  if (!is_iri(members.name)) {
    return malformed(fmt::format("its name {} is not an IRI", quote(members.name)));
  }
  ASSAY_ASSIGN(members.refs, numbered_links());
  return members;
}

Result<std::vector<ObjectReader::NamedLink>> ObjectReader::named_links() {
  std::vector<NamedLink> links;
  links.reserve(node_.links.size());
  const auto key_of = [](const ipfs::DagPbLinkView& link) { return shards::name_key(*link.name); };
  const auto take_links = [&]() -> Result<void> {
    for (const ipfs::DagPbLinkView& link : node_.links) {
      std::optional<std::string> iri = decode_name(*link.name);
      if (!iri) {
        return malformed(fmt::format("the link name {} does not encode an IRI", quote(*link.name)));
      }
      links.push_back({std::move(*iri), link});
    }
    return {};
  };
  ASSAY_TRY(for_each_leaf(key_of, take_links));
  std::ranges::sort(links, {}, &NamedLink::iri);
  if (const auto repeat = std::ranges::adjacent_find(links, {}, &NamedLink::iri);
      repeat != links.end()) {
    return malformed(fmt::format("two link names encode {}", quote(repeat->iri)));
  }
  return links;
}

Result<std::vector<ipfs::CidView>> ObjectReader::numbered_links() {
  std::vector<ipfs::CidView> refs;
  refs.reserve(node_.links.size());
  const auto key_of = [](const ipfs::DagPbLinkView& link) { return shards::ref_key(link.cid); };
  const auto take_links = [&]() -> Result<void> {
    for (const ipfs::DagPbLinkView& link : node_.links) {
      if (!parse_link_number(*link.name)) {
        return malformed(
            fmt::format("the link name {} is not a number from 1 up", quote(*link.name)));
      }
      refs.push_back(link.cid);
    }
    return {};
  };
  ASSAY_TRY(for_each_leaf(key_of, take_links));
  return refs;
}

Result<void> ObjectReader::expect_marker(std::string_view marker) const {
  if (node_.data != marker) {
    return malformed(
        fmt::format("its data is {}, not '{}'", quote(node_.data.value_or("")), marker));
  }
  return {};
}

}  // namespace assay::proto
