#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "assay/rdf/store/quad_store.hpp"
#include "assay/underlay/message.hpp"

// What the quad store's named values say of the integrated messages.
namespace assay::underlay::internal {

// The shape of one message. It is a run of 32-bit words: the count of quads, the count of named
// graphs, and the length of the text in two; the numbers of the graphs' labels, ascending; and, if
// there are any, each quad's graph.
class Record {
 public:
  static std::string name_for(const ipfs::Cid& message);
  static Bytes encode(const Message& message);
  // Borrows `content`.
  static Result<Record> decode(ipfs::Cid message, ByteView content);
  // None if the message is not integrated.
  static std::optional<Record> find(const rdf::QuadView& view, const ipfs::Cid& message);
  // By CID, until `visit` returns false.
  static Result<void> for_each(const rdf::QuadView& view,
                               const std::function<bool(const Record&)>& visit);

  const ipfs::Cid& message() const { return message_; }
  std::uint32_t quad_count() const { return word(0); }
  // The default graph included, which is graph(0).
  std::size_t graph_count() const { return std::size_t{word(1)} + 1; }
  std::uint64_t text_bytes() const { return std::uint64_t{word(3)} << 32 | word(2); }

  Uri graph(std::size_t index) const;
  Uri graph_of_quad(std::uint32_t quad) const;
  bool has_named_graph(std::uint32_t number) const;

 private:
  Record(ipfs::Cid message, ByteView content) : message_(std::move(message)), content_(content) {}
  std::uint32_t word(std::size_t index) const;

  ipfs::Cid message_;
  ByteView content_;
};

// Sums over all the records.
struct Totals {
  static constexpr std::string_view kName = "totals";
  // Zero if there is no such value.
  static Totals decode(std::optional<ByteView> content);
  ByteView encode() const { return {reinterpret_cast<const char*>(this), sizeof(*this)}; }

  std::uint64_t messages = 0;
  std::uint64_t graphs = 0;
};

}  // namespace assay::underlay::internal
