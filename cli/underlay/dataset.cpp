// assay underlay integrate, disintegrate, list and export

#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "cli/answer.hpp"
#include "cli/underlay/common.hpp"

namespace assay::cli {
namespace {

using underlay::IntegralDataset;
using underlay::Message;
using underlay::Uri;

struct Settings {
  std::vector<std::string> messages;
  std::optional<std::string> out;
  bool only_uri = false;
  bool json = false;
  UnderlayOptions options;

  std::vector<std::string> arguments() const {
    return messages.empty() ? std::vector<std::string>{"-"} : messages;
  }
};

// Tells the node, and prints each message's URI. Whether it changed anything is for --json.
Result<Exit> report(UnderlaySession& session, std::span<const ipfs::Cid> messages,
                    const std::vector<bool>& changed, const std::array<const char*, 2>& words,
                    bool json) {
  Answer::Table table = {"messages", {"uri", "status"}};
  for (std::size_t index = 0; index < messages.size(); ++index) {
    std::vector<std::string>& row = table.rows.emplace_back(1, Uri{messages[index]}.to_string());
    if (json) {
      row.emplace_back(words.at(changed[index] ? 0 : 1));
    } else if (!changed[index]) {
      tell(fmt::format("{} was {}", row.front(), words[1]));
    }
  }
  if (const Result<NodeLink*> node = session.link()) {
    (*node)->report_change();
  }
  return print({{table}}, json);
}

Result<Exit> integrate(const Settings& settings) {
  UnderlaySession session(settings.options, UnderlaySession::Access::create);
  std::vector<Message> messages;
  std::vector<ipfs::Cid> cids;
  for (const std::string& argument : settings.arguments()) {
    ASSAY_ASSIGN(const Message message, session.read(argument));
    ASSAY_TRY(in_file(input_name(argument), underlay::check_integrable(message)));
    messages.push_back(message);
    cids.push_back(message.cid());
  }
  ASSAY_ASSIGN(IntegralDataset dataset, session.dataset());
  ASSAY_ASSIGN(const std::vector<bool> changed, dataset.integrate(messages));
  return report(session, cids, changed, {"integrated", "already integrated"}, settings.json);
}

Result<Exit> disintegrate(const Settings& settings) {
  UnderlaySession session(settings.options);
  std::vector<ipfs::Cid> cids;
  for (const std::string& argument : settings.arguments()) {
    if (is_underlay_uri(argument)) {
      ASSAY_ASSIGN(cids.emplace_back(), parse_message_uri(argument));
    } else {
      ASSAY_ASSIGN(const Message message, session.read(argument));
      cids.push_back(message.cid());
    }
  }
  ASSAY_ASSIGN(IntegralDataset dataset, session.dataset());
  ASSAY_ASSIGN(const std::vector<bool> changed, dataset.disintegrate(cids));
  return report(session, cids, changed, {"disintegrated", "not integrated"}, settings.json);
}

Result<Exit> list(const Settings& settings) {
  UnderlaySession session(settings.options);
  ASSAY_ASSIGN(const IntegralDataset dataset, session.dataset());
  ASSAY_ASSIGN(const std::vector<underlay::MessageSummary> summaries, dataset.list());
  std::string text;
  for (const auto& [cid, quads, graphs, bytes] : summaries) {
    const std::string uri = Uri{cid}.to_string();
    text += settings.json
                ? fmt::format(R"({}{{"uri":"{}","quads":{},"graphs":{},"bytes":{}}})",
                              text.empty() ? "" : ",", uri, quads, graphs, bytes)
                : fmt::format("{} quads={} graphs={} bytes={}\n", uri, quads, graphs, bytes);
  }
  ASSAY_TRY(write_stdout(settings.json ? R"({"messages":[)" + text + "]}\n" : text));
  return Exit::success;
}

Result<Exit> export_dataset(const Settings& settings) {
  UnderlaySession session(settings.options);
  ASSAY_ASSIGN(const IntegralDataset dataset, session.dataset());
  const std::string path = settings.out.value_or("-");
  const bool prints_quads = !settings.only_uri && path == "-";
  ASSAY_ASSIGN(const Uri uri, dataset.export_nquads([&](std::string_view text) {
    return settings.only_uri && path == "-" ? Result<void>() : write_file(path, text);
  }));
  if (prints_quads) {
    tell("the dataset is " + uri.to_string());
    return Exit::success;
  }
  return print({{{.rows = {{uri.to_string()}}}}}, false);
}

template <Result<Exit> (*Change)(const Settings&)>
Settings& define_change(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"MESSAGE", &settings.messages, "Files in any RDF syntax, or URIs of messages"});
  add_json_option(command, settings.json);
  settings.options.add_to(command);
  command.on_run([&settings] { return Change(settings); });
  return settings;
}

void define_integrate(Command& command) {
  define_change<integrate>(command).options.add_source_to(command);
  command.example("assay underlay integrate examples/underlay/van-gogh.jsonld people.ttl");
}

void define_disintegrate(Command& command) {
  define_change<disintegrate>(command);
  command.example("assay underlay disintegrate ul:/ipfs/Qm...");
}

void define_list(Command& command) {
  auto& settings = command.settings<Settings>();
  add_json_option(command, settings.json);
  settings.options.store.add_to(command);
  command.example("assay underlay list --json");
  command.on_run([&settings] { return list(settings); });
}

void define_export(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"-o,--out", &settings.out, "Write the quads here, and print the URI", "FILE"});
  command.add({"--only-uri", &settings.only_uri, "Print the dataset's URI and no quads"});
  settings.options.store.add_to(command);
  command.example("assay underlay export --out dataset.nq");
  command.on_run([&settings] { return export_dataset(settings); });
}

const Registration kIntegrate("underlay integrate",
                              "Pin messages and add them to the integral dataset, all or none",
                              define_integrate);
const Registration kDisintegrate("underlay disintegrate",
                                 "Take messages out of the integral dataset, and unpin them",
                                 define_disintegrate);
const Registration kList("underlay list", "List the integrated messages", define_list);
const Registration kExport("underlay export",
                           "Print the integral dataset as canonical N-Quads, and its own URI",
                           define_export);

}  // namespace
}  // namespace assay::cli
