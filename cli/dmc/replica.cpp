#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/containers/bundle.hpp"
#include "assay/containers/draft_file.hpp"
#include "assay/containers/turtle.hpp"
#include "cli/answer.hpp"
#include "cli/dmc/inputs.hpp"

// The commands that read a replica, move objects between replicas, or forget.
namespace assay::cli {
namespace {

using namespace containers;
using Json = nlohmann::json;

struct Settings {
  StoreOption store;
  std::string container;
  std::string file = "-";
  std::vector<std::string> files;
  bool json = false;
};

using Action = Result<Exit> (*)(const Settings&, Replica&);

void finish(Command& command, Settings& settings, Action action,
            IfAbsent if_absent = IfAbsent::fail) {
  settings.store.add_to(command);
  command.on_run([&settings, action, if_absent]() -> Result<Exit> {
    ASSAY_ASSIGN(Replica replica, open_replica(settings.store, if_absent));
    return action(settings, replica);
  });
}

Result<Exit> put_out(const std::string& text, Exit exit = Exit::success) {
  ASSAY_TRY(write_stdout(text));
  return exit;
}

// In ASCII, so that no value can speak to a terminal.
std::string line_of(const Json& value) {
  return value.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
}

Result<Exit> list(const Settings& settings, Replica& replica) {
  Answer::Table table{"containers", {"container", "kind"}};
  ASSAY_ASSIGN(const std::vector<ContainerId> held, replica.containers());
  for (const ContainerId& container : held) {
    ASSAY_ASSIGN(const ContainerInfo info, replica.info(container));
    table.rows.push_back({container.text(), std::string(name_of(info.definition.kind))});
  }
  return print({{std::move(table)}}, settings.json);
}

void define_list(Command& command) {
  auto& settings = command.settings<Settings>();
  add_json_option(command, settings.json);
  command.example("assay dmc list");
  finish(command, settings, list);
}

Json to_json(const ContainerState& state) {
  const ContainerInfo& info = state.info;
  Json json = {{"container", info.id.text()},
               {"kind", name_of(info.definition.kind)},
               {"root_key", key_iri(info.definition.root_key)},
               {"delegates", Json::array()}};
  for (const PublicKey& delegate : info.delegates) {
    json["delegates"].push_back(key_iri(delegate));
  }
  if (info.definition.kind == ContainerKind::set) {
    json["members"] = state.values;
  } else {
    json["value"] = info.winner ? Json(info.winner->value) : Json();
    json["timestamp"] = info.winner ? Json(std::to_string(info.winner->timestamp)) : Json();
  }
  return json;
}

Result<Exit> show(const Settings& settings, Replica& replica) {
  ASSAY_ASSIGN(const ContainerId container, find_container(replica, settings.container));
  ASSAY_ASSIGN(const ContainerState state, replica.state(container));
  return put_out(settings.json ? line_of(to_json(state)) : state_to_turtle(state));
}

void define_show(Command& command) {
  auto& settings = command.settings<Settings>();
  add_container_argument(command, settings.container);
  add_json_option(command, settings.json);
  command.example("assay dmc show \"$books\" --json");
  finish(command, settings, show);
}

std::string summary_of(const Meaning& meaning) {
  if (const auto* definition = std::get_if<Definition>(&meaning)) {
    return fmt::format("Definition of a {}", name_of(definition->kind));
  }
  if (const auto* signature = std::get_if<Signature>(&meaning)) {
    return fmt::format("Signature of {} by {}", signature->message.urn(), key_iri(signature->key));
  }
  const auto& operation = std::get<Operation>(meaning);
  std::string text(name_of(operation.kind));
  for (const Capability& target : operation.targets) {
    text += " " + target.urn();
  }
  if (operation.kind == OperationKind::add_key) {
    text += " " + key_iri(operation.key);
  } else if (operation.kind != OperationKind::remove) {
    text += " " + operation.value;
  }
  const bool is_update = operation.kind == OperationKind::update;
  return is_update ? fmt::format("{} at {}", text, operation.timestamp) : text;
}

Result<std::vector<Capability>> objects_named(const std::string& name, const Replica& replica) {
  if (name.empty()) {
    return replica.objects(std::nullopt);
  }
  if (name.starts_with("dmc:")) {
    ASSAY_ASSIGN(const ContainerId container, find_container(replica, name));
    ASSAY_ASSIGN(std::vector<Capability> objects, replica.objects(container));
    return objects.empty() ? std::vector{container.definition} : objects;
  }
  ASSAY_ASSIGN(const Capability object, Capability::parse(name));
  return std::vector{object};
}

Result<Exit> explain(const Settings& settings, Replica& replica) {
  ASSAY_ASSIGN(const std::vector<Capability> objects, objects_named(settings.container, replica));
  const bool is_single = settings.container.starts_with("urn:");
  Exit exit = Exit::success;
  std::string text;
  Json rows = Json::array();
  for (const Capability& object : objects) {
    ASSAY_ASSIGN(const Explanation found, replica.explain(object));
    const std::string summary = found.meaning ? summary_of(*found.meaning) : "";
    if (settings.json) {
      rows.push_back({{"urn", object.urn()},
                      {"is", summary},
                      {"standing", name_of(found.standing)},
                      {"reason", found.reason}});
    } else {
      text += fmt::format("{}\n{}  {}: {}\n", object.urn(),
                          summary.empty() ? "" : "  " + printable(summary) + "\n",
                          name_of(found.standing), printable(found.reason));
    }
    if (is_single && found.standing != Standing::counts) {
      exit = Exit::negative_verdict;
    }
  }
  return put_out(settings.json ? line_of({{"objects", rows}}) : text, exit);
}

void define_explain(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"WHAT", &settings.container,
               "An object's URN, which exits with 1 unless it counts; or a container, for all of "
               "its objects (default: every object)"});
  add_json_option(command, settings.json);
  command.example("assay dmc explain \"$(assay dmc add \"$books\" urn:isbn:9780141439518)\"");
  finish(command, settings, explain);
}

