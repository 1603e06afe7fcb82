#include <fmt/core.h>
#include <unistd.h>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "conformance/engine/endpoint.hpp"
#include "conformance/json.hpp"
#include "conformance/known.hpp"
#include "conformance/run.hpp"

// `assay conform` and `assay replay`, which share their options and their ending.
namespace assay::cli {
namespace {

using conformance::KnownFailures;

constexpr std::size_t kKnownFileMaxBytes = 16 << 20;

struct Settings {
  conformance::Settings run;
  std::uint64_t reply_max_mib = conformance::AdapterLimits().reply_max_bytes >> 20;
  std::vector<std::string> endpoints;
  std::string level;
  std::string known_file;
  bool update_known = false;
  bool list = false;
  std::string replayed_file;
  Output output;
};

Result<conformance::Settings> engine_settings(const Settings& settings) {
  conformance::Settings run = settings.run;
  if (run.inputs == 0U) {
    return fail(Errc::invalid, "--cases must be at least 1");
  }
  if (settings.reply_max_mib == 0 || settings.reply_max_mib > 1 << 20) {
    return fail(Errc::invalid, "--reply-limit must be from 1 to 1048576");
  }
  if (run.limits.timeout_seconds < 0 || run.budget_seconds < 0 || run.shrink_seconds < 0) {
    return fail(Errc::invalid, "--timeout, --time and --shrink-time cannot be negative");
  }
  if (settings.update_known && settings.known_file.empty()) {
    return fail(Errc::invalid, "--update-known needs --known FILE");
  }
  if (!settings.level.empty()) {
    const bool must = settings.level == "must" || settings.level == "MUST";
    run.selection.level = must ? reports::Level::must : reports::Level::should;
  }
  for (const std::string& url : settings.endpoints) {
    if (!url.starts_with("http://") && !url.starts_with("https://")) {
      return fail(Errc::invalid, "--endpoint takes the http or https URL of a Graph Store");
    }
    run.impls.push_back(conformance::graph_store_command(url));
  }
  if (!settings.endpoints.empty() && run.selection.suites.empty()) {
    run.selection.suites = {"graphstore"};
  }
  run.limits.reply_max_bytes = settings.reply_max_mib << 20;
  run.out = settings.output.folder;
  return run;
}

Result<Exit> list(const conformance::Selection& selection, bool as_json) {
  ASSAY_ASSIGN(const reports::ConformanceRun run, conformance::list_cases(selection));
  conformance::Json entries = conformance::Json::array();
  std::string table;
  for (const reports::Case& each : run.cases) {
    entries.push_back({{"id", each.id},
                       {"suite", each.suite},
                       {"title", each.title},
                       {"level", to_string(each.level)},
                       {"clause", describe(each.clause)},
                       {"generated", each.generated}});
    table += fmt::format("{:<48} {:<6} {:<8} {}\n", printable(each.id), to_string(each.level),
                         each.generated ? "property" : "fixed", printable(each.title));
  }
  ASSAY_TRY(write_stdout(as_json ? conformance::dump_json(entries) + "\n" : table));
  return Exit::success;
}

Result<KnownFailures> read_known(const Settings& settings) {
  const std::string& file = settings.known_file;
  if (file.empty() || (settings.update_known && access(file.c_str(), F_OK) != 0)) {
    return KnownFailures();
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(file, kKnownFileMaxBytes));
  return in_file(input_name(file), KnownFailures::parse(text));
}

Result<void> apply_known(KnownFailures& known, const Settings& settings,
                         reports::ConformanceRun& run) {
  if (settings.run.selection.cases.empty() && settings.level.empty()) {
    for (Error& warning : known.unused(run)) {
      warning.file = settings.known_file;
      tell("warning: " + warning.describe());
    }
  }
  // A property that was cut short may only seem to pass.
  const bool rewrite = settings.update_known && !run.interrupted;
  if (rewrite) {
    known.update(run);
  }
  known.mark(run);
  return rewrite ? write_file(settings.known_file, known.text()) : Result<void>();
}

Result<Exit> conclude(reports::Results results, const Output& output) {
  const bool failed = conformance::failed(*results.conformance);
  const bool interrupted = results.conformance->interrupted;
  ASSAY_TRY(deliver(std::move(results), output));
  if (interrupted && !failed) {
    return fail(Errc::io, "interrupted: the results are incomplete");
  }
  return failed ? Exit::negative_verdict : Exit::success;
}

Result<Exit> conform(const Settings& settings) {
  ASSAY_ASSIGN(const conformance::Settings run, engine_settings(settings));
  if (settings.list) {
    return list(run.selection, settings.output.json);
  }
  ASSAY_ASSIGN(KnownFailures known, read_known(settings));
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), run.seed);
  ASSAY_ASSIGN(results.conformance, conformance::run(run));
  const Result<void> applied = apply_known(known, settings, *results.conformance);
  Result<Exit> exit = conclude(std::move(results), settings.output);
  ASSAY_TRY(applied);
  return exit;
}

