// Reading and writing messages: syntaxes, remote contexts and UnixFS files.

#include <fmt/core.h>

#include <tuple>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/ipfs/unixfs.hpp"
#include "assay/rdf/jsonld/missing_context.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/underlay/message.hpp"

namespace assay::underlay {
namespace {

// Each new context means reading the document again.
constexpr std::size_t kContextsMax = 32;
constexpr std::size_t kContextMaxBytes = std::size_t{16} << 20;
// A few blocks can describe a file of any size.
constexpr std::size_t kLoadedMessageMaxBytes = std::size_t{4} << 30;

// "CID/path", if the URL carries its hash.
std::optional<std::string_view> ipfs_path_of(std::string_view url) {
  for (const std::string_view prefix : {"ipfs://", "dweb:/ipfs/"}) {
    if (url.starts_with(prefix)) {
      return url.substr(prefix.size());
    }
  }
  return std::nullopt;
}

Result<Bytes> read_blocks(const ipfs::BlockSource& blocks, const ipfs::Cid& root,
                          std::size_t max_bytes) {
  Bytes content;
  ASSAY_TRY(ipfs::read_unixfs_file(blocks, root, [&](ByteView piece) -> Result<void> {
    if (content.size() + piece.size() > max_bytes) {
      return fail(Errc::limit_exceeded,
                  fmt::format("{} is longer than {} MiB", root.to_string(), max_bytes >> 20));
    }
    content.append(piece);
    return {};
  }));
  return content;
}

// Reads a document, and the remote contexts that it asks for.
class DocumentReader {
 public:
  explicit DocumentReader(const MessageOptions& options)
      : options_(options.read), blocks_(options.blocks) {
    options_.jsonld.produce_generalized_rdf = true;
    options_.jsonld.on_dropped = [this](const Error& notice) { notices_.push_back(notice); };
  }

  Result<rdf::Dataset> read(std::string_view text);
  const std::vector<Error>& notices() const { return notices_; }
  // After a failure for want of blocks.
  const std::optional<ipfs::Cid>& missing_root() const { return missing_root_; }

 private:
  Result<void> load_context(const std::string& url);

