#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <memory>

#include "assay/base/file.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/nquads.hpp"
#include "assay/rdf/syntax.hpp"
#include "bench/benchmark.hpp"
#include "bench/floors.hpp"
#include "bench/peers.hpp"
#include "bench/rdf/process.hpp"
#include "datasets/rdf.hpp"

namespace assay::bench {
namespace {

using nlohmann::json;
using Texts = std::vector<std::string>;
using Generate = std::string (*)(std::uint64_t size, std::uint64_t seed);

constexpr std::uint64_t kSeed = 1;
constexpr rdf::CanonicalOptions kNoLimit = {.work_max = rdf::kUnlimitedWork};
constexpr double kProcessSpeedup = 15;
// On less, starting a process is most of the time.
constexpr std::uint64_t kTargetMinQuads = 50'000;

std::uint64_t count_lines(std::string_view text) {
  return std::ranges::count(text, '\n');
}

// Each with its line feed.
std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (; !text.empty(); text.remove_prefix(lines.back().size())) {
    lines.push_back(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1));
  }
  return lines;
}

// N-Quads documents and their canonical forms. Those are taken from the lines in reverse order, so
// that a timed run does not merely agree with itself.
struct Workload {
  Texts inputs;
  Texts expected;
};

Result<std::shared_ptr<const Workload>> make_workload(Texts inputs) {
  Workload workload{std::move(inputs)};
  for (const std::string& input : workload.inputs) {
    const std::vector<std::string_view> lines = split_lines(input);
    std::string reversed;
    std::for_each(lines.rbegin(), lines.rend(), [&](std::string_view line) { reversed += line; });
    ASSAY_ASSIGN(workload.expected.emplace_back(), rdf::canonicalize_nquads(reversed, kNoLimit));
  }
  return std::make_shared<const Workload>(std::move(workload));
}

// `speedup` is how many times faster than rdf-canonize the reference should be.
void enter_peers(Peers& peers, Contest& contest, const std::shared_ptr<const Workload>& workload,
                 std::optional<double> speedup) {
  const bool is_one = workload->inputs.size() == 1;
  const auto field = [is_one](const Texts& texts) { return is_one ? json(texts[0]) : json(texts); };
  Question question{.operation = is_one ? "rdf.canonicalize" : "rdf.canonicalize_each",
                    .may_refuse = true};
  question.args = [=] {
    return json{{"nquads", field(workload->inputs)}, {"hash", "sha256"}, {"benchmark", true}};
  };
  question.complaint = [=](const json& ok) {
    return ok.at("nquads") == field(workload->expected)
               ? ""
               : "its N-Quads are not ours; `assay conform` tells whether the standard allows that";
  };
  if (speedup) {
    question.target_ratios["rdf-canonize"] = 1 / *speedup;
  }
  peers.enter(contest, question);
}

Contender line_sorting_floor(const std::shared_ptr<const Workload>& workload) {
  return machine_floor("sorting the lines", [workload](Trial& trial) {
    std::vector<std::string_view> lines = split_lines(workload->inputs[0]);
    trial.time([&] { std::ranges::sort(lines); });
    return trial.expect(std::ranges::is_sorted(lines), "the lines are out of order");
  });
}

Result<Contest> process_contest(Peers& peers, std::string nquads) {
  ASSAY_ASSIGN(const auto process, CanonProcess::create(nquads));
  ASSAY_ASSIGN(const auto workload, make_workload({std::move(nquads)}));
  const auto attempt = [=](Trial& trial) {
    return process->run(trial, [&](std::string_view out) { return out == workload->expected[0]; });
  };
  Contest contest{count_lines(workload->inputs[0]),
                  "quads",
                  {reference(attempt), line_sorting_floor(workload)}};
  const bool has_target = contest.items >= kTargetMinQuads;
  enter_peers(peers, contest, workload, has_target ? std::optional(kProcessSpeedup) : std::nullopt);
  return contest;
}

