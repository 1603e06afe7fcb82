#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "bench/run.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"

namespace assay::cli {
namespace {

// The seed of every generated input. It is fixed, so that runs can be compared.
constexpr std::uint64_t kSeed = 1;
constexpr std::uint64_t kRoundsMax = 1000;

struct Settings {
  bench::Settings bench;
  bool list = false;
  Output output;
};

Result<void> list(const std::vector<bench::Group>& groups, bool as_json) {
  std::vector<std::string> ids;
  std::string lines;
  for (const bench::Group& group : groups) {
    for (const bench::Benchmark& benchmark : group.benchmarks) {
      ids.push_back(printable(id_of(group, benchmark)));
      lines += ids.back() + "\n";
    }
  }
  return write_stdout(as_json ? nlohmann::json(ids).dump(1) + "\n" : lines);
}

Result<Exit> run(const Settings& settings) {
  if (settings.bench.rounds == 0U || settings.bench.rounds > kRoundsMax) {
    return fail(Errc::invalid, "--rounds takes a number from 1 to " + std::to_string(kRoundsMax));
  }
  if (!(settings.bench.timeout_s > 0)) {
    return fail(Errc::invalid, "--timeout takes a number of seconds above 0");
  }
  ASSAY_ASSIGN(const auto groups,
               bench::select(bench::registered_groups(settings.bench), settings.bench.filter));
  if (settings.list) {
    ASSAY_TRY(list(groups, settings.output.json));
    return Exit::success;
  }
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), kSeed);
  ASSAY_ASSIGN(results.benchmarks, bench::run(groups, settings.bench));
  const bool failed = reports::reference_failed(*results.benchmarks);
  ASSAY_TRY(deliver(std::move(results), settings.output));
  return failed ? Exit::negative_verdict : Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"--filter", &settings.bench.filter,
               "Run only the benchmarks whose id matches this, or contains it", "REGEX"});
  command.add({"--impl", &settings.bench.impls,
               "Also time this implementation, through its adapter", "NAME|COMMAND"});
  command.add({"--file", &settings.bench.files, "Also use this file of yours as an input", "FILE"});
  command.add({"--quick", &settings.bench.quick, "Take fewer samples and skip the slowest inputs"});
  command.add({"--rounds", &settings.bench.rounds,
               "Go through the benchmarks this often, to learn how their times wander (default: 7, "
               "but once for slow ones)",
               "N"});
  command.add(
      {"--timeout", &settings.bench.timeout_s, "For each request to an adapter", "SECONDS"});
  command.add({"--list", &settings.list, "Print the benchmarks' ids and run nothing"});
  add_output_options(command, settings.output);
  command.example("assay bench --filter 'proto/(check|fixpoint)' --out out");
  command.example("assay bench --filter propline --impl 'python3 adapter.py'");
  command.example("assay bench --filter operations --impl all --out out");
  command.on_run([&settings] { return run(settings); });
}

const Registration kBench("bench", "Time the reference beside floors and peers", define);

}  // namespace
}  // namespace assay::cli
