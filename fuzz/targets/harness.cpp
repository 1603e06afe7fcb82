// The files that the harness reads, and adapters' replies.

#include "assay/base/check.hpp"
#include "assay/base/text.hpp"
#include "conformance/engine/protocol.hpp"
#include "conformance/json.hpp"
#include "conformance/known.hpp"
#include "fuzz/target.hpp"
#include "reports/compare.hpp"
#include "reports/render.hpp"
#include "reports/sample_test.hpp"
#include "simulation/latency.hpp"
#include "simulation/scenario.hpp"

namespace assay::fuzz {
namespace {

// Whatever is accepted must render, and stay text.
void read_results(ByteView input) {
  const Result<reports::Results> results = reports::parse_results(input);
  if (!results) {
    return;
  }
  ASSAY_CHECK(reports::to_html(*results).find("<script") == std::string::npos);
  ASSAY_CHECK(reports::to_terminal(*results).find('\x1B') == std::string::npos);
  for (const auto render :
       {reports::to_markdown, reports::to_junit, reports::to_earl, reports::to_badge,
        reports::to_benchmarks_csv, reports::to_samples_csv, reports::to_sweep_csv}) {
    ASSAY_CHECK(is_utf8(render(*results)));
  }
  reports::Results merged = *results;
  reports::merge(merged, *results);
  reports::compare(*results, merged, 10);
}

void read_settings(ByteView input) {
  if (const Result<simulation::Scenario> scenario = simulation::parse_scenario(input)) {
    ASSAY_CHECK(simulation::parse_scenario(to_toml(*scenario)).has_value());
  }
  if (const auto trips = simulation::parse_round_trips(input)) {
    static_cast<void>(simulation::fit_line(*trips));
  }
  static_cast<void>(conformance::KnownFailures::parse(input));
  if (const conformance::Reply reply = conformance::read_reply(input, 0); reply.ok) {
    static_cast<void>(conformance::read_hello(*reply.ok));
  }
}

const Target kResults("results", read_results, [] {
  return Seeds{conformance::Json::parse(to_json_text(reports::sample_results())).dump(),
               R"({"context": {"num_cpus": 2}, "benchmarks": [{"name": "a/1", "real_time": 1},
{"name": "a/10", "real_time": 2, "time_unit": "ms"}, {"name": "a/100", "real_time": 3e9}]})"};
});

const Target kSettings("settings", read_settings, [] {
  const std::string scenario =
      "system = 'prototypes'\npeers = 50\n[data]\nshape = 'random'\n[network]\nloss = 0.1\n"
      "[workload]\nresolvers = ['thesis']\n[regions]\neu-central-1 = 2\n[faults]\nuntil_s = 5\n";
  return Seeds{
      scenario,
      "Title\nfrom;to;rtt_ms\n\"eu-central-1\";us-west-1;150,5\nsa-east-1;us-west-1;170\n",
      ",eu-central-1,us-west-1\neu-central-1,1,150\nus-west-1,150,1\n",
      "proto/*  # A note\n? rdf/poison/*\n",
      R"({"id":0,"ok":{"protocol":1,"name":"n","version":1,"ops":["a"]},"elapsed_ns":"5"})"};
});

}  // namespace
}  // namespace assay::fuzz