Result<Exit> export_bundle(const Settings& settings, Replica& replica) {
  if (settings.file == "-" && isatty(STDOUT_FILENO) == 1) {
    return fail(Errc::invalid, "a bundle is binary; name a file with --out, or redirect it");
  }
  std::optional<ContainerId> container;
  if (!settings.container.empty()) {
    ASSAY_ASSIGN(container, find_container(replica, settings.container));
    ASSAY_TRY(replica.info(*container));
  }
  ASSAY_ASSIGN(DraftFile file, DraftFile::create(settings.file));
  ASSAY_TRY(write_bundle(replica, container, std::bind_front(&DraftFile::write, &file)));
  ASSAY_TRY(file.publish());
  return Exit::success;
}

void define_export(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"CONTAINER", &settings.container, "The container (default: all that is held)"});
  command.add({"-o,--out", &settings.file, "The file to write, or standard output", "FILE"});
  command.example("assay dmc export \"$books\" --out books.bundle");
  finish(command, settings, export_bundle);
}

// All the files go in one merge, so that a fault in any leaves the replica as it was.
Result<Exit> merge(const Settings& settings, Replica& replica) {
  const auto files = settings.files.empty() ? std::vector<std::string>{"-"} : settings.files;
  std::size_t opened = 0;
  ipfs::ByteReader input("");
  ParcelSource bundle = [] { return std::nullopt; };
  const ParcelSource each_in_turn = [&]() -> Result<std::optional<Parcel>> {
    Result<std::optional<Parcel>> parcel = bundle();
    while (parcel && !*parcel && opened < files.size()) {
      ASSAY_ASSIGN(input, ipfs::ByteReader::open(files[opened++]));
      bundle = read_bundle(input);
      parcel = bundle();
    }
    return in_file(input_name(files[opened - 1]), std::move(parcel));
  };
  Result<MergeReport> report = replica.merge(each_in_turn);
  if (!report) {
    report.error().message.insert(0, "nothing was merged: ");
    const bool is_corrupt = report.error().code == Errc::invalid;
    return fail(in_file(is_corrupt && opened == 1 ? input_name(files[0]) : "", report).error());
  }
  if (report->pending + report->rejected > 0) {
    tell("some objects are pending or rejected: `assay dmc explain` says why");
  }
  return print_counts(settings.json, {{"added", report->added},
                                      {"known", report->known},
                                      {"forgotten", report->forgotten},
                                      {"pending", report->pending},
                                      {"rejected", report->rejected}});
}

void define_merge(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.files, "Bundles (default: standard input)"});
  add_json_option(command, settings.json);
  command.example("assay dmc merge books.bundle --store laptop");
  finish(command, settings, merge, IfAbsent::create);
}

Result<Exit> forget(const Settings& settings, Replica& replica) {
  ASSAY_ASSIGN(const ForgetReport report, replica.forget());
  return print_counts(settings.json, {{"dropped", report.dropped}, {"kept", report.kept}});
}

void define_forget(Command& command) {
  auto& settings = command.settings<Settings>();
  add_json_option(command, settings.json);
  command.example("assay dmc forget");
  finish(command, settings, forget);
}

const Registration kList("dmc list", "List the containers that the store holds", define_list);
const Registration kShow("dmc show", "Print a container's state, as Turtle or JSON", define_show);
const Registration kExplain("dmc explain", "Say why an operation does or does not count",
                            define_explain);
const Registration kExport("dmc export", "Write a bundle, for another replica to merge",
                           define_export);
const Registration kMerge("dmc merge", "Take in the objects of bundles", define_merge);
const Registration kForget("dmc forget",
                           "Erase removed Adds, superseded Updates and whatever is invalid",
                           define_forget);

}  // namespace
}  // namespace assay::cli
