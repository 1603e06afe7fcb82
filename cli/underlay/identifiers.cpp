// assay underlay id and get

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/underlay/vocabulary.hpp"
#include "cli/answer.hpp"
#include "cli/underlay/common.hpp"

namespace assay::cli {
namespace {

using underlay::Message;
using underlay::Uri;

struct IdSettings {
  std::string file = "-";
  bool parts = false;
  bool nquads = false;
  bool node = false;
  bool json = false;
  std::string cid_version = "0";
  UnderlayOptions options;
};

Answer::Table parts_of(const Message& message, int cid_version) {
  Answer::Table table = {"parts", {"kind", "uri", "input"}};
  const auto add = [&](std::string kind, Uri::Kind uri_kind, std::uint32_t number) -> auto& {
    const std::string uri = Uri{message.cid(), uri_kind, number}.to_string(cid_version);
    return table.rows.emplace_back(std::vector{std::move(kind), uri});
  };
  add("message", Uri::Kind::message, 0);
  add("default-graph", Uri::Kind::default_graph, 0);
  std::vector<std::string_view> kinds(message.blank_node_count(), "blank-node");
  for (const std::uint32_t number : message.named_graphs()) {
    kinds[number] = "graph";
  }
  for (const underlay::Query& query : message.queries()) {
    kinds[query.uri.number] = "query";
  }
  for (std::uint32_t number = 0; number < kinds.size(); ++number) {
    add(std::string(kinds[number]), Uri::Kind::blank_node, number)
        .emplace_back(message.input_label(number));
  }
  for (std::uint32_t number = 0; number < message.quads().size(); ++number) {
    add("quad", Uri::Kind::quad, number);
  }
  return table;
}

Result<Exit> print_uri(const std::string& uri, bool json) {
  return print(json ? Answer{.fields = {{"uri", uri}}} : Answer{{{.rows = {{uri}}}}}, json);
}

Result<Exit> identify(const IdSettings& settings) {
  const std::array choices = {settings.nquads, settings.parts, settings.node};
  if (std::ranges::count(choices, true) > 1 || (settings.nquads && settings.json) ||
      (settings.node && settings.file != "-")) {
    return fail(Errc::invalid,
                "choose one of --parts, --nquads (without --json) and --node (without a file)");
  }
  if (settings.node) {
    ASSAY_ASSIGN(const ipfs::DiskStore store, settings.options.store.open_or_create());
    ASSAY_ASSIGN(const ipfs::PrivateKey key, store.key());
    return print_uri(underlay::node_uri(key.peer_id()), settings.json);
  }
  ASSAY_ASSIGN(const Message message, UnderlaySession(settings.options).read(settings.file));
  const int cid_version = settings.cid_version == "1" ? 1 : 0;
  if (settings.nquads) {
    ASSAY_TRY(write_stdout(message.nquads()));
    return Exit::success;
  }
  return settings.parts ? print({{parts_of(message, cid_version)}}, settings.json)
                        : print_uri(message.uri().to_string(cid_version), settings.json);
}

void define_id(Command& command) {
  auto& settings = command.settings<IdSettings>();
  command.add({"FILE", &settings.file, "A message in any RDF syntax"});
  command.add({"--parts", &settings.parts, "List the URIs of its graphs, blank nodes and quads"});
  command.add({"--nquads", &settings.nquads, "Print the canonical N-Quads that the URI names"});
  command.add({"--node", &settings.node, "Print the URI of the store's own node instead"});
  command.add({.names = "--cid-version",
               .target = &settings.cid_version,
               .help = "1 writes the same block's CID in base32",
               .choices = {"0", "1"}});
  add_json_option(command, settings.json);
  settings.options.add_to(command);
  command.example("assay underlay id examples/underlay/van-gogh.jsonld --parts");
  command.on_run([&settings] { return identify(settings); });
}

struct GetSettings {
  std::string uri;
  bool ground = false;
  UnderlayOptions options;
};

// What the store's node knows of a node: its type, and the links between the two.
Result<std::string> describe_node(UnderlaySession& session, const ipfs::PeerId& node) {
  namespace terms = underlay::terms;
  ASSAY_ASSIGN(const underlay::NodeFacts facts, session.node_facts());
  const ipfs::PeerId self = facts.self.value_or(ipfs::PeerId());
  std::string lines =
      fmt::format("<{}> {} {} .\n", underlay::node_uri(node), terms::kType, terms::kNode);
  for (const ipfs::PeerId& peer : facts.peers) {
    if (node == self || node == peer) {
      lines += fmt::format("<{}> {} <{}> .\n", underlay::node_uri(self), terms::kPeer,
                           underlay::node_uri(peer));
    }
  }
  return lines;
}

Result<std::string> ground_lines(const Message& message, const std::string& lines) {
  ASSAY_ASSIGN(const rdf::Dataset part, rdf::read_nquads(lines, {.generalized = true}));
  const std::string start = "<" + message.uri().to_string() + "#";
  std::string ground;
  for (const rdf::Quad& quad : part.quads()) {
    for (const rdf::Term term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
      const bool is_own = term == rdf::kDefaultGraph || part.view(term).is_blank();
      ground.append(is_own ? start : "").append(part.text(term)).append(is_own ? "> " : " ");
    }
    ground += ".\n";
  }
  return ground;
}

Result<std::string> describe(const GetSettings& settings) {
  UnderlaySession session(settings.options);
  if (settings.uri.starts_with(underlay::kNodePrefix)) {
    ASSAY_ASSIGN(const ipfs::PeerId node, underlay::parse_node_uri(settings.uri));
    return describe_node(session, node);
  }
  ASSAY_ASSIGN(const Uri uri, Uri::parse(settings.uri));
  ASSAY_ASSIGN(const Message message, session.load(uri.message));
  ASSAY_ASSIGN(std::string lines, underlay::resolve(message, uri));
  return settings.ground ? ground_lines(message, lines) : std::move(lines);
}

void define_get(Command& command) {
  auto& settings = command.settings<GetSettings>();
  command.add({.names = "URI",
               .target = &settings.uri,
               .help = "Of a message, a graph, a blank node, a quad or a node",
               .required = true});
  command.add({"--ground", &settings.ground,
               "Write blank nodes and graph names as their URIs, as the integral dataset does"});
  settings.options.add_source_to(command);
  settings.options.add_store_to(command);
  command.example("assay underlay get 'ul:/ipfs/Qm...#/0'");
  command.on_run([&settings]() -> Result<Exit> {
    ASSAY_ASSIGN(const std::string lines, describe(settings));
    ASSAY_TRY(write_stdout(lines));
    return Exit::success;
  });
}

const Registration kUnderlay("underlay", "Integrate RDF messages, and query them with provenance");
const Registration kId("underlay id", "Print a message's URI", define_id);
const Registration kGet("underlay get", "Print the quads that a URI stands for", define_get);

}  // namespace
}  // namespace assay::cli
