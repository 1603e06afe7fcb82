#include "assay/containers/operation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/containers/fragment_graph.hpp"
#include "assay/containers/internal/vocabulary.hpp"
#include "assay/rdf/vocabulary.hpp"

namespace assay::containers {
namespace {

using namespace internal;

constexpr std::string_view kContainerScheme = "dmc:";
constexpr std::size_t kSignatureBytes = 64;

// Whether `iri` is `term`, in either of Signify's namespaces if it is Signify's.
bool names(std::string_view iri, std::string_view term) {
  return iri == term || (iri.starts_with(kLaterSignify) && term.starts_with(kSignify) &&
                         iri.substr(kLaterSignify.size()) == term.substr(kSignify.size()));
}

Failure ill_shaped(std::string_view predicate, std::string_view demand) {
  return fail(Errc::invalid, fmt::format("its <{}> must be {}", predicate, demand));
}

// What a graph says of its own URN. Statements about fragments mean nothing to a container.
class Description {
 public:
  explicit Description(std::span<const Statement> statements) : statements_(statements) {}

  Result<GraphTerm> one(std::string_view predicate) const {
    const Statement* found = nullptr;
    for (const Statement& statement : statements_) {
      if (matches(statement, predicate) && std::exchange(found, &statement) != nullptr) {
        return fail(Errc::invalid, fmt::format("it has more than one <{}>", predicate));
      }
    }
    if (found == nullptr) {
      return fail(Errc::invalid, fmt::format("it has no <{}>", predicate));
    }
    return found->object;
  }

  Result<std::string_view> iri(std::string_view predicate) const {
    ASSAY_ASSIGN(const GraphTerm term, one(predicate));
    if (term.kind != GraphTerm::Kind::iri) {
      return ill_shaped(predicate, "an IRI");
    }
    return term.text;
  }

  Result<std::string_view> literal(std::string_view predicate, std::string_view datatype) const {
    ASSAY_ASSIGN(const GraphTerm term, one(predicate));
    if (term.datatype != datatype) {
      return ill_shaped(predicate, fmt::format("a literal of type <{}>", datatype));
    }
    return term.text;
  }

  Result<PublicKey> key(std::string_view predicate) const {
    ASSAY_ASSIGN(const std::string_view text, iri(predicate));
    const Result<PublicKey> parsed = parse_key_iri(text);
    return parsed ? parsed : ill_shaped(predicate, "a public key");
  }

  Result<std::uint64_t> timestamp() const {
    ASSAY_ASSIGN(const std::string_view text, literal(kTimestamp, rdf::kXsdInteger));
    std::uint64_t value = 0;
    std::from_chars(text.begin(), text.end(), value);
    if (value > kTimestampMax || text != std::to_string(value)) {
      return ill_shaped(kTimestamp, "below 2^63, with no sign or leading zero");
    }
    return value;
  }

  Result<std::vector<Capability>> targets() const {
    std::vector<Capability> targets;
    for (const Statement& statement : statements_) {
      if (!matches(statement, kOperation)) {
        continue;
      }
      const Result<Capability> target = Capability::parse(statement.object.text);
      if (statement.object.kind != GraphTerm::Kind::iri || !target) {
        return ill_shaped(kOperation, "an ERIS URN");
      }
      targets.push_back(*target);
    }
    if (targets.empty()) {
      return fail(Errc::invalid, fmt::format("it has no <{}>", kOperation));
    }
    return targets;
  }

 private:
  static bool matches(const Statement& statement, std::string_view predicate) {
    return statement.fragment.empty() && statement.predicate.kind == GraphTerm::Kind::iri &&
           names(statement.predicate.text, predicate);
  }

  std::span<const Statement> statements_;
};

Result<Meaning> read_signature(const Description& object) {
  Signature signature;
  ASSAY_ASSIGN(const std::string_view message, object.iri(kMessage));
  ASSAY_ASSIGN(signature.message, Capability::parse(message));
  ASSAY_ASSIGN(signature.key, object.key(kPublicKey));
  ASSAY_ASSIGN(const std::string_view value, object.literal(rdf::kRdfValue, kXsdBase64));
  signature.value = from_base64(value).value_or("");
  if (signature.value.size() != kSignatureBytes || to_base64(signature.value) != value) {
    return ill_shaped(rdf::kRdfValue, "64 bytes in canonical Base64");
  }
  return Meaning(std::move(signature));
}

Result<Meaning> read_operation(const Description& object, OperationKind kind) {
  Operation operation{kind};
  ASSAY_ASSIGN(const std::string_view container, object.iri(kContainer));
  ASSAY_ASSIGN(operation.container, ContainerId::parse(container));
  if (kind == OperationKind::remove) {
    ASSAY_ASSIGN(operation.targets, object.targets());
  } else if (kind == OperationKind::add_key) {
    ASSAY_ASSIGN(operation.key, object.key(rdf::kRdfValue));
  } else {
    ASSAY_ASSIGN(operation.value, object.iri(rdf::kRdfValue));
  }
  if (kind == OperationKind::update) {
    ASSAY_ASSIGN(operation.timestamp, object.timestamp());
  }
  return Meaning(std::move(operation));
}

// Gathers statements about one object, and owns their text.
class Draft {
 public:
  explicit Draft(std::string_view type) { add(rdf::kRdfType, std::string(type)); }

