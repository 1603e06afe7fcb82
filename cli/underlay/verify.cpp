// assay underlay verify

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <map>

#include "assay/base/file.hpp"
#include "assay/underlay/answer.hpp"
#include "cli/answer.hpp"
#include "cli/underlay/common.hpp"

namespace assay::cli {
namespace {

using underlay::Message;
using underlay::Outcome;

struct VerifySettings {
  std::string file = "-";
  std::vector<std::string> given;
  bool json = false;
  UnderlayOptions options;
};

Result<underlay::Verification> check(const VerifySettings& settings, UnderlaySession& session,
                                     const Message& answer) {
  std::map<ipfs::Cid, Message> given;
  for (const std::string& file : settings.given) {
    ASSAY_ASSIGN(const Message message, session.read(file));
    given.emplace(message.cid(), message);
  }
  ASSAY_ASSIGN(std::vector<ipfs::Cid> cited, underlay::cited_messages(answer));
  std::erase_if(cited, [&](const ipfs::Cid& cid) { return given.contains(cid); });
  if (!cited.empty() && session.store()) {
    ASSAY_TRY(session.fetch(cited));
  }
  return underlay::verify(answer, [&](const ipfs::Cid& cid) -> Result<Message> {
    Result<Message> message = given.contains(cid) ? given.at(cid) : session.load(cid);
    if (!message && message.error().code == Errc::not_found) {
      return fail(Errc::not_found,
                  fmt::format("cannot verify without {}; give its file with --with, or a node that "
                              "can fetch it with --peer",
                              underlay::Uri{cid}.to_string()));
    }
    return message;
  });
}

Result<Exit> verify(const VerifySettings& settings) {
  UnderlaySession session(settings.options);
  ASSAY_ASSIGN(const Message answer, session.read(settings.file));
  ASSAY_ASSIGN(const underlay::Verification found,
               in_file(input_name(settings.file), check(settings, session, answer)));
  ASSAY_ASSIGN(const std::vector<underlay::QueryAnswer> parts, underlay::read_answer(answer));
  const bool is_partial = std::ranges::any_of(parts, [](const underlay::QueryAnswer& part) {
    return part.outcome.value_or(Outcome::complete) != Outcome::complete;
  });
  std::string text;
  if (settings.json) {
    const nlohmann::json report = {{"verified", found.faults.empty()},
                                   {"results", found.results},
                                   {"cited_triples", found.cited_triples},
                                   {"implied_triples", found.implied_triples},
                                   {"peer_triples", found.peer_triples},
                                   {"partial", is_partial},
                                   {"faults", found.faults}};
    text = report.dump() + "\n";
  } else if (found.faults.empty()) {
    text = fmt::format("verified: results={} cited-triples={} implied-triples={}\n", found.results,
                       found.cited_triples, found.implied_triples);
    if (found.peer_triples > 0) {
      text += fmt::format("unchecked: {} ul:peer, which only the node knows\n", found.peer_triples);
    }
    text += is_partial ? "partial: the answer says that results may be missing\n" : "";
  } else {
    text = fmt::format("{}\nnot verified\n", fmt::join(found.faults, "\n"));
  }
  ASSAY_TRY(write_stdout(text));
  return found.faults.empty() ? Exit::success : Exit::negative_verdict;
}

void define_verify(Command& command) {
  auto& settings = command.settings<VerifySettings>();
  command.add({"FILE", &settings.file, "An answer, or its URI"});
  command.add({"--with", &settings.given,
               "The query or a cited message, if the store lacks it; may be repeated", "FILE"});
  add_json_option(command, settings.json);
  settings.options.add_source_to(command);
  settings.options.add_to(command);
  command.example("assay underlay query question.jsonld | assay underlay verify");
  command.on_run([&settings] { return verify(settings); });
}

const Registration kVerify("underlay verify", "Check an answer against the messages that it cites",
                           define_verify);

}  // namespace
}  // namespace assay::cli
