#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "cli/command.hpp"
#include "cli/output.hpp"
#include "reports/parts.hpp"
#include "simulation/launch.hpp"
#include "simulation/sweep.hpp"

namespace assay::cli {
namespace {

struct Settings {
  simulation::Request request;
  std::vector<std::string> axes;
  std::optional<std::uint64_t> seeds;
  std::optional<std::uint64_t> jobs;
  std::optional<std::string> shard;
  bool list = false;
  bool print = false;
  Output output;
};

// Their names and descriptions hold nothing that JSON would escape.
Result<void> list(bool as_json) {
  std::string lines;
  std::string objects;
  for (const simulation::Scenario& scenario : simulation::built_in_scenarios()) {
    lines += fmt::format("{:<13}{}\n", scenario.name, scenario.description);
    objects += fmt::format(R"({}{{"name":"{}","description":"{}"}})", objects.empty() ? "" : ",",
                           scenario.name, scenario.description);
  }
  return write_stdout(as_json ? "[" + objects + "]\n" : lines);
}

Exit verdict_on(const reports::Results& results) {
  const bool wrong = std::ranges::any_of(results.simulations, reports::wrong_answers);
  return wrong ? Exit::negative_verdict : Exit::success;
}

Result<Exit> run_once(const Settings& settings, const simulation::Scenario& scenario) {
  if (settings.shard || settings.jobs) {
    return fail(Errc::invalid, "--shard and --jobs are for sweeps; add --vary or --seeds");
  }
  ASSAY_TRY(prepare(settings.output));
  reports::Results results = reports::start_results(command_line(), scenario.seed);
  ASSAY_ASSIGN(results.simulations.emplace_back(), simulation::launch_scenario(scenario));
  const Exit verdict = verdict_on(results);
  ASSAY_TRY(deliver(std::move(results), settings.output));
  return verdict;
}

Result<simulation::SweepOptions> sweep_options(const Settings& settings, std::uint64_t cores) {
  ASSAY_ASSIGN(const simulation::Shard shard, settings.shard
                                                  ? simulation::parse_shard(*settings.shard)
                                                  : simulation::shard_from(std::getenv));
  const std::string& folder = settings.output.folder;
  if (shard.count > 1 && folder.empty() && !settings.shard) {
    return fail(Errc::invalid, "a sweep in several processes needs --out DIR for its parts");
  }
  if (settings.jobs == 0) {
    return fail(Errc::invalid, "--jobs must be 1 or more");
  }
  const std::uint64_t fair_share = std::thread::hardware_concurrency() / shard.on_this_machine;
  const std::uint64_t jobs = std::max<std::uint64_t>(1, std::min(cores, fair_share));
  return simulation::SweepOptions{shard, settings.jobs.value_or(jobs),
                                  folder.empty() ? "" : folder + "/runs"};
}

// Whichever process ends last finds every part, and writes the whole.
Result<void> deliver_part(reports::Results part, const Output& output,
                          const simulation::Shard& shard, const reports::SweepPlace& sweep) {
  const std::string folder = output.folder + "/" + shard.folder_name();
  stamp_duration(part);
  ASSAY_TRY(write_file(folder + "/results.json", reports::to_json_text(part)));
  if (const auto whole = reports::read_whole_sweep(output.folder, shard.count, sweep)) {
    return render(*whole, output);
  }
  std::fputs(fmt::format("Wrote {}. To merge the parts by hand: assay report {}/part-*-of-{}\n",
                         printable(folder), printable(shell_quote(output.folder)), shard.count)
                 .c_str(),
             stderr);
  return {};
}

Result<Exit> run_sweep(const Settings& settings, const simulation::Scenario& scenario) {
  ASSAY_ASSIGN(const std::vector<simulation::SweepRun> plan,
               simulation::plan_sweep(scenario, settings.axes, settings.seeds.value_or(1)));
  reports::Results results = reports::start_results(command_line(), scenario.seed);
  ASSAY_ASSIGN(const simulation::SweepOptions options,
               sweep_options(settings, results.runs.front().hardware.cores));
  const bool writes_part = options.shard.count > 1 && !settings.output.folder.empty();
  // Each process tries a folder of its own.
  ASSAY_TRY(prepare(writes_part ? Output{settings.output.folder + "/" + options.shard.folder_name()}
                                : settings.output));
  ASSAY_ASSIGN(results.simulations, simulation::run_sweep(plan, options));
  const Exit verdict = verdict_on(results);
  ASSAY_TRY(writes_part
                ? deliver_part(std::move(results), settings.output, options.shard, plan[0].place)
                : deliver(std::move(results), settings.output));
  return verdict;
}

Result<Exit> run(const Settings& settings) {
  if (settings.list) {
    ASSAY_TRY(list(settings.output.json));
    return Exit::success;
  }
  if (settings.request.scenario.empty()) {
    return fail(Errc::invalid, "name a scenario or a TOML file; --list shows the built-in ones");
  }
  ASSAY_ASSIGN(const simulation::Scenario scenario, simulation::scenario_of(settings.request));
  if (settings.print) {
    ASSAY_TRY(write_stdout(simulation::to_toml(scenario)));
    return Exit::success;
  }
  const bool is_sweep = settings.seeds || !settings.axes.empty();
  return is_sweep ? run_sweep(settings, scenario) : run_once(settings, scenario);
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"SCENARIO", &settings.request.scenario,
               "A built-in scenario's name, a TOML file, or - for standard input"});
  command.add({"--peers", &settings.request.peers, "Replace the scenario's number of peers", "N"});
  command.add({"--seed", &settings.request.seed, "Replace the scenario's seed", "N"});
  command.add({"--set", &settings.request.assignments,
               "Replace any value of the scenario; may be repeated", "KEY=VALUE"});
  command.add({"--vary", &settings.axes,
               "Sweep: run with each of these values. Repeat it for every combination",
               "KEY=A,B..."});
  command.add({"--seeds", &settings.seeds,
               "Sweep: run with this many seeds, and give 95% confidence intervals", "N"});
  command.add({"--jobs", &settings.jobs, "Runs of a sweep at once (default: one a core)", "N"});
  command.add({"--shard", &settings.shard,
               "Make only the Ith of N parts of a sweep (default: as mpirun or Slurm says)",
               "I/N"});
  command.add({"--list", &settings.list, "Name the built-in scenarios and run nothing"});
  command.add({"--print", &settings.print, "Print the scenario as TOML, to edit, and run nothing"});
  add_output_options(command, settings.output);
  command.example("assay simulate prototypes --peers 5000 --out out");
  command.example("assay simulate prototypes --print > mine.toml");
  command.example("assay simulate mine.toml --seed 2");
  command.example("assay simulate mine.toml --set network.model=packet --set network.pcap=pcap");
  command.example("assay simulate mine.toml --vary peers=1000,10000 --seeds 5 --out sweep");
  command.on_run([&settings] { return run(settings); });
}

const Registration kSimulate("simulate", "Measure latency in a simulated swarm of real nodes",
                             define);

}  // namespace
}  // namespace assay::cli
