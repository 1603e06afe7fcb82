#include "assay/underlay/wire/format.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/underlay/answer.hpp"
#include "assay/underlay/subquery.hpp"

namespace assay::underlay {
namespace {

using Json = nlohmann::json;

Result<Bytes> encode(const Message& message, WireFormat format) {
  if (format == WireFormat::nquads) {
    return Bytes(message.nquads());
  }
  ASSAY_ASSIGN(const std::string jsonld, to_jsonld(message));
  Bytes item;
  Json::to_cbor(Json::parse(jsonld), item);
  return item;
}

Failure too_long(std::size_t size, WireFormat format, std::size_t max_bytes) {
  return fail(Errc::limit_exceeded,
              fmt::format("the message has {} bytes as {}, and {} is the most that can be sent; "
                          "integrate it, and let the peer get it by its URI",
                          size, name_of(format), max_bytes));
}

bool has_byte_string(const Json& value) {
  return value.is_structured() ? std::any_of(value.begin(), value.end(), has_byte_string)
                               : value.is_binary();
}

}  // namespace

std::string_view name_of(WireFormat format) {
  return format == WireFormat::cbor_ld ? "cbor-ld" : "n-quads";
}

Result<WireFormat> parse_wire_format(std::string_view name) {
  for (const WireFormat format : {WireFormat::cbor_ld, WireFormat::nquads}) {
    if (name == name_of(format)) {
      return format;
    }
  }
  return fail(Errc::invalid, quote(name) + " is neither cbor-ld nor n-quads");
}

Result<Bytes> encode_message(const Message& message, WireFormat format, std::size_t max_bytes) {
  if (format == WireFormat::cbor_ld && !survives_jsonld(message)) {
    return fail(Errc::unsupported,
                "JSON-LD would change a language tag or an IRI of the message, and so its URI; "
                "send it as n-quads");
  }
  ASSAY_ASSIGN(Bytes encoded, encode(message, format));
  if (encoded.size() > max_bytes) {
    return too_long(encoded.size(), format, max_bytes);
  }
  return encoded;
}

Result<Bytes> encode_answer(const Message& question, std::vector<Solutions> solutions,
                            const ipfs::PeerId& node, WireFormat format, std::size_t max_bytes) {
  const std::vector<Query>& queries = question.queries();
  while (true) {
    ASSAY_ASSIGN(const Message answer, write_answer(queries, solutions, node));
    ASSAY_ASSIGN(Bytes encoded, encode(answer, format));
    if (encoded.size() <= max_bytes) {
      return encoded;
    }
    if (std::ranges::all_of(solutions, [](const Solutions& rows) { return rows.size() == 0; })) {
      return too_long(encoded.size(), format, max_bytes);
    }
    // A tenth is left to spare, so that rows of like size fit at the next try.
    for (std::size_t index = 0; index < queries.size(); ++index) {
      const std::uint64_t kept = solutions[index].size() * (max_bytes / 10 * 9) / encoded.size();
      solutions[index] = conclude(queries[index], solutions[index], {.results_max = kept});
    }
  }
}

Result<std::string> unwrap_text(ByteView encoded, WireFormat format) {
  if (format == WireFormat::nquads) {
    ASSAY_TRY(check_utf8(encoded));
    return std::string(encoded);
  }
  try {
    // RFC 7049, section 4.1, drops tags.
    const Json document = Json::from_cbor(encoded, true, true, Json::cbor_tag_handler_t::ignore);
    if (has_byte_string(document)) {
      return fail(Errc::bad_syntax, "the CBOR is no JSON document: it holds a byte string");
    }
    return document.dump();
  } catch (const Json::exception& error) {
    return fail(Errc::bad_syntax, "the CBOR is no JSON document: " + printable(error.what()));
  }
}

Result<Message> read_unwrapped(std::string_view text, WireFormat format,
                               const ipfs::BlockSource* blocks) {
  const rdf::Syntax syntax =
      format == WireFormat::nquads ? rdf::Syntax::nquads : rdf::Syntax::jsonld;
  return read_message(text, {.read = {.syntax = syntax}, .blocks = blocks});
}

}  // namespace assay::underlay
