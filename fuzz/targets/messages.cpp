// What the Underlay and Ontospace take from other nodes.

#include "assay/base/check.hpp"
#include "assay/ontospace/chain/abi.hpp"
#include "assay/ontospace/chain/audit.hpp"
#include "assay/ontospace/chain/deployment.hpp"
#include "assay/ontospace/document.hpp"
#include "assay/underlay/wire/format.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

using underlay::WireFormat;
namespace onto = ontospace;

constexpr std::size_t kBytesMax = 1 << 20;
constexpr std::string_view kMessage =
    "_:q <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://underlay.mit.edu/ns#Query> .\n"
    "_:q <http://underlay.mit.edu/ns#index> _:s .\n_:s _:p \"a\"@en _:q .\n";

void read_message(ByteView input) {
  for (const WireFormat format : {WireFormat::cbor_ld, WireFormat::nquads}) {
    const Result<std::string> text = underlay::unwrap_text(input, format);
    if (const auto message = text ? underlay::read_unwrapped(*text, format) : fail(text.error())) {
      static_cast<void>(encode_message(*message, format, kBytesMax));
    }
  }
  static_cast<void>(onto::check_document(input, onto::Weave::both));
  static_cast<void>(onto::chain::parse_audit_proof(input));
  static_cast<void>(onto::chain::parse_deployment(input));
  static_cast<void>(onto::chain::parse_leaf(onto::chain::LeafMode::full, input));
  onto::chain::abi::Reader tuple(input);
  tuple.integer();
  tuple.bytes();
  tuple.address();
  static_cast<void>(tuple.check());
}

Seeds message_seeds() {
  const underlay::Message message =
      underlay::read_message(kMessage, {{.syntax = rdf::Syntax::nquads}}).value();
  const rdf::Dataset graph = rdf::read_dataset("<urn:s> <urn:p> [ <urn:q> 1 ] .").value();
  return {encode_message(message, WireFormat::cbor_ld, kBytesMax).value(),
          encode_message(message, WireFormat::nquads, kBytesMax).value(),
          onto::make_document(graph, onto::Weave::both, kBytesMax).value().text,
          onto::chain::abi::encode({1, ByteView("bytes"), onto::chain::Address{}}),
          to_json(onto::chain::Deployment()),
          to_json(onto::chain::AuditProof())};
}

const Target kMessages("messages", read_message, message_seeds);

}  // namespace
}  // namespace assay::fuzz