Result<Exit> replay(const Settings& settings) {
  ASSAY_ASSIGN(const conformance::Settings run, engine_settings(settings));
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), 0);
  ASSAY_ASSIGN(results.conformance, conformance::replay(settings.replayed_file, run));
  results.runs.front().seed = results.conformance->seed;
  const auto& outcomes = results.conformance->cases.front().outcomes;
  const bool judged = std::any_of(outcomes.begin(), outcomes.end(), [](const auto& outcome) {
    return outcome.verdict != reports::Verdict::skipped;
  });
  ASSAY_ASSIGN(const Exit exit, conclude(std::move(results), settings.output));
  if (!judged) {
    return fail(Errc::unsupported, "no implementation could be judged on this counterexample");
  }
  return exit;
}

void add_adapter_options(Command& command, Settings& settings) {
  command.add({"--impl", &settings.run.impls,
               "An adapter's command, a bundled adapter, reference, all, installed, fault:NAME, "
               "or listen:PORT or listen:FOLDER for one that you start yourself",
               "NAME|COMMAND"});
  command.add({"--endpoint", &settings.endpoints,
               "A Graph Store for the suite graphstore, which writes new graphs to it. Any "
               "USER:PASSWORD or Bearer TOKEN comes from $ASSAY_STORE_CREDENTIALS",
               "URL"});
  command.add({"--timeout", &settings.run.limits.timeout_seconds,
               "The deadline for each request; 0 for none", "SECONDS"});
  command.add({"--reply-limit", &settings.reply_max_mib, "The size of the longest reply", "MIB"});
}

void define_conform(Command& command) {
  command.advise(Errc::not_found, "`assay conform --list` shows the cases");
  auto& settings = command.settings<Settings>();
  conformance::Selection& selection = settings.run.selection;
  add_adapter_options(command, settings);
  command.add({"--suite", &selection.suites, "Run only these suites", "GLOB"});
  command.add({"--case", &selection.cases, "Run only these cases", "GLOB"});
  command.add({"--exclude", &selection.excluded, "Leave out these cases", "GLOB"});
  command.add({"--level",
               &settings.level,
               "Run only the cases of this level",
               "LEVEL",
               false,
               {"MUST", "SHOULD", "must", "should"}});
  command.add({"--large", &selection.large, "Add the cases with large inputs"});
  command.add({"--vectors", &selection.vectors, "Add the public test vectors found here", "PATH"});
  command.add({"--list", &settings.list, "Print the chosen cases and run nothing"});
  command.add({"--seed", &settings.run.seed, "The same seed gives the same inputs", "N"});
  command.add({"--cases", &settings.run.inputs,
               fmt::format("Inputs for each property (default {})", conformance::kDefaultInputs),
               "N"});
  command.add({"--time", &settings.run.budget_seconds,
               "Keep drawing inputs for this long, or until --cases is reached", "SECONDS"});
  command.add({"--shrink-time", &settings.run.shrink_seconds,
               "The most to spend on shrinking each counterexample", "SECONDS"});
  command.add({"-j,--jobs", &settings.run.jobs, "Cases at a time; 0 for one on each core", "N"});
  command.add({"--known", &settings.known_file, "Failures that do not fail the run", "FILE"});
  command.add({"--update-known", &settings.update_known, "Rewrite that file to match this run"});
  add_output_options(command, settings.output);
  command.example("assay conform --impl 'python3 adapter.py' --suite proto");
  command.example("assay conform --impl all --time 600 --out out");
  command.example("assay conform --impl ./adapter --known known-failures.txt --out out");
  command.example("assay conform --suite graphstore --endpoint http://127.0.0.1:3030/data");
  command.on_run([&settings] { return conform(settings); });
}

void define_replay(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"FILE", &settings.replayed_file, "A saved counterexample", "", true});
  add_adapter_options(command, settings);
  add_output_options(command, settings.output);
  command.example("assay replay counterexample.json --impl 'python3 adapter.py'");
  command.example("assay replay counterexample.json --impl listen:4000");
  command.on_run([&settings] { return replay(settings); });
}

const Registration kConform("conform", "Judge implementations", define_conform);
const Registration kReplay("replay", "Run one saved counterexample again", define_replay);

}  // namespace
}  // namespace assay::cli
