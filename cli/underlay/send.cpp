// assay underlay send

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "cli/answer.hpp"
#include "cli/underlay/common.hpp"

namespace assay::cli {
namespace {

using underlay::Message;

struct Settings {
  std::vector<std::string> messages;
  bool json = false;
  UnderlayOptions options;
};

// All are read before any is sent, so that a bad file sends nothing.
Result<std::vector<Message>> read_all(UnderlaySession& session,
                                      const std::vector<std::string>& arguments) {
  std::vector<Message> messages;
  for (const std::string& argument : arguments) {
    ASSAY_ASSIGN(const Message message, session.read(argument));
    if (!message.queries().empty()) {
      const Result<void> refusal =
          fail(Errc::invalid, "this holds a query; ask it with `assay underlay query --peer`");
      ASSAY_TRY(in_file(input_name(argument), refusal));
    }
    messages.push_back(message);
  }
  return messages;
}

Result<Exit> send(const Settings& settings) {
  const auto arguments =
      settings.messages.empty() ? std::vector<std::string>{"-"} : settings.messages;
  UnderlaySession session(settings.options);
  ASSAY_ASSIGN(const std::vector<Message> messages, read_all(session, arguments));
  ASSAY_TRY(session.peer());
  Answer::Table sent = {"messages", {"uri"}};
  for (std::size_t index = 0; index < messages.size(); ++index) {
    const std::string uri = messages[index].uri().to_string();
    const Result<std::string> fate =
        in_file(input_name(arguments[index]), session.transmit("underlay-send", messages[index]));
    if (!fate) {
      ASSAY_TRY(print({{sent}}, settings.json));
      return fail(fate.error());
    }
    if (*fate != "read") {
      tell("warning: the peer gave no sign of having read " + uri);
    }
    sent.rows.push_back({uri});
  }
  return print({{sent}}, settings.json);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"MESSAGE", &settings.messages, "Files in any RDF syntax, or URIs of messages"});
  settings.options.add_recipient_to(command, "The node to send them to", true);
  add_json_option(command, settings.json);
  settings.options.add_to(command);
  command.example("assay underlay send people.ttl --peer /ip4/127.0.0.1/tcp/4001/p2p/12D3Koo...");
  command.on_run([&settings] { return send(settings); });
}

const Registration kSend("underlay send", "Send messages to a node, which may integrate them",
                         define);

}  // namespace
}  // namespace assay::cli
