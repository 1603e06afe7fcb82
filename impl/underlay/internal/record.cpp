#include "assay/underlay/internal/record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <ranges>

#include "assay/base/internal/system_failure.hpp"

namespace assay::underlay::internal {
namespace {

constexpr std::string_view kNamePrefix = "message/";
constexpr std::size_t kWordBytes = sizeof(std::uint32_t);
constexpr std::size_t kHeadWords = 4;
// In place of a label's number.
constexpr std::uint32_t kInDefaultGraph = 0xFFFFFFFF;

}  // namespace

std::string Record::name_for(const ipfs::Cid& message) {
  return std::string(kNamePrefix).append(message.bytes());
}

Bytes Record::encode(const Message& message) {
  const std::vector<std::uint32_t>& graphs = message.named_graphs();
  const std::uint64_t bytes = message.nquads().size();
  std::vector<std::uint32_t> words = {
      static_cast<std::uint32_t>(message.quads().size()), static_cast<std::uint32_t>(graphs.size()),
      static_cast<std::uint32_t>(bytes), static_cast<std::uint32_t>(bytes >> 32)};
  words.insert(words.end(), graphs.begin(), graphs.end());
  for (const rdf::Quad& quad : graphs.empty() ? std::span<const rdf::Quad>() : message.quads()) {
    words.push_back(message.blank_number(quad.graph).value_or(kInDefaultGraph));
  }
  return {reinterpret_cast<const char*>(words.data()), words.size() * kWordBytes};
}

Result<Record> Record::decode(ipfs::Cid message, ByteView content) {
  Record record(std::move(message), content);
  if (content.size() >= kHeadWords * kWordBytes) {
    const std::size_t named = record.graph_count() - 1;
    const std::size_t words = kHeadWords + named + (named > 0 ? record.quad_count() : 0);
    if (content.size() == words * kWordBytes) {
      return record;
    }
  }
  return damaged("the integral dataset",
                 fmt::format("{} has a malformed record", record.message().to_string()));
}

std::optional<Record> Record::find(const rdf::QuadView& view, const ipfs::Cid& message) {
  const std::optional<ByteView> content = view.value(name_for(message));
  if (!content) {
    return std::nullopt;
  }
  const Result<Record> record = decode(message, *content);
  return record ? std::optional(*record) : std::nullopt;
}

Result<void> Record::for_each(const rdf::QuadView& view,
                              const std::function<bool(const Record&)>& visit) {
  bool has_stopped = false;
  const auto visit_value = [&](std::string_view name, ByteView content) -> Result<void> {
    ASSAY_ASSIGN(ipfs::Cid message, ipfs::Cid::from_bytes(name.substr(kNamePrefix.size())));
    ASSAY_ASSIGN(const Record record, decode(std::move(message), content));
    has_stopped = !visit(record);
    return has_stopped ? fail(Error()) : Result<void>();
  };
  const Result<void> listed = view.for_each_value(kNamePrefix, visit_value);
  return has_stopped ? Result<void>() : listed;
}

std::uint32_t Record::word(std::size_t index) const {
  std::uint32_t value = 0;
  std::memcpy(&value, content_.data() + index * kWordBytes, kWordBytes);
  return value;
}

Uri Record::graph(std::size_t index) const {
  return index == 0 ? Uri{message_, Uri::Kind::default_graph}
                    : Uri{message_, Uri::Kind::blank_node, word(kHeadWords + index - 1)};
}

Uri Record::graph_of_quad(std::uint32_t quad) const {
  const std::size_t named = graph_count() - 1;
  const std::uint32_t number = named == 0 ? kInDefaultGraph : word(kHeadWords + named + quad);
  return number == kInDefaultGraph ? graph(0) : Uri{message_, Uri::Kind::blank_node, number};
}

bool Record::has_named_graph(std::uint32_t number) const {
  const auto places = std::views::iota(kHeadWords, kHeadWords + graph_count() - 1);
  return std::ranges::binary_search(places, number, {},
                                    [this](std::size_t place) { return word(place); });
}

Totals Totals::decode(std::optional<ByteView> content) {
  Totals totals;
  if (content && content->size() == sizeof(totals)) {
    std::memcpy(&totals, content->data(), sizeof(totals));
  }
  return totals;
}

}  // namespace assay::underlay::internal
