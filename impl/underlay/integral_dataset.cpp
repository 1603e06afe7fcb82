#include "assay/underlay/integral_dataset.hpp"

#include <fmt/core.h>

#include <deque>
#include <set>
#include <thread>
#include <unordered_map>

#include "assay/ipfs/pins.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/underlay/internal/record.hpp"
#include "assay/underlay/internal/spelling.hpp"

// The quad store alone says what is integrated, and its write lock covers both stores. Before it
// commits, the block store commits a note of the messages in doubt, with any new pins. Whoever next
// holds the lock settles the note: a message in it that is not integrated loses its pin.
namespace assay::underlay {
namespace {

using internal::Record;
using internal::Totals;

constexpr std::string_view kQuadsFolder = "/underlay";
constexpr std::string_view kRootPrefix = "underlay/";
// Binary CIDs, back to back.
constexpr std::string_view kInDoubt = "underlay/in-doubt";
// With less to pin, a second thread costs more than it saves.
constexpr std::size_t kOverlapMinBytes = std::size_t{256} << 10;

std::string root_name(const ipfs::Cid& message) {
  return std::string(kRootPrefix) + message.to_string();
}

// The messages in doubt that are not integrated.
Result<std::vector<ipfs::Cid>> find_leftovers(const ipfs::StoreView& blocks,
                                              const rdf::QuadStore& quads) {
  ASSAY_ASSIGN(const std::optional<ByteView> note, blocks.value(kInDoubt));
  ASSAY_ASSIGN(const rdf::QuadView view, quads.read());
  std::vector<ipfs::Cid> leftovers;
  for (ByteView rest = note.value_or(""); !rest.empty();) {
    ASSAY_ASSIGN(const ipfs::CidView message, ipfs::CidView::take(rest));
    if (!view.value(Record::name_for(ipfs::Cid(message)))) {
      leftovers.emplace_back(message);
    }
  }
  ASSAY_TRY(view.status());
  return leftovers;
}

// Settles the old note, pins `to_pin`, and leaves `in_doubt` as the new note.
Result<void> change_pins(ipfs::BlockStore& blocks, const rdf::QuadStore& quads,
                         std::span<const Message> to_pin, ByteView in_doubt) {
  ASSAY_ASSIGN(ipfs::Transaction change, blocks.write());
  ASSAY_ASSIGN(const std::vector<ipfs::Cid> leftovers, find_leftovers(change, quads));
  for (const ipfs::Cid& message : leftovers) {
    ipfs::remove_root(change, root_name(message));
  }
  const auto put = [&](const ipfs::BlockView& block) -> Result<void> {
    change.put(block);
    return change.spill();
  };
  for (const Message& message : to_pin) {
    ipfs::ByteReader text(message.nquads());
    ASSAY_TRY(ipfs::add_unixfs_file(text, {}, put));
    ASSAY_TRY(ipfs::set_root(change, root_name(message.cid()), message.cid(),
                             ipfs::Closure::known_whole));
  }
  if (in_doubt.empty()) {
    change.remove_value(kInDoubt);
  } else {
    change.set_value(kInDoubt, in_doubt);
  }
  return change.commit();
}

Result<void> settle(ipfs::BlockStore& blocks, rdf::QuadStore& quads,
                    std::chrono::milliseconds patience) {
  ASSAY_ASSIGN(const rdf::QuadTransaction lock, quads.write(patience));
  return change_pins(blocks, quads, {}, "");
}

// Steps 3 to 5 of the paper's algorithm.
Result<void> add_quads(rdf::QuadTransaction& change, const Message& message) {
  std::vector<std::string_view> spellings(message.spellings().begin(), message.spellings().end());
  std::deque<std::string> uris;
  for (std::uint32_t index = 0; index < spellings.size(); ++index) {
    if (spellings[index].empty() || rdf::TermView(spellings[index]).is_blank()) {
      spellings[index] = uris.emplace_back(message.ground_spelling(rdf::Term{index}));
    }
  }
  return change.add(message.quads(), spellings);
}

Result<void> add_messages(rdf::QuadTransaction& change, std::span<const Message> messages) {
  Totals totals = Totals::decode(change.value(Totals::kName));
  for (const Message& message : messages) {
    ASSAY_TRY(add_quads(change, message));
    ASSAY_TRY(change.set_value(Record::name_for(message.cid()), Record::encode(message)));
    totals.messages += 1;
    totals.graphs += message.named_graphs().size() + 1;
  }
  ASSAY_TRY(change.set_value(Totals::kName, totals.encode()));
  ASSAY_TRY(change.view());  // Builds the indexes now, while the pins are being written.
  return {};
}

// False if it is not integrated.
Result<bool> remove_message(rdf::QuadTransaction& change, const ipfs::Cid& message) {
  const std::string name = Record::name_for(message);
  const Bytes content(change.value(name).value_or(""));
  if (content.empty()) {
    return false;
  }
  ASSAY_ASSIGN(const Record record, Record::decode(message, content));
  std::vector<std::string> graphs;
  graphs.reserve(record.graph_count());
  for (std::size_t index = 0; index < record.graph_count(); ++index) {
    graphs.push_back(internal::spell(record.graph(index)));
  }
  ASSAY_TRY(change.remove_graphs(graphs));
  Totals totals = Totals::decode(change.value(Totals::kName));
  totals.messages -= 1;
  totals.graphs -= record.graph_count();
  ASSAY_TRY(change.set_value(Totals::kName, totals.encode()));
  ASSAY_TRY(change.remove_value(name));
  return true;
}

}  // namespace

Result<void> check_integrable(const Message& message) {
  if (message.queries().empty()) {
    return {};
  }
  return fail(Errc::invalid,
              fmt::format("{} holds a query, and an integral dataset holds only RDF graphs "
                          "(ul:Dataset); ask it with `assay underlay query`",
                          message.uri().to_string()));
}

Result<IntegralDataset> IntegralDataset::open(ipfs::BlockStore& blocks,
                                              const std::string& store_folder, bool create) {
  Result<rdf::QuadStore> quads =
      rdf::QuadStore::open(store_folder + std::string(kQuadsFolder), create);
  if (!quads && quads.error().code == Errc::not_found) {
    return IntegralDataset(blocks, rdf::QuadStore::in_memory());
  }
  ASSAY_ASSIGN(rdf::QuadStore opened, std::move(quads));
  IntegralDataset dataset(blocks, std::move(opened));
  ASSAY_TRY(dataset.recover());
  return dataset;
}

Result<void> IntegralDataset::recover() {
  ASSAY_ASSIGN(std::unique_ptr<ipfs::StoreView> view, blocks_->read());
  ASSAY_ASSIGN(const std::vector<ipfs::Cid> leftovers, find_leftovers(*view, quads_));
  view.reset();
  if (leftovers.empty()) {
    return {};
  }
  const Result<void> settled = settle(*blocks_, quads_, std::chrono::milliseconds(0));
  return settled || settled.error().code == Errc::timed_out ? Result<void>() : settled;
}

Result<std::vector<bool>> IntegralDataset::integrate(std::span<const Message> messages) {
  ASSAY_ASSIGN(rdf::QuadTransaction change, quads_.write());
  std::vector<bool> is_new;
  std::vector<Message> fresh;
  std::set<ipfs::Cid> seen;
  Bytes in_doubt;
  std::size_t bytes = 0;
  for (const Message& message : messages) {
    ASSAY_TRY(check_integrable(message));
    is_new.push_back(!change.value(Record::name_for(message.cid())) &&
                     seen.insert(message.cid()).second);
    if (is_new.back()) {
      fresh.push_back(message);
      in_doubt += message.cid().bytes();
      bytes += message.nquads().size();
    }
  }
  if (fresh.empty()) {
    ASSAY_TRY(change.view());  // Fails if a lookup did.
    return is_new;
  }
  Result<void> pinned;
  const auto pin = [&] { pinned = change_pins(*blocks_, quads_, fresh, in_doubt); };
  std::thread pinning = bytes >= kOverlapMinBytes ? std::thread(pin) : std::thread();
  const Result<void> added = add_messages(change, fresh);
  if (pinning.joinable()) {
    pinning.join();
  } else if (added) {
    pin();
  }
  ASSAY_TRY(added);
  ASSAY_TRY(pinned);
  ASSAY_TRY(change.commit());
  return is_new;
}

Result<std::vector<bool>> IntegralDataset::disintegrate(std::span<const ipfs::Cid> messages) {
  ASSAY_ASSIGN(rdf::QuadTransaction change, quads_.write());
  std::vector<bool> was_there;
  Bytes in_doubt;
  for (const ipfs::Cid& given : messages) {
    const ipfs::Cid message = given.to_v0().value_or(given);
    ASSAY_ASSIGN(const bool is_removed, remove_message(change, message));
    was_there.push_back(is_removed);
    in_doubt += is_removed ? message.bytes() : "";
  }
  if (in_doubt.empty()) {
    ASSAY_TRY(change.view());  // Fails if a lookup did.
    return was_there;
  }
  ASSAY_TRY(change_pins(*blocks_, quads_, {}, in_doubt));
  ASSAY_TRY(change.commit());
  // The change stands whatever happens now, and a pin that stays is dropped by the next to open.
  std::ignore = settle(*blocks_, quads_, std::chrono::seconds(1));
  return was_there;
}

Result<bool> IntegralDataset::contains(const ipfs::Cid& message) const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  const bool is_there = view.value(Record::name_for(message.to_v0().value_or(message))).has_value();
  ASSAY_TRY(view.status());
  return is_there;
}

