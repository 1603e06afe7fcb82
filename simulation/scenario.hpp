#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "reports/schema/simulation.hpp"

namespace assay::simulation {

// All that determines a run. The fields are the keys of a scenario file, each described once, with
// its range, in settings.cpp.
struct Scenario {
  struct Network {
    double dead_share = 0.15;
    double dead_refusing_share = 0.3;
    double dead_stalling_share = 0.05;
    double dead_in_full_buckets = 1;
    double silent_rounds = 1;
    double access_delay_min_ms = 1;
    double access_delay_max_ms = 15;
    double uplink_mbit_s = 20;
    double downlink_mbit_s = 100;
    std::uint64_t dial_round_trips = 5;
    double connect_timeout_s = 5;
    double handshake_timeout_s = 45;
    std::uint64_t initial_window_bytes = 14480;
    double loss = 0;
    std::string latency_matrix;
    std::string model = "message";
    std::string pcap;
  };

  struct Probes {
    std::uint64_t count = 0;
    std::vector<std::string> regions = {"eu-central-1"};
    double access_delay_ms = 0;
    double mbit_s = 1000;
  };

  struct Faults {
    double churn_share = 0;
    double session_s = 3420;
    double absence_s = 600;
    double partition_share = 0;
    double partition_at_s = 0;
    double partition_s = 60;
    double withholding_share = 0;
    double stale_share = 0;
    double stall_s = 30;
    double until_s = 0;
  };

  struct Protocol {
    std::string profile = "today";
    std::uint64_t k = 20;
    std::uint64_t alpha = 10;
    std::uint64_t beta = 3;
    std::uint64_t quorum = 16;
    double dial_timeout_s = 15;
    double request_timeout_s = 10;
    double lookup_timeout_s = 60;
    double provider_search_delay_s = 1;
    double provider_address_lifetime_s = 172'800;
    std::uint64_t connections_low = 32;
    std::uint64_t connections_high = 96;
    std::uint64_t bitswap_batch_kib = 16;
    std::string walk_end = "k-answered";
    std::string provide = "thorough";
    std::string announce = "roots";
  };

  struct Data {
    std::string shape = "random";
    std::uint64_t size = 1;
    std::uint64_t seed = 1;
    std::uint64_t mutable_percent = 20;
    std::string mapping = "standard";
    std::string file;
    std::string mutable_members;
  };

  struct Workload {
    std::uint64_t publishers = 100;
    std::uint64_t readers = 100;
    double arrival_window_s = 600;
    std::vector<std::string> resolvers = {"default", "thesis"};
    std::string publishing = "batch";
    std::uint64_t earlier_versions = 0;
    std::string readers_start = "unconnected";
  };

  struct Ipfs {
    std::uint64_t rounds = 1000;
    std::uint64_t file_bytes = 500'000;
    double pause_s = 60;
  };

  struct Compute {
    double import_ns_per_link = 650;
    double freeze_ns_per_link = 930;
    double fixpoint_ns_per_fact = 8;
  };

  struct Underlay {
    std::uint64_t nodes = 24;
    std::uint64_t neighbours = 3;
    std::uint64_t hops = 3;
    std::uint64_t people = 200;
    std::uint64_t readers = 40;
    std::uint64_t queries = 20;
    double arrival_window_s = 60;
  };

  struct Containers {
    std::uint64_t elements = 100;
    std::uint64_t writers = 6;
    std::uint64_t edits = 90;
    double forgetting_share = 0.5;
    double partition_s = 60;
    double sync_interval_s = 5;
  };

  struct Ontospace {
    std::uint64_t uploads = 30;
    std::uint64_t triples = 200;
    std::uint64_t newcomers = 4;
    double arrival_window_s = 120;
    double block_interval_s = 2;
    std::uint64_t finality_depth = 6;
    double poll_interval_s = 0.5;
    double ledger_call_ms = 2;
  };

  std::string name = "custom";
  std::string description;
  std::string system = "prototypes";  // Which workload runs, and so which tables apply.
  std::uint64_t seed = 1;
  std::uint64_t peers = 1000;
  std::string published = "none";
  Network network;
  std::vector<double> region_weights = default_region_weights();  // In the order of regions().
  Probes probes;
  Faults faults;
  Protocol protocol;
  Data data;
  Workload workload;
  Compute compute;
  Underlay underlay;
  Containers containers;
  Ontospace ontospace;
  Ipfs ipfs;

  static std::vector<double> default_region_weights();
};

std::span<const Scenario> built_in_scenarios();

// The keys of [protocol] for "2017", "2022" or "today".
Scenario::Protocol protocol_profile(std::string_view name);

// A key that the TOML leaves out is as in its system's first built-in scenario, but for the name,
// the description and what protocol.profile sets. A wrong key or value is an error with its line.
Result<Scenario> parse_scenario(std::string_view text, std::string default_name = "custom");

// A built-in scenario's name, a file, or "-" for standard input. Paths in a file count from its
// folder.
Result<Scenario> load_scenario(const std::string& name_or_path);

// Replaces the value of a key, such as "network.loss". The value is spelled as in a file, but text
// needs no quotes and a list no brackets. Rules that tie several keys together are left to check().
Result<void> set_key(Scenario& scenario, std::string_view path, std::string_view value);

// Whether each value is in its range, as it is in any scenario that was parsed.
Result<void> check(const Scenario& scenario);

// A file with every key and its meaning, which parses to the same scenario.
std::string to_toml(const Scenario& scenario);

// The keys that lie in tables, with their values.
std::vector<reports::ScenarioParameter> parameters_of(const Scenario& scenario);

}  // namespace assay::simulation
