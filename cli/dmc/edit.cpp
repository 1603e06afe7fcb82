#include <fmt/core.h>

#include <chrono>

#include "assay/base/file.hpp"
#include "assay/base/iri.hpp"
#include "assay/base/text.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/containers/author.hpp"
#include "cli/answer.hpp"
#include "cli/dmc/inputs.hpp"

// The commands that use a secret key.
namespace assay::cli {
namespace {

using namespace containers;
using Made = std::vector<Capability>;

struct Settings {
  StoreOption store;
  KeyOption key;
  std::string container;
  std::string argument;
  std::vector<std::string> values;
  std::optional<std::string> values_file;
  bool show_secret = false;
  bool json = false;
};

void add_common_options(Command& command, Settings& settings) {
  settings.key.add_to(command);
  settings.store.add_to(command);
  add_json_option(command, settings.json);
}

Result<Exit> print_one(const Settings& settings, const std::string& name, const std::string& text) {
  if (settings.json) {
    return print({.fields = {{name, text}}}, true);
  }
  ASSAY_TRY(write_stdout(text + "\n"));
  return Exit::success;
}

Result<Exit> show_key(const Settings& settings) {
  const IfAbsent if_absent = settings.show_secret ? IfAbsent::fail : IfAbsent::create;
  ASSAY_ASSIGN(const Ed25519Key key, settings.key.read(settings.store, if_absent));
  return settings.show_secret ? print_one(settings, "secret_key", secret_key_iri(key))
                              : print_one(settings, "key", key_iri(public_key_of(key)));
}

void define_key(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"--show-secret", &settings.show_secret, "Print the secret key instead"});
  add_common_options(command, settings);
  command.example("assay dmc key --key laptop.key");
  command.on_run([&settings] { return show_key(settings); });
}

Result<Exit> create(const Settings& settings) {
  // A key that the user named and that is not there is more likely a slip than a wish.
  const IfAbsent if_absent = settings.key.is_default() ? IfAbsent::create : IfAbsent::fail;
  ASSAY_ASSIGN(const Ed25519Key key, settings.key.read(settings.store, if_absent));
  ASSAY_ASSIGN(Replica replica, open_replica(settings.store, IfAbsent::create));
  const auto kind = settings.argument == "set" ? ContainerKind::set : ContainerKind::lww_register;
  ASSAY_ASSIGN(const ContainerId container, Author(replica, key).create(kind));
  return print_one(settings, "container", container.text());
}

void define_create(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({.names = "KIND",
               .target = &settings.argument,
               .help = "A set holds any number of IRIs, and a register one",
               .required = true,
               .choices = {"set", "register"}});
  add_common_options(command, settings);
  command.example("books=$(assay dmc create set)");
  command.on_run([&settings] { return create(settings); });
}

using Edit = Result<Made> (*)(const Settings&, Author&, const ContainerId&);

// Prints the URN of each operation that the edit made.
Result<Exit> run_edit(const Settings& settings, Edit edit) {
  ASSAY_ASSIGN(Replica replica, open_replica(settings.store, IfAbsent::fail));
  ASSAY_ASSIGN(const ContainerId container, find_container(replica, settings.container));
  ASSAY_ASSIGN(const Ed25519Key key, settings.key.read(settings.store, IfAbsent::fail));
  Author author(replica, key);
  ASSAY_ASSIGN(const Made made, edit(settings, author, container));
  Answer::Table operations{"operations", {"urn"}};
  for (const Capability& operation : made) {
    operations.rows.push_back({operation.urn()});
  }
  return print({{std::move(operations)}}, settings.json);
}

Result<std::vector<std::string>> values_of(const Settings& settings) {
  std::vector<std::string> values = settings.values;
  if (!settings.values_file) {
    if (values.empty()) {
      return fail(Errc::invalid, "name at least one IRI, or a file of them with --from");
    }
    return values;
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(*settings.values_file));
  for (WordLines lines(text); lines.next();) {
    if (!is_iri(lines.text())) {
      return fail({Errc::bad_syntax,
                   fmt::format("{} is not an IRI; write one a line", quote(lines.text())),
                   lines.number(), 0, input_name(*settings.values_file)});
    }
    values.emplace_back(lines.text());
  }
  return values;
}

void define_set_edit(Command& command, Edit edit) {
  auto& settings = command.settings<Settings>();
  add_container_argument(command, settings.container);
  command.add({"IRI", &settings.values, "The values"});
  command.add({"--from", &settings.values_file, "Take values from a file, one a line", "FILE"});
  add_common_options(command, settings);
  command.on_run([&settings, edit] { return run_edit(settings, edit); });
}

Result<Made> add(const Settings& settings, Author& author, const ContainerId& set) {
  ASSAY_ASSIGN(const std::vector<std::string> values, values_of(settings));
  return author.add(set, values);
}

void define_add(Command& command) {
  define_set_edit(command, add);
  command.example("assay dmc add \"$books\" urn:isbn:9780141439518");
}

Result<Made> remove(const Settings& settings, Author& author, const ContainerId& set) {
  ASSAY_ASSIGN(const std::vector<std::string> values, values_of(settings));
  return author.remove(set, values);
}

void define_remove(Command& command) {
  define_set_edit(command, remove);
  command.example("assay dmc remove \"$books\" urn:isbn:9780141439518");
}

void define_single_edit(Command& command, const char* name, const char* help, Edit edit) {
  auto& settings = command.settings<Settings>();
  add_container_argument(command, settings.container);
  command.add({name, &settings.argument, help, "", true});
  add_common_options(command, settings);
  command.on_run([&settings, edit] { return run_edit(settings, edit); });
}

Result<Made> update(const Settings& settings, Author& author, const ContainerId& container) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const std::int64_t now_ms = std::max<std::int64_t>(now / std::chrono::milliseconds(1), 0);
  ASSAY_ASSIGN(const Capability made, author.update(container, settings.argument, now_ms));
  return Made{made};
}

void define_update(Command& command) {
  define_single_edit(command, "IRI", "The new value", update);
  command.example("assay dmc update \"$profile\" \"$(assay eris encode --turtle me.ttl)\"");
}

Result<Made> grant(const Settings& settings, Author& author, const ContainerId& container) {
  ASSAY_ASSIGN(const PublicKey delegate, parse_key_iri(settings.argument));
  ASSAY_ASSIGN(const Capability made, author.grant(container, delegate));
  return Made{made};
}

void define_grant(Command& command) {
  define_single_edit(command, "PUBLIC_KEY", "What `assay dmc key` prints for the new writer",
                     grant);
  command.example("assay dmc grant \"$books\" \"$(assay dmc key --store laptop)\"");
}

const Registration kDmc("dmc", "Sets and registers that are edited apart and always converge");
const Registration kKey("dmc key", "Print a public key, making its secret key if there is none",
                        define_key);
const Registration kCreate("dmc create", "Make a set or a register, and print its identifier",
                           define_create);
const Registration kAdd("dmc add", "Add values to a set", define_add);
const Registration kRemove("dmc remove", "Remove values from a set", define_remove);
const Registration kUpdate("dmc update", "Give a register a value", define_update);
const Registration kGrant("dmc grant", "Let another key write, for ever: it cannot be revoked",
                          define_grant);

}  // namespace
}  // namespace assay::cli