Result<std::vector<MessageSummary>> IntegralDataset::list() const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  std::vector<MessageSummary> summaries;
  ASSAY_TRY(Record::for_each(view, [&](const Record& record) {
    summaries.push_back(
        {record.message(), record.quad_count(), record.graph_count(), record.text_bytes()});
    return true;
  }));
  return summaries;
}

Result<void> IntegralDataset::check_index() const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  std::uint64_t expected = 0;
  ASSAY_TRY(Record::for_each(view, [&](const Record& record) {
    expected += record.quad_count();
    return true;
  }));
  std::uint64_t found = 0;
  for (rdf::QuadCursor cursor(view, {}); cursor.next();) {
    ++found;
  }
  ASSAY_TRY(view.status());
  if (found != expected) {
    return fail(Errc::io,
                fmt::format("the index has {} quads, and its messages have {}", found, expected));
  }
  return {};
}

Result<Uri> IntegralDataset::export_nquads(const rdf::TextSink& sink) const {
  ASSAY_ASSIGN(const rdf::QuadView view, quads_.read());
  rdf::Dataset dataset;
  dataset.reserve_quads(view.quad_count());
  const auto copy = [&](rdf::TermId term) {
    return dataset.intern(rdf::TermView(view.spelling(term)));
  };
  for (rdf::QuadCursor cursor(view, {}); cursor.next();) {
    const rdf::StoredQuad& quad = cursor.quad();
    dataset.add({copy(quad.subject), copy(quad.predicate), copy(quad.object), copy(quad.graph)});
  }
  ASSAY_TRY(view.status());
  const std::string text = rdf::write_canonical(dataset, {});  // It is ground.
  ASSAY_TRY(sink(text));
  ASSAY_ASSIGN(const ipfs::Cid cid, ipfs::unixfs_cid(text));
  return Uri{cid};
}

}  // namespace assay::underlay
