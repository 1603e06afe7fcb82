#include "assay/prototypes/check.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/editor.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  Subject subject;
  bool json = false;
};

// How many expressions there are.
Result<std::size_t> judge(const Subject& subject) {
  ASSAY_ASSIGN(const proto::KnowledgeBase base, subject.load());
  ASSAY_TRY(subject.text.blame(proto::check(base)));
  if (const Result<void> importable =
          subject.stored ? Result<void>() : subject.text.blame(proto::check_importable(base));
      !importable) {
    tell("warning: it cannot be imported: " + importable.error().describe());
  }
  return base.size();
}

std::string as_json(const Result<std::size_t>& verdict) {
  nlohmann::json object = {{"consistent", verdict.has_value()}};
  if (verdict) {
    object["expressions"] = *verdict;
  } else {
    object["rule"] = proto::to_string(*proto::broken_rule(verdict.error()));
    object["message"] = printable(verdict.error().describe());
  }
  return object.dump();
}

std::string as_text(const Result<std::size_t>& verdict) {
  if (!verdict) {
    return "inconsistent: " + printable(verdict.error().describe());
  }
  return fmt::format("consistent: {} expression{}", *verdict, *verdict == 1 ? "" : "s");
}

Result<Exit> run(const Settings& settings) {
  const Result<std::size_t> verdict = judge(settings.subject);
  if (!verdict && !proto::broken_rule(verdict.error())) {
    return fail(verdict.error());
  }
  ASSAY_TRY(write_stdout((settings.json ? as_json(verdict) : as_text(verdict)) + "\n"));
  return verdict ? Exit::success : Exit::negative_verdict;
}

void define(Command& command) {
  command.advise(Errc::not_found, "`assay proto list` shows what there is");
  auto& settings = command.settings<Settings>();
  settings.subject.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto check examples/planets.txt");
  command.on_run([&settings] { return run(settings); });
}

const Registration kCheck("proto check", "Say whether a knowledge base is consistent", define);

}  // namespace
}  // namespace assay::cli
