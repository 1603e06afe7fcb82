#include <map>

#include "cli/command.hpp"
#include "cli/sibling.hpp"
#include "conformance/engine/system.hpp"

namespace assay::cli {
namespace {

// The options go on to assay-onto as they are, and are checked there.
struct Settings {
  std::map<std::string, std::optional<std::string>> values;
  bool rebuild = false;
};

Result<Exit> run(Settings settings) {
  std::optional<std::string>& store = settings.values["--store"];
  store = store ? *store : conformance::data_folder() + "/ontonode";
  std::vector<std::string> words;
  for (const auto& [option, value] : settings.values) {
    if (value && value->empty()) {
      return fail(Errc::invalid, option + " needs a value");
    }
    if (value) {
      words.insert(words.end(), {option, *value});
    }
  }
  if (settings.rebuild) {
    words.insert(words.end(), {"--rebuild", "yes"});
  }
  return become("assay-onto", words);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  const auto add = [&](const std::string& option, const char* value_name, const char* help) {
    command.add({option, &settings.values[option], help, value_name});
  };
  add("--store", "DIR", "The node's folder (default $XDG_DATA_HOME/assay/ontonode)");
  add("--http", "[HOST:]PORT", "Where to listen (default 127.0.0.1:8080; port 0 is any free one)");
  add("--deployment", "FILE",
      "The sidechain, as `assay onto deploy` describes it. Without it the node runs alone");
  add("--key", "FILE", "The node's account on that chain. Without it the node only follows");
  add("--token-file", "FILE",
      "The bearer token that writes must carry (default $ASSAY_ONTO_TOKEN). Off loopback, or "
      "behind a proxy, there are no writes without one");
  add("--poll-ms", "N", "How often to ask the chain for news (default 500)");
  add("--wait-ms", "N", "How long an upload waits to be final before it gets 202 (default 30000)");
  command.add(
      {"--rebuild", &settings.rebuild,
       "Apply the chain's events anew, after a deep reorganisation or damage to the store"});
  add("--weave", "alg3|both", "For a node that runs alone (default alg3)");
  add("--max-graph-bytes", "N", "For a node that runs alone (default 16777216)");
  add("--sparql-url", "URL", "Answer queries from an external store, which has this endpoint");
  add("--graph-store-url", "URL", "That store's Graph Store Protocol endpoint");
  add("--credentials-file", "FILE", "USER:PASSWORD for that store");
  command.example("assay onto serve");
  command.example("assay onto serve --deployment sidechain.json --key node.key --http 8001");
  command.on_run([&settings] { return run(settings); });
}

const Registration kServe("onto serve",
                          "Run an Ontonode: versioned graphs, SPARQL and a web page, over HTTP",
                          define);

}  // namespace
}  // namespace assay::cli