Result<Contest> library_contest(Peers& peers, Texts inputs, std::optional<double> speedup) {
  ASSAY_ASSIGN(const auto workload, make_workload(std::move(inputs)));
  const auto attempt = [workload](Trial& trial) {
    Texts outputs(workload->inputs.size());
    trial.time([&] {
      std::ranges::transform(workload->inputs, outputs.begin(), [](const std::string& input) {
        return rdf::canonicalize_nquads(input, kNoLimit).value_or("");
      });
    });
    return trial.expect(outputs == workload->expected, "the order of the lines changed the output");
  };
  Contest contest{workload->inputs.size(), "messages", {reference(attempt)}};
  if (workload->inputs.size() == 1) {
    contest.items = count_lines(workload->inputs[0]);
    contest.item_name = "quads";
  }
  enter_peers(peers, contest, workload, speedup);
  return contest;
}

// As N-Quads with no repeats and with language tags in lower case, which all peers read alike. The
// work limit applies here, since the timed runs have none.
Result<std::string> plain_nquads(const std::string& path) {
  ASSAY_ASSIGN(rdf::Dataset source, rdf::read_dataset_file(path));
  ASSAY_TRY(in_file(path, rdf::canonical_labels(source)));
  rdf::Dataset plain;
  const auto copy = [&](rdf::Term term) {
    const rdf::TermView view = source.view(term);
    if (!view.is_literal() || view.language().empty()) {
      return plain.intern(view);
    }
    return plain.language_literal(view.lexical_form(),
                                  absl::AsciiStrToLower(std::string(view.language())));
  };
  for (const rdf::Quad& quad : source.quads()) {
    plain.add({copy(quad.subject), copy(quad.predicate), copy(quad.object), copy(quad.graph)});
  }
  plain.remove_duplicates();
  return rdf::write_nquads(plain);
}

// Other systems' benchmarks take files too, some of them JSON.
bool is_rdf_file(const std::string& path) {
  if (rdf::syntax_of_path(path) && !absl::AsciiStrToLower(path).ends_with(".json")) {
    return true;
  }
  const Result<rdf::Dataset> dataset = rdf::read_dataset_file(path);
  return dataset && !dataset->quads().empty();
}

