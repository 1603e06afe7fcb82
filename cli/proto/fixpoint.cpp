#include "assay/prototypes/fixpoint.hpp"

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/prototypes/check.hpp"
#include "assay/prototypes/prototype.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

using Format = proto::ExportOptions::Format;

struct Settings {
  Subject subject;
  std::string format = "thesis";
  std::optional<std::string> id;
  std::optional<std::string> expression;
  std::uint64_t facts_max = proto::kFactsMax;
};

// The thesis's format shows CIDs, which a file has only once it is imported.
Result<proto::KnowledgeBase> load_for(const Subject& subject, Format format) {
  ASSAY_ASSIGN(proto::KnowledgeBase base, subject.load());
  if (subject.stored || format == Format::facts) {
    return base;
  }
  ASSAY_ASSIGN(const ipfs::PeerId peer, peer_or_example(subject.peer));
  Result<proto::KnowledgeBase> frozen = subject.text.blame(proto::freeze_as_imported(base, peer));
  if (!frozen && frozen.error().code != Errc::inconsistent) {
    frozen.error().message += " (--format facts needs no blocks)";
  }
  return frozen;
}

Result<void> write_one(const Settings& settings, const std::string& expression, Format format) {
  const Subject& subject = settings.subject;
  if (subject.stored || !subject.text.file.empty() || settings.id) {
    return fail(Errc::invalid, "--expression takes the place of a file, --kb and --id");
  }
  ASSAY_ASSIGN(const proto::Path path, proto::parse_path(expression));
  ASSAY_ASSIGN(const auto reader, StoreReader::open(subject.store, subject.network));
  ASSAY_ASSIGN(const proto::Prototype prototype,
               reader->explained(proto::prototype_of(reader->resolver(), path)));
  return write_stdout(proto::write_prototype(prototype, format));
}

Result<void> write_fixpoint(const Settings& settings) {
  const Format format = settings.format == "facts" ? Format::facts : Format::thesis;
  if (settings.expression) {
    return write_one(settings, *settings.expression, format);
  }
  ASSAY_ASSIGN(const proto::KnowledgeBase base, load_for(settings.subject, format));
  Result<proto::Fixpoint> prototypes =
      settings.subject.text.blame(proto::fixpoint(base, settings.facts_max));
  if (!prototypes && prototypes.error().code == Errc::limit_exceeded) {
    prototypes.error().message += "; --max-facts raises it";
  }
  ASSAY_ASSIGN(const proto::Fixpoint computed, std::move(prototypes));
  return proto::export_fixpoint(base, computed, {format, settings.id}, write_stdout);
}

Result<Exit> run(const Settings& settings) {
  const Result<void> written = write_fixpoint(settings);
  if (!written && proto::broken_rule(written.error())) {
    tell("inconsistent: " + written.error().describe());
    return Exit::negative_verdict;
  }
  ASSAY_TRY(written);
  return Exit::success;
}

void define(Command& command) {
  command.advise(
      Errc::not_found,
      "without --id it prints every prototype, and `assay proto list` shows the knowledge bases");
  auto& settings = command.settings<Settings>();
  settings.subject.add_to(command);
  command.add({.names = "--format",
               .target = &settings.format,
               .help = "The thesis's export, with CIDs, or a line of three IRIs a fact",
               .value_name = "FORMAT",
               .choices = {"thesis", "facts"}});
  command.add({"--id", &settings.id, "Write only the prototype with this IRI or CID", "ID"});
  command.add({"--expression", &settings.expression,
               "Only this stored expression, reading no more than its chain of bases", "PATH"});
  command.add({"--max-facts", &settings.facts_max, "Refuse more; a fact takes 8 bytes", "N"});
  command.example("assay proto fixpoint --kb example:solar --id example:earth --format facts");
  command.on_run([&settings] { return run(settings); });
}

const Registration kFixpoint("proto fixpoint", "Compute every prototype of a knowledge base",
                             define);

}  // namespace
}  // namespace assay::cli
