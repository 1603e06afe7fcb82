#include "simulation/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "assay/base/text.hpp"
#include "assay/node/strategy.hpp"
#include "simulation/regions.hpp"

namespace assay::simulation {
namespace {

// Beyond this, a seed would not survive every reader of JSON.
constexpr double kSeedMax = 0x1p53 - 1;
constexpr double kPeersMax = 200'000;
constexpr double kOperationsMax = 10'000;
constexpr double kTimeoutMaxS = 3600;
constexpr double kSpanMaxS = 1e6;

std::vector<Setting> in_table(std::string_view table, std::vector<Setting> settings) {
  for (Setting& setting : settings) {
    setting.table = table;
  }
  return settings;
}

Setting number(std::string_view key, Setting::Field field, double min, double max,
               std::string_view meaning) {
  return {.key = key, .field = field, .meaning = meaning, .min = min, .max = max};
}

Setting text(std::string_view key, Setting::Field field, std::vector<std::string_view> choices,
             std::string_view meaning) {
  return {.key = key, .field = field, .meaning = meaning, .choices = std::move(choices)};
}

Setting path(std::string_view key, std::string* field, std::string_view meaning) {
  return {.key = key, .field = field, .meaning = meaning, .is_path = true};
}

std::vector<Setting> network_settings(Scenario::Network& network) {
  return {
      number("dead_share", &network.dead_share, 0, 0.95,
             "Of the peers: those that are in routing tables but cannot be reached"),
      number("dead_refusing_share", &network.dead_refusing_share, 0, 1,
             "Of the dead: those that refuse a dial after one round trip"),
      number("dead_stalling_share", &network.dead_stalling_share, 0, 1,
             "Of the dead: those that accept a dial and then hang. The rest are silent"),
      number("dead_in_full_buckets", &network.dead_in_full_buckets, 0, 1,
             "The most of a bucket that is dead, if it has more peers to choose from than places"),
      number("silent_rounds", &network.silent_rounds, 1, 100,
             "The mean number of connect time-outs that it takes to try a silent peer's addresses"),
      number("access_delay_min_ms", &network.access_delay_min_ms, 0, 10'000,
             "Each peer's one-way delay to the backbone is drawn evenly from this"),
      number("access_delay_max_ms", &network.access_delay_max_ms, 0, 10'000, "to this"),
      number("uplink_mbit_s", &network.uplink_mbit_s, 0.01, 100'000, "Of each peer"),
      number("downlink_mbit_s", &network.downlink_mbit_s, 0.01, 100'000, "Of each peer"),
      number("dial_round_trips", &network.dial_round_trips, 0, 20,
             "TCP, multistream-select, Noise, the muxer and identify. The packet model takes 5"),
      number("connect_timeout_s", &network.connect_timeout_s, 0.001, kTimeoutMaxS,
             "When a dial to a silent peer fails"),
      number("handshake_timeout_s", &network.handshake_timeout_s, 0.001, kTimeoutMaxS,
             "When a dial to one that hangs does, unless the node gives up first"),
      number("initial_window_bytes", &network.initial_window_bytes, 1000, 1e8,
             "What a connection may send before it hears back"),
      number("loss", &network.loss, 0, 0.3, "Of the packets between any two peers"),
      path("latency_matrix", &network.latency_matrix,
           "A CSV file of round trips between regions. Without one they follow from distance"),
      text("model", &network.model, {"message", "packet"},
           "Whole messages, or ns-3's TCP/IP carrying the real Noise and yamux bytes"),
      path("pcap", &network.pcap, "A folder for the packet model's captures"),
  };
}

std::vector<Setting> region_settings(std::vector<double>& weights) {
  std::vector<Setting> settings;
  for (std::size_t index = 0; index < regions().size(); ++index) {
    const std::string_view meaning =
        index == 0 ? "Relative numbers of peers. A region that this table leaves out has none" : "";
    settings.push_back(number(regions()[index].name, &weights[index], 0, 1e9, meaning));
  }
  return settings;
}

std::vector<Setting> probe_settings(Scenario::Probes& probes) {
  std::vector<std::string_view> names(regions().size());
  std::ranges::transform(regions(), names.begin(), &Region::name);
  return {
      number("count", &probes.count, 0, 2 * kOperationsMax,
             "The first this many peers, which are those that run operations, are set apart"),
      text("regions", &probes.regions, names, "They are put in these, in turn"),
      number("access_delay_ms", &probes.access_delay_ms, 0, 10'000, "Of each"),
      number("mbit_s", &probes.mbit_s, 0.01, 100'000, "Of each, up and down"),
  };
}

std::vector<Setting> fault_settings(Scenario::Faults& faults) {
  return {
      number(
          "churn_share", &faults.churn_share, 0, 1,
          "Of the live peers: those that come and go. Those that run operations are picked last"),
      number("session_s", &faults.session_s, 1, kSpanMaxS, "The median stay of such a peer"),
      number("absence_s", &faults.absence_s, 1, kSpanMaxS, "Its median time away"),
      number("partition_share", &faults.partition_share, 0, 1,
             "Of the peers: those that a partition cuts off from the rest"),
      number("partition_at_s", &faults.partition_at_s, 0, kSpanMaxS, "When it begins"),
      number("partition_s", &faults.partition_s, 0, kSpanMaxS, "How long it lasts"),
      number("withholding_share", &faults.withholding_share, 0, 1,
             "Of the peers: those that take name and provider records and give none out"),
      number("stale_share", &faults.stale_share, 0, 1,
             "Of the peers: those that keep giving out the first record of a name that they took"),
      number("stall_s", &faults.stall_s, 0, kTimeoutMaxS,
             "How long a connection that was cut hangs before its ends find out"),
      number(
          "until_s", &faults.until_s, 0, kSpanMaxS,
          "If not 0, all these faults end then, and the workload checks that the swarm recovers"),
  };
}

std::vector<Setting> protocol_settings(Scenario::Protocol& protocol) {
  return {
      text("profile", &protocol.profile, {"2017", "2022", "today"},
           "2017, 2022 or today. It sets each key of this table that the file does not"),
      number("k", &protocol.k, 1, 100, "Kademlia's bucket size, and the copies of each record"),
      number("alpha", &protocol.alpha, 1, 100, "Requests in flight in one lookup"),
      number("beta", &protocol.beta, 1, 100, "A walk ends when this many of the closest answer"),
      number("quorum", &protocol.quorum, 1, 100, "A name lookup ends at this many records"),
      number("dial_timeout_s", &protocol.dial_timeout_s, 0.001, kTimeoutMaxS,
             "For a dial, handshakes included"),
      number("request_timeout_s", &protocol.request_timeout_s, 0.001, kTimeoutMaxS,
             "For one Kademlia request"),
      number("lookup_timeout_s", &protocol.lookup_timeout_s, 0.001, kTimeoutMaxS,
             "For a whole walk"),
      number("provider_search_delay_s", &protocol.provider_search_delay_s, 0, 30,
             "How long Bitswap waits for connected peers before it asks the DHT"),
      number("provider_address_lifetime_s", &protocol.provider_address_lifetime_s, 0, kSpanMaxS,
             "After this, a provider that has been found takes a second walk to reach"),
      number("connections_low", &protocol.connections_low, 1, 2000,
             "Idle ones close, down to this"),
      number("connections_high", &protocol.connections_high, 1, 2000,
             "once there are more than this"),
      number("bitswap_batch_kib", &protocol.bitswap_batch_kib, 1, 1024,
             "Small blocks are sent in messages of about this size"),
      text("walk_end", &protocol.walk_end, {"k-answered", "one-follow-up", "all-asked"},
           "k-answered, one-follow-up or all-asked"),
      text("provide", &protocol.provide, {"thorough", "optimistic"}, "thorough or optimistic"),
      text("announce", &protocol.announce, {"roots", "every-block"},
           "What gets a provider record: roots or every-block"),
  };
}

std::vector<Setting> data_settings(Scenario::Data& data) {
  return {
      text("shape", &data.shape, {"baseline", "blocks", "propline", "random"},
           "The data set, as for assay generate"),
      number("size", &data.size, 1, 40, "Its N"),
      number("seed", &data.seed, 0, kSeedMax, "Its seed"),
      number("mutable_percent", &data.mutable_percent, 0, 100, "Of its links and members"),
      text("mapping", &data.mapping, {proto::kMappingNames.begin(), proto::kMappingNames.end()},
           "How an expression becomes blocks"),
      path("file", &data.file, "A knowledge base as text, in place of the generated one"),
      path("mutable_members", &data.mutable_members,
           "A file of the ids that it lists through a tunnel, one a line"),
  };
}

std::vector<Setting> workload_settings(Scenario::Workload& workload) {
  std::vector<std::string_view> resolvers;
  resolvers.reserve(node::kStrategies.size());
  for (const node::Strategy& strategy : node::kStrategies) {
    resolvers.push_back(strategy.name);
  }
  return {
      number("publishers", &workload.publishers, 1, kOperationsMax,
             "Each publishes the data set under its own name. At most a quarter of the live peers"),
      number("readers", &workload.readers, 1, kOperationsMax,
             "Each reads from one publisher. At most half of the live peers"),
      number("arrival_window_s", &workload.arrival_window_s, 0, 36'000,
             "Publishers start at random in this time, and when all have finished so do readers"),
      text("resolvers", &workload.resolvers, resolvers, "Each runs in its own copy of the swarm"),
      text("publishing", &workload.publishing, {"batch", "direct"},
           "batch, or direct: after each expression"),
      number("earlier_versions", &workload.earlier_versions, 0, 10,
             "Published first, and not measured. A reader that gets one has a stale answer"),
      text("readers_start", &workload.readers_start, {"unconnected", "connected"},
           "unconnected, or connected to their publisher"),
  };
}

std::vector<Setting> ipfs_settings(Scenario::Ipfs& ipfs) {
  return {
      number("rounds", &ipfs.rounds, 1, kOperationsMax,
             "In each, one probe publishes a new file, and then all the others retrieve it"),
      number("file_bytes", &ipfs.file_bytes, 8, 1e8, "Its size"),
      number("pause_s", &ipfs.pause_s, 0, 36'000, "Between two rounds"),
  };
}

std::vector<Setting> compute_settings(Scenario::Compute& compute) {
  return {
      number("import_ns_per_link", &compute.import_ns_per_link, 0, 1e9,
             "What is charged to import and publish a base or a value"),
      number("freeze_ns_per_link", &compute.freeze_ns_per_link, 0, 1e9, "To freeze one"),
      number("fixpoint_ns_per_fact", &compute.fixpoint_ns_per_fact, 0, 1e9,
             "To check the knowledge base and derive a fact"),
  };
}

std::vector<Setting> underlay_settings(Scenario::Underlay& underlay) {
  return {
      number("nodes", &underlay.nodes, 1, 1000,
             "Peers that integrate messages and answer queries. At most half of the live peers"),
      number("neighbours", &underlay.neighbours, 1, 8,
             "Each node picks this many others, and the two forward to each other"),
      number("hops", &underlay.hops, 0, 8, "How far a subquery travels"),
      number("people", &underlay.people, 1, 100'000,
             "Each has a name, an employer and a birth year, on three nodes drawn at random"),
      number("readers", &underlay.readers, 1, kOperationsMax,
             "Other peers, each of which resolves one quad's URI"),
      number("queries", &underlay.queries, 1, kOperationsMax,
             "Each asks one node for the names and birth years of a firm's staff"),
      number("arrival_window_s", &underlay.arrival_window_s, 0, 36'000,
             "The attempts at each operation start at random in this time"),
  };
}

std::vector<Setting> container_settings(Scenario::Containers& containers) {
  return {
      number("elements", &containers.elements, 1, 100'000, "In the set that every peer clones"),
      number("writers", &containers.writers, 2, 1000, "Half on each side. At most the live peers"),
      number("edits", &containers.edits, 1, 100'000,
             "During the partition: a third each add a new value, add an old one, or remove one"),
      number("forgetting_share", &containers.forgetting_share, 0, 1,
             "Of the replicas: those that forget just before the partition heals"),
      number("partition_s", &containers.partition_s, 1, 36'000, "How long it lasts"),
      number("sync_interval_s", &containers.sync_interval_s, 1, kTimeoutMaxS,
             "This often, each replica syncs with another drawn at random"),
  };
}

std::vector<Setting> ontospace_settings(Scenario::Ontospace& ontospace) {
  return {
      number("uploads", &ontospace.uploads, 1, kOperationsMax, "Each to a node drawn at random"),
      number("triples", &ontospace.triples, 1, 100'000, "In each upload"),
      number("newcomers", &ontospace.newcomers, 1, 1000,
             "Nodes that start afterwards, with one source down. At most half of the live peers"),
      number("arrival_window_s", &ontospace.arrival_window_s, 0, 36'000,
             "Uploads start at random in this time"),
      number("block_interval_s", &ontospace.block_interval_s, 0.1, 60, "Of the sidechain"),
      number("finality_depth", &ontospace.finality_depth, 0, 256,
             "An event counts once this many blocks lie on top of it"),
      number("poll_interval_s", &ontospace.poll_interval_s, 0.05, 60,
             "How often a node asks for the chain's head"),
      number("ledger_call_ms", &ontospace.ledger_call_ms, 0, 10'000,
             "What is charged for each round of calls to a node's own chain client"),
  };
}

std::vector<std::vector<Setting>> tables_of_system(Scenario& scenario) {
  if (scenario.system == "containers") {
    return {in_table("containers", container_settings(scenario.containers))};
  }
  if (scenario.system == "ontospace") {
    return {in_table("ontospace", ontospace_settings(scenario.ontospace))};
  }
  const std::vector<Setting> protocol =
      in_table(kProtocolTable, protocol_settings(scenario.protocol));
  if (scenario.system == "ipfs") {
    return {protocol, in_table("ipfs", ipfs_settings(scenario.ipfs))};
  }
  if (scenario.system == "underlay") {
    return {protocol, in_table("underlay", underlay_settings(scenario.underlay))};
  }
  return {protocol, in_table("data", data_settings(scenario.data)),
          in_table("workload", workload_settings(scenario.workload)),
          in_table("compute", compute_settings(scenario.compute))};
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t index = 1; index < row.size(); ++index) {
      const std::size_t replaced = diagonal + (letter == to[index - 1] ? 0 : 1);
      diagonal = row[index];
      row[index] = std::min({replaced, row[index] + 1, row[index - 1] + 1});
    }
  }
  return row.back();
}

Result<void> check_choice(const Setting& setting, std::string_view value) {
  if (setting.choices.empty() || std::ranges::count(setting.choices, value) > 0) {
    return {};
  }
  return fail(Errc::invalid, fmt::format("{} cannot be {}{}", setting.path(), quote(value),
                                         suggest(value, setting.choices)));
}

Result<void> check_list(const Setting& setting, const std::vector<std::string>& values) {
  if (values.empty()) {
    return fail(Errc::invalid, setting.path() + " cannot be empty");
  }
  for (const std::string& value : values) {
    ASSAY_TRY(check_choice(setting, value));
    if (std::ranges::count(values, value) > 1) {
      return fail(Errc::invalid, fmt::format("{} has {} twice", setting.path(), quote(value)));
    }
  }
  return {};
}

template <class Number>
Result<void> check_range(const Setting& setting, Number value) {
  if (static_cast<double>(value) >= setting.min && static_cast<double>(value) <= setting.max) {
    return {};
  }
  return fail(Errc::invalid, fmt::format("{} must be from {} to {}, not {}", setting.path(),
                                         setting.min, setting.max, value));
}

}  // namespace

std::string Setting::path() const {
  return table.empty() ? std::string(key) : fmt::format("{}.{}", table, key);
}

Result<void> Setting::check() const {
  if (const auto* whole = std::get_if<std::uint64_t*>(&field)) {
    return check_range(*this, **whole);
  }
  if (const auto* real = std::get_if<double*>(&field)) {
    return check_range(*this, **real);
  }
  if (const auto* word = std::get_if<std::string*>(&field)) {
    return check_choice(*this, **word);
  }
  return check_list(*this, *std::get<std::vector<std::string>*>(field));
}

std::vector<Setting> settings_of(Scenario& scenario) {
  std::vector<Setting> all = {
      text("name", &scenario.name, {}, "For reports"),
      text("description", &scenario.description, {}, ""),
      text(kSystemKey, &scenario.system, {kSystems.begin(), kSystems.end()},
           "What is simulated. It decides which tables follow [faults]"),
      number("seed", &scenario.seed, 0, kSeedMax, "One seed gives one run"),
      number("peers", &scenario.peers, 2, kPeersMax, "Dead ones included"),
      text("published", &scenario.published, {"none", "trautwein-2022", "hueser-2017"},
           "Measurements to show beside the results: none, trautwein-2022 or hueser-2017"),
  };
  std::vector<std::vector<Setting>> tables = tables_of_system(scenario);
  tables.insert(tables.begin(), {in_table("network", network_settings(scenario.network)),
                                 in_table(kRegionsTable, region_settings(scenario.region_weights)),
                                 in_table("probes", probe_settings(scenario.probes)),
                                 in_table("faults", fault_settings(scenario.faults))});
  for (const std::vector<Setting>& table : tables) {
    all.insert(all.end(), table.begin(), table.end());
  }
  return all;
}

std::string suggest(std::string_view wrong, const std::vector<std::string_view>& names) {
  constexpr std::size_t kComparedMaxBytes = 100;
  const auto distance_to = [&](std::string_view name) {
    return edit_distance(wrong.substr(0, kComparedMaxBytes), name);
  };
  const std::string_view nearest = std::ranges::min(names, {}, distance_to);
  if (distance_to(nearest) <= std::max<std::size_t>(1, nearest.size() / 2)) {
    return fmt::format("; did you mean {}?", nearest);
  }
  const auto is_begun = [&](std::string_view name) { return name.starts_with(wrong); };
  if (std::ranges::count_if(names, is_begun) == 1) {
    return fmt::format("; did you mean {}?", *std::ranges::find_if(names, is_begun));
  }
  return fmt::format("; the choices are {}", fmt::join(names, ", "));
}

}  // namespace assay::simulation