Group process_group(const Settings& settings) {
  const auto generated = [](std::string_view name, Generate generate, std::uint64_t size,
                            bool in_quick_run) {
    return Benchmark{fmt::format("{}({})", name, size),
                     [=](Peers& peers) { return process_contest(peers, generate(size, kSeed)); },
                     in_quick_run};
  };
  Group group{.id = "rdf/canon",
              .title = "Canonicalizing a file",
              .description =
                  "The whole `assay rdf canon` process, from its start to its exit, on N-Quads. "
                  "Peers are timed inside their running process. Work limits are off.",
              .benchmarks = {generated("ground", datasets::ground_quads, 10'000, false),
                             generated("ground", datasets::ground_quads, 30'000, false),
                             generated("ground", datasets::ground_quads, 100'000, true),
                             generated("trees", datasets::blank_trees, 10'000, false),
                             generated("trees", datasets::blank_trees, 30'000, false),
                             generated("trees", datasets::blank_trees, 100'000, true)}};
  for (const std::string& path : settings.files) {
    const auto prepare = [path](Peers& peers) -> Result<Contest> {
      ASSAY_ASSIGN(std::string nquads, plain_nquads(path));
      return process_contest(peers, std::move(nquads));
    };
    if (is_rdf_file(path)) {
      group.benchmarks.push_back({path, prepare});
    }
  }
  return group;
}

Group library_group() {
  const auto generated = [](std::string_view name, Generate generate, std::uint64_t size,
                            std::optional<double> speedup, bool in_quick_run) {
    const auto prepare = [=](Peers& peers) {
      return library_contest(peers, {generate(size, kSeed)}, speedup);
    };
    return Benchmark{fmt::format("{}({})", name, size), prepare, in_quick_run};
  };
  const auto messages = [](Peers& peers) {
    return library_contest(peers, datasets::messages(10'000, kSeed), 10);
  };
  return {.id = "rdf/library",
          .title = "Canonicalizing in a running program",
          .description =
              "N-Quads text to canonical text through the library: small messages one after "
              "another, and shapes whose blank nodes look alike. Work limits are off.",
          .benchmarks = {{"messages(10000)", messages},
                         generated("clique", datasets::clique, 7, 20, true),
                         generated("list", datasets::list_of_zeros, 300, 20, true),
                         generated("grid", datasets::grid, 6, std::nullopt, false),
                         generated("twins", datasets::twins, 10'000, std::nullopt, false)}};
}

Result<Contest> reading_contest(rdf::Syntax syntax) {
  constexpr std::uint64_t kQuads = 20'000;
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_nquads(datasets::blank_trees(kQuads, kSeed)));
  ASSAY_ASSIGN(const std::string hash, rdf::canonical_hash(dataset));
  ASSAY_ASSIGN(const std::string text, rdf::write_dataset(dataset, syntax));
  const auto attempt = [=](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(const rdf::Dataset read,
                 trial.time([&] { return rdf::read_dataset(text, {.syntax = syntax}); }));
    return trial.expect(rdf::canonical_hash(read).value_or("") == hash, "it read another dataset");
  };
  return Contest{kQuads, "quads", {reference(attempt), floors::memcpy_of(text.size())}};
}

Group reading_group() {
  Group group{.id = "rdf/read",
              .title = "Reading each syntax",
              .description = "trees(20000), as `assay rdf convert` writes it, into a dataset."};
  for (const rdf::Syntax syntax : {rdf::Syntax::nquads, rdf::Syntax::turtle, rdf::Syntax::jsonld}) {
    group.benchmarks.push_back({std::string(name_of(syntax)),
                                [syntax](Peers& /*peers*/) { return reading_contest(syntax); }});
  }
  return group;
}

// The same for the same lines in any order.
std::size_t fingerprint(std::span<const std::string_view> lines) {
  std::size_t sum = 0;
  for (const std::string_view line : lines) {
    sum += std::hash<std::string_view>()(line);
  }
  return sum;
}

// Ground data is generated in canonical spelling, so the right output is its lines, sorted.
Result<Attempt> ground_attempt(std::uint64_t quad_count) {
  const std::string nquads = datasets::ground_quads(quad_count, kSeed);
  ASSAY_ASSIGN(const auto process, CanonProcess::create(nquads));
  const auto is_right = [expected = fingerprint(split_lines(nquads))](std::string_view out) {
    const std::vector<std::string_view> lines = split_lines(out);
    return std::ranges::is_sorted(lines) && fingerprint(lines) == expected;
  };
  return Attempt([=, file_bytes = nquads.size()](Trial& trial) {
    Result<void> outcome = process->run(trial, is_right);
    if (const auto peak_bytes = trial.peak_memory_bytes()) {
      trial.set_note(
          fmt::format("peak memory is {:.2f} times the file's size (target: at most 3)",
                      static_cast<double>(*peak_bytes) / static_cast<double>(file_bytes)));
    }
    return outcome;
  });
}

Group scale_group() {
  const auto prepare = [](Peers& /*peers*/) -> Result<Contest> {
    constexpr std::uint64_t kQuads = 10'000'000;
    ASSAY_ASSIGN(const Attempt large, ground_attempt(kQuads));
    ASSAY_ASSIGN(const Attempt small, ground_attempt(kQuads / 10));
    return Contest{
        kQuads, "quads", {reference(large), machine_floor("ground(1000000)", small, 13)}};
  };
  return {
      .id = "rdf/scale",
      .title = "Canonicalizing ten times as much",
      .description = "The whole `assay rdf canon` process on 10 million quads and on 1 million.",
      .benchmarks = {{"ground(10000000)", prepare, false}}};
}

std::vector<Group> define(const Settings& settings) {
  return {process_group(settings), library_group(), reading_group(), scale_group()};
}

const Registration kRdf(define);

}  // namespace
}  // namespace assay::bench