  // An IRI, unless there is a datatype.
  void add(std::string_view predicate, std::string text, std::string_view datatype = {}) {
    properties_.push_back({predicate, std::move(text), datatype});
  }
  void add(const Nonce& nonce) { add(kNonce, to_base64(as_bytes(nonce)), kXsdBase64); }

  Bytes graph() const {
    std::vector<Statement> statements;
    statements.reserve(properties_.size());
    for (const auto& [predicate, text, datatype] : properties_) {
      statements.push_back(
          {"", GraphTerm::iri(predicate),
           datatype.empty() ? GraphTerm::iri(text) : GraphTerm::literal(text, datatype)});
    }
    return write_fragment_graph(statements);
  }

 private:
  struct Property {
    std::string_view predicate;
    std::string text;
    std::string_view datatype;
  };
  std::vector<Property> properties_;
};

std::string_view type_of(OperationKind kind) {
  return kOperationTypes.at(static_cast<std::size_t>(kind));
}

}  // namespace

Result<ContainerId> ContainerId::parse(std::string_view text) {
  if (text.starts_with(kContainerScheme)) {
    const Bytes bytes = from_base32(text.substr(kContainerScheme.size())).value_or("");
    if (const Result<Capability> parsed = Capability::from_bytes(bytes)) {
      return ContainerId{*parsed};
    }
  }
  return fail(Errc::bad_syntax,
              fmt::format("{} is not a container's identifier; expected dmc: and the 106 digits of "
                          "an ERIS read capability",
                          quote(text)));
}

std::string ContainerId::text() const {
  return std::string(kContainerScheme) + to_base32(definition.bytes());
}

std::string_view name_of(ContainerKind kind) {
  return kind == ContainerKind::set ? "set" : "register";
}

std::string_view name_of(OperationKind kind) {
  return type_of(kind).substr(kDmc.size());
}

bool applies_to(OperationKind operation, ContainerKind container) {
  return operation == OperationKind::add_key ||
         (operation == OperationKind::update) == (container == ContainerKind::lww_register);
}

Result<Meaning> interpret(ByteView content) {
  ASSAY_ASSIGN(const std::vector<Statement> statements, read_fragment_graph(content));
  const Description object(statements);
  ASSAY_ASSIGN(const std::string_view type, object.iri(rdf::kRdfType));
  if (names(type, kSignature)) {
    return read_signature(object);
  }
  if (const auto* found = std::ranges::find(kOperationTypes, type);
      found != kOperationTypes.end()) {
    return read_operation(object, static_cast<OperationKind>(found - kOperationTypes.begin()));
  }
  if (type != kSetDefinition && type != kRegisterDefinition) {
    return fail(Errc::invalid,
                fmt::format("{} is not a definition, an operation or a signature", quote(type)));
  }
  ASSAY_ASSIGN(const PublicKey root_key, object.key(kRootPublicKey));
  const auto kind = type == kSetDefinition ? ContainerKind::set : ContainerKind::lww_register;
  return Meaning(Definition{kind, root_key});
}

Parcel to_parcel(const Definition& definition, const Nonce& nonce) {
  Draft draft(definition.kind == ContainerKind::set ? kSetDefinition : kRegisterDefinition);
  draft.add(kRootPublicKey, key_iri(definition.root_key));
  draft.add(nonce);
  return make_parcel(draft.graph());
}

Result<Parcel> to_parcel(const Operation& operation, const Nonce& nonce) {
  Draft draft(type_of(operation.kind));
  draft.add(kContainer, operation.container.text());
  if (operation.kind == OperationKind::remove) {
    for (const Capability& target : operation.targets) {
      draft.add(kOperation, target.urn());
    }
  } else if (operation.kind == OperationKind::add_key) {
    draft.add(rdf::kRdfValue, key_iri(operation.key));
  } else if (is_iri(operation.value)) {
    draft.add(rdf::kRdfValue, operation.value);
    draft.add(nonce);
  } else {
    return fail(Errc::invalid,
                fmt::format("{} is not an IRI; a container holds references, such as "
                            "https://example.org/a or what `assay eris encode` prints",
                            quote(operation.value)));
  }
  if (operation.kind == OperationKind::update) {
    draft.add(kTimestamp, std::to_string(operation.timestamp), rdf::kXsdInteger);
  }
  const Bytes graph = draft.graph();
  if (graph.size() > kObjectMaxBytes) {
    return fail(Errc::limit_exceeded,
                fmt::format("the operation is larger than the limit of {} bytes", kObjectMaxBytes));
  }
  return make_parcel(graph);
}

Parcel to_parcel(const Signature& signature) {
  Draft draft(kSignature);
  draft.add(kMessage, signature.message.urn());
  draft.add(kPublicKey, key_iri(signature.key));
  draft.add(rdf::kRdfValue, to_base64(signature.value), kXsdBase64);
  return make_parcel(draft.graph());
}

}  // namespace assay::containers