  rdf::ReadOptions options_;
  const ipfs::BlockSource* blocks_;
  std::vector<Error> notices_;
  std::optional<ipfs::Cid> missing_root_;
};

Result<void> DocumentReader::load_context(const std::string& url) {
  const std::optional<std::string_view> path = ipfs_path_of(url);
  if (!path) {
    return fail(Errc::invalid,
                "the Underlay's rule is that a remote context's URI must carry \"in-band "
                "cryptographic resource integrity\" (Protocol): write the context in the message, "
                "or add it with `assay ipfs add` and name it ipfs://CID");
  }
  if (options_.jsonld.contexts.size() >= kContextsMax || options_.jsonld.contexts.contains(url)) {
    return fail(Errc::limit_exceeded,
                fmt::format("a message may load {} contexts, with printable URIs", kContextsMax));
  }
  ASSAY_ASSIGN(const ipfs::Cid root, ipfs::Cid::parse(path->substr(0, path->find('/'))));
  const auto read_text = [&]() -> Result<std::string> {
    if (blocks_ == nullptr) {
      return fail(Errc::not_found, "there is no store");
    }
    ASSAY_ASSIGN(const ipfs::Cid file, ipfs::resolve_unixfs_path(*blocks_, *path));
    ASSAY_ASSIGN(Bytes bytes, read_blocks(*blocks_, file, kContextMaxBytes));
    return decode_text(std::move(bytes));
  };
  Result<std::string> text = read_text();
  if (!text && text.error().code == Errc::not_found) {
    missing_root_ = root;
    text.error().message += "; add the context to the store with `assay ipfs add`";
  }
  ASSAY_ASSIGN(std::string content, std::move(text));
  options_.jsonld.contexts[url] = {url, std::move(content)};
  return {};
}

Result<rdf::Dataset> DocumentReader::read(std::string_view text) {
  Result<rdf::Dataset> dataset = rdf::read_dataset(text, options_);
  while (!dataset) {
    Error& error = dataset.error();
    const std::optional<std::string> url = rdf::jsonld::missing_context(error);
    if (!url) {
      break;
    }
    if (const Result<void> loaded = load_context(*url); !loaded) {
      error.code = loaded.error().code;
      error.message =
          fmt::format("cannot load the context {}: {}", quote(*url), loaded.error().message);
      return dataset;
    }
    notices_.clear();
    dataset = rdf::read_dataset(text, options_);
  }
  if (dataset || options_.syntax.value_or(rdf::Syntax::nquads) != rdf::Syntax::nquads) {
    return dataset;
  }
  // The fault may have been a blank predicate.
  Result<rdf::Dataset> generalized = rdf::read_nquads(text, {.generalized = true});
  const auto reach = [](const Error& error) { return std::tie(error.line, error.column); };
  const bool got_further = generalized || (dataset.error().line > 0 &&
                                           reach(generalized.error()) > reach(dataset.error()));
  return got_further ? std::move(generalized) : std::move(dataset);
}

std::string_view jsonld_id(rdf::TermView term) {
  return term.is_iri() ? term.iri() : term.text();
}

// Canonical N-Quads escapes text just as JSON may, and lets nothing into an IRI that needs it.
std::string jsonld_value(rdf::TermView term) {
  if (!term.is_literal()) {
    return fmt::format(R"({{"@id":"{}"}})", jsonld_id(term));
  }
  if (!term.language().empty()) {
    return fmt::format(R"({{"@value":{},"@language":"{}"}})", term.quoted(), term.language());
  }
  if (term.datatype() == rdf::kXsdString) {
    return fmt::format(R"({{"@value":{}}})", term.quoted());
  }
  return fmt::format(R"({{"@value":{},"@type":"{}"}})", term.quoted(), term.datatype());
}

// Node objects, with commas between, for quads of one graph in canonical order.
std::string jsonld_nodes(const Message& message, std::span<const rdf::Quad> quads) {
  const auto view = [&](rdf::Term term) { return rdf::TermView(message.spelling(term)); };
  std::string text;
  const rdf::Quad* last = nullptr;
  for (const rdf::Quad& quad : quads) {
    const bool is_new_subject = last == nullptr || last->subject != quad.subject;
    if (is_new_subject) {
      text += last == nullptr ? "" : "]},";
      text += fmt::format(R"({{"@id":"{}")", jsonld_id(view(quad.subject)));
    }
    if (is_new_subject || last->predicate != quad.predicate) {
      text += is_new_subject ? "" : "]";
      text += fmt::format(R"(,"{}":[)", jsonld_id(view(quad.predicate)));
    } else {
      text += ',';
    }
    text += jsonld_value(view(quad.object));
    last = &quad;
  }
  return text + "]}";
}

}  // namespace

Result<Message> read_message(std::string_view text, const MessageOptions& options) {
  if (!options.read.jsonld.contexts.empty()) {
    return fail(Errc::invalid,
                "a file cannot stand in for a remote context, whose URI must carry its hash; add "
                "the file with `assay ipfs add` and name it ipfs://CID");
  }
  DocumentReader reader(options);
  ASSAY_ASSIGN(rdf::Dataset dataset, reader.read(text));
  for (const Error& notice : reader.notices()) {
    if (options.read.jsonld.on_dropped) {
      options.read.jsonld.on_dropped(notice);
    }
  }
  return Message::from_dataset(std::move(dataset), options.canonical);
}

Result<Message> read_message_file(const std::string& path, const MessageOptions& options) {
  ASSAY_ASSIGN(const std::string text, read_text_file(path));
  MessageOptions for_file = options;
  for_file.read.syntax = options.read.syntax ? options.read.syntax : rdf::syntax_of_path(path);
  return in_file(input_name(path), read_message(text, for_file));
}

Result<std::vector<ipfs::Cid>> missing_contexts(std::string_view jsonld,
                                                const ipfs::BlockSource& blocks) {
  DocumentReader reader({.read = {.syntax = rdf::Syntax::jsonld}, .blocks = &blocks});
  Result<rdf::Dataset> dataset = reader.read(jsonld);
  if (const std::optional<ipfs::Cid>& root = reader.missing_root()) {
    return std::vector{*root};
  }
  ASSAY_TRY(std::move(dataset));
  return std::vector<ipfs::Cid>();
}

Result<std::string> to_jsonld(const Message& message) {
  std::map<std::string_view, std::vector<rdf::Quad>> graphs;
  for (const rdf::Quad& quad : message.quads()) {
    graphs[message.spelling(quad.graph)].push_back(quad);
  }
  std::string text = "[";
  for (const auto& [name, quads] : graphs) {
    const std::string nodes = jsonld_nodes(message, quads);
    text += text.size() == 1 ? "" : ",";
    text += name.empty() ? nodes : fmt::format(R"({{"@id":"{}","@graph":[{}]}})", name, nodes);
  }
  return text + "]\n";
}

bool survives_jsonld(const Message& message) {
  const Result<Message> again =
      read_message(to_jsonld(message).value_or(""), {.read = {.syntax = rdf::Syntax::jsonld}});
  return again && again->cid() == message.cid();
}

Result<Message> load_message(const ipfs::BlockSource& blocks, const ipfs::Cid& cid) {
  ASSAY_ASSIGN(const Bytes text, read_blocks(blocks, cid, kLoadedMessageMaxBytes));
  Result<Message> message = read_message(text, {.read = {.syntax = rdf::Syntax::nquads}});
  if (!message) {
    const bool is_limit = message.error().code == Errc::limit_exceeded;
    return fail(is_limit ? Errc::limit_exceeded : Errc::invalid,
                fmt::format("cannot read {} as a message: {}", cid.to_string(),
                            message.error().describe()));
  }
  if (message->cid().multihash() != cid.multihash()) {
    return fail(Errc::invalid,
                fmt::format("the file {} is not a message's canonical N-Quads; what it says is {}",
                            cid.to_string(), message->uri().to_string()));
  }
  return message;
}

}  // namespace assay::underlay
