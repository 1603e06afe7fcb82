#include "conformance/operations/underlay.hpp"

#include <limits>
#include <map>

#include "assay/ipfs/memory_store.hpp"
#include "assay/ipfs/pins.hpp"
#include "assay/underlay/answer.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

using underlay::Message;

Result<Message> message_of(const Json& text, rdf::Syntax syntax = rdf::Syntax::nquads) {
  return underlay::read_message(text.get_ref<const std::string&>(), {{.syntax = syntax}});
}

// A node with nothing on disk.
struct Node {
  ipfs::MemoryStore blocks;
  underlay::IntegralDataset dataset{blocks, rdf::QuadStore::in_memory()};

  Result<void> follow(const Json& steps) {
    for (const Json& step : steps) {
      const bool adds = step.contains("integrate");
      std::vector<Message> messages;
      std::vector<ipfs::Cid> cids;
      for (const Json& text : step.at(adds ? "integrate" : "disintegrate")) {
        ASSAY_ASSIGN(const Message message, message_of(text));
        messages.push_back(message);
        cids.push_back(message.cid());
      }
      ASSAY_TRY(adds ? dataset.integrate(messages) : dataset.disintegrate(cids));
    }
    return {};
  }

  Result<std::size_t> load(const Json& args) {
    ASSAY_ASSIGN(const rdf::Syntax syntax, rdf::parse_syntax(args.at("syntax").get<std::string>()));
    ASSAY_ASSIGN(const Message message,
                 underlay::read_message_file(args.at("file"), {{.syntax = syntax}}));
    ASSAY_TRY(dataset.integrate({&message, 1}));
    return message.quads().size();
  }
};

Result<Json> identify(const Json& args) {
  ASSAY_ASSIGN(const Message message, message_of(args.at("nquads")));
  return Json{{"uri", message.uri().to_string()}};
}

Result<Json> identify_document(const Json& args) {
  ASSAY_ASSIGN(const rdf::Syntax syntax, rdf::parse_syntax(args.at("syntax").get<std::string>()));
  ASSAY_ASSIGN(const Message message, message_of(args.at("text"), syntax));
  return Json{{"uri", message.uri().to_string()}};
}

Result<Json> resolve(const Json& args) {
  ASSAY_ASSIGN(const Message message, message_of(args.at("nquads")));
  ASSAY_ASSIGN(const underlay::Uri uri, underlay::Uri::parse(args.at("uri").get<std::string>()));
  ASSAY_ASSIGN(const std::string lines, underlay::resolve(message, uri));
  return Json{{"nquads", lines}};
}

Result<Json> integrate(const Json& args) {
  Node node;
  ASSAY_TRY(node.follow(args.at("steps")));
  Json reply = {{"pinned", Json::array()}};
  ASSAY_ASSIGN(const underlay::Uri uri, node.dataset.export_nquads([&](std::string_view text) {
    reply["nquads"] = text;
    return Result<void>();
  }));
  reply["uri"] = uri.to_string();
  ASSAY_ASSIGN(const std::unique_ptr<ipfs::StoreView> view, node.blocks.read());
  ASSAY_ASSIGN(const std::vector<ipfs::Pin> pins, ipfs::list_pins(*view));
  for (const ipfs::Pin& pin : pins) {
    reply["pinned"].push_back(underlay::Uri{pin.cid}.to_string());
  }
  return reply;
}

Result<Json> query(const Json& args) {
  Node node;
  ASSAY_TRY(node.follow(args.at("steps")));
  underlay::NodeFacts facts;
  ASSAY_ASSIGN(facts.self, ipfs::PeerId::parse(args.at("node").get<std::string>()));
  for (const Json& peer : args.at("peers")) {
    ASSAY_ASSIGN(facts.peers.emplace_back(), ipfs::PeerId::parse(peer.get<std::string>()));
  }
  underlay::QueryLimits limits;
  limits.results_max = args.value("results_max", limits.results_max);
  ASSAY_ASSIGN(const Message question, message_of(args.at("query")));
  std::vector<underlay::Solutions> solutions;
  for (const underlay::Query& asked : question.queries()) {
    ASSAY_ASSIGN(solutions.emplace_back(), node.dataset.solve(asked, facts, limits));
  }
  ASSAY_ASSIGN(const Message answer,
               underlay::write_answer(question.queries(), solutions, facts.self));
  return Json{{"answer", answer.nquads()}};
}

Result<Json> verify(const Json& args) {
  std::map<ipfs::Cid, Message> messages;
  for (const Json& text : args.at("messages")) {
    ASSAY_ASSIGN(const Message message, message_of(text));
    messages.emplace(message.cid(), message);
  }
  const auto source = [&](const ipfs::Cid& cid) -> Result<Message> {
    if (!messages.contains(cid)) {
      return fail(Errc::not_found, "the answer cites a message that was not given");
    }
    return messages.at(cid);
  };
  ASSAY_ASSIGN(const Message answer, message_of(args.at("answer")));
  ASSAY_ASSIGN(const underlay::Verification found, underlay::verify(answer, source));
  return Json{{"valid", found.faults.empty()}};
}

Result<Json> load(const Json& args) {
  ASSAY_ASSIGN(const std::size_t quads, Node().load(args));
  return Json{{"quads", quads}};
}

Result<Json> select(const Json& args) {
  Node node;
  ASSAY_TRY(node.load(args));
  ASSAY_ASSIGN(const std::string rows,
               select_rows(node.dataset, args.at("prefixes").get<std::string>(),
                           args.at("patterns").get<std::vector<std::string>>()));
  return Json{{"rows", rows}};
}

const OperationRegistration kIdentify("underlay.identify", identify,
                                      {"Gives a message's URI. A query's predicates may be blank "
                                       "nodes. Rejects a dataset that is not "
                                       "a message.",
                                       "`nquads`", "`uri`"});
const OperationRegistration kIdentifyDocument(
    "underlay.identify_document", identify_document,
    {"The same for a document in another syntax. Rejects a remote context with no hash in its URI.",
     "`text`; `syntax`: `trig` or `jsonld`", "`uri`"});
const OperationRegistration kResolve(
    "underlay.resolve", resolve,
    {"Gives the canonical lines of a message, a graph or a quad, or those that mention a blank "
     "node. Rejects a URI that names no part of the message.",
     "`nquads`: the message; `uri`", "`nquads`"});
const OperationRegistration kIntegrate(
    "underlay.integrate", integrate,
    {"Follows a history from an empty integral dataset. Rejects the integration of a query.",
     "`steps`: each has `integrate` or `disintegrate`, an array of messages as N-Quads",
     "`nquads`: the dataset, in any order; `uri`: its own; `pinned`: the messages' URIs"});
const OperationRegistration kQuery(
    "underlay.query", query,
    {"Answers a message's queries after a history, as [the manual](underlay.md#answers) says.",
     "`steps`; `query`: N-Quads; `node` and `peers`: peer ids; optional `results_max`",
     "`answer`: N-Quads"});
const OperationRegistration kVerify(
    "underlay.verify", verify,
    {"Checks an answer against the messages that it cites.",
     "`answer`: N-Quads; `messages`: an array of N-Quads, the query among them",
     "`valid`: boolean"});
const OperationRegistration kLoad("underlay.load", load,
                                  {"For benchmarks: loads a file into a new store, of any kind.",
                                   "`file`: a path; `syntax`: `nquads`, `ntriples` or `turtle`",
                                   "`quads`: how many it holds"});
const OperationRegistration kSelect(
    "underlay.select", select,
    {"For benchmarks: finds the solutions of patterns in a file, which an adapter may keep loaded.",
     "`file`, `syntax`; `prefixes` and `patterns` (an array), as SPARQL writes them",
     "`rows`: SPARQL's tab-separated results, with the variables in alphabetical order"});

}  // namespace

Result<std::string> select_rows(const underlay::IntegralDataset& dataset, std::string_view prefixes,
                                std::span<const std::string> patterns) {
  std::string trig(prefixes);
  trig += "_:Query a <http://underlay.mit.edu/ns#Query> . _:Query {";
  for (const std::string& pattern : patterns) {
    trig += ' ';
    for (const char letter : pattern) {
      const bool starts_variable = letter == '?' && trig.back() == ' ';
      trig.append(starts_variable ? "_:" : std::string_view(&letter, 1));
    }
    trig += " .";
  }
  ASSAY_ASSIGN(const Message question,
               underlay::read_message(trig + "}", {{.syntax = rdf::Syntax::trig}}));
  constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();
  ASSAY_ASSIGN(const underlay::Solutions rows,
               dataset.solve(question.queries().at(0), {}, {kNoLimit, kNoLimit}));

  constexpr std::string_view kLabel = "_:c14n";
  std::map<std::string_view, std::size_t> columns;
  for (std::size_t column = 0; column < rows.variables().size(); ++column) {
    columns[question.input_label(std::stoul(rows.variables()[column].substr(kLabel.size())))
                .substr(2)] = column;
  }
  std::string table;
  for (const auto& [name, column] : columns) {
    table.append(table.empty() ? "?" : "\t?").append(name);
  }
  table += '\n';
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (const auto& [name, column] : columns) {
      table.append(rows.value(row, column)).push_back('\t');
    }
    table.back() = '\n';
  }
  return table;
}

}  // namespace assay::conformance
