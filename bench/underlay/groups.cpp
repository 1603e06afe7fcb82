#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <unordered_map>

#include "assay/base/file.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/ipfs/disk_store.hpp"
#include "assay/underlay/integral_dataset.hpp"
#include "bench/benchmark.hpp"
#include "bench/peers.hpp"
#include "bench/underlay/queries.hpp"
#include "conformance/operations/underlay.hpp"
#include "datasets/scholars.hpp"

namespace assay::bench {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using underlay::IntegralDataset;
using underlay::Message;

constexpr std::uint64_t kSeed = 1;
constexpr std::uint64_t kMillion = 1'000'000;
constexpr std::uint64_t kQuickQuads = 50'000;
constexpr double kLoadSpeedup = 5;
constexpr double kQuerySpeedup = 3;

// A new store on disk, removed with the object.
class TemporaryStore {
 public:
  static Result<std::shared_ptr<TemporaryStore>> create() {
    const auto store = std::make_shared<TemporaryStore>();
    ASSAY_ASSIGN(store->folder_, make_temporary_folder());
    const std::string& folder = store->folder();
    ASSAY_ASSIGN(ipfs::DiskStore blocks, ipfs::DiskStore::open(folder));
    store->blocks_ = std::make_unique<ipfs::DiskStore>(std::move(blocks));
    ASSAY_ASSIGN(IntegralDataset dataset, IntegralDataset::open(*store->blocks_, folder));
    store->dataset_ = std::make_unique<IntegralDataset>(std::move(dataset));
    return store;
  }

  const std::string& folder() const { return *folder_; }
  IntegralDataset& dataset() { return *dataset_; }

  Result<underlay::Uri> integrate(std::string_view text, rdf::Syntax syntax) {
    ASSAY_ASSIGN(const Message message, underlay::read_message(text, {{.syntax = syntax}}));
    ASSAY_TRY(dataset_->integrate({&message, 1}));
    return message.uri();
  }

 private:
  TemporaryFolder folder_;
  std::unique_ptr<ipfs::DiskStore> blocks_;
  std::unique_ptr<IntegralDataset> dataset_;
};

// An input, loaded once for all the benchmarks that use it.
struct Input {
  std::string name;
  rdf::Syntax syntax = rdf::Syntax::nquads;
  std::function<Result<std::string>()> read;
  bool has_targets = true;

  std::shared_ptr<TemporaryStore> store;
  std::uint64_t quads = 0;

  // Peers read it from here: it is too large to send with each request.
  std::string file() const { return store->folder() + "/input"; }
  json peer_args() const { return {{"file", file()}, {"syntax", name_of(syntax)}}; }

  Result<void> load() {
    if (quads == 0) {
      ASSAY_ASSIGN(const std::string text, read());
      ASSAY_ASSIGN(store, TemporaryStore::create());
      ASSAY_TRY(write_file(file(), text));
      ASSAY_TRY(in_file(name, store->integrate(text, syntax)));
      ASSAY_ASSIGN(const auto summaries, store->dataset().list());
      quads = summaries.at(0).quads;
    }
    return {};
  }
};

Result<Contest> integration_contest(Peers& peers, const std::shared_ptr<Input>& input) {
  ASSAY_TRY(input->load());
  ASSAY_ASSIGN(std::string content, read_file(input->file()));
  const auto text = std::make_shared<const std::string>(std::move(content));
  const auto attempt = [input, text](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(const auto store, TemporaryStore::create());
    ASSAY_TRY(trial.time([&] { return store->integrate(*text, input->syntax); }));
    ASSAY_ASSIGN(const rdf::QuadStore quads, rdf::QuadStore::open(store->folder() + "/underlay"));
    ASSAY_ASSIGN(const rdf::QuadView view, quads.read());
    return trial.expect(view.count({}) == input->quads, "the index lacks quads");
  };
  Contest contest{input->quads, "quads", {reference(attempt)}};
  Question question{.operation = "underlay.load", .args = [input] { return input->peer_args(); }};
  question.complaint = [input](const json& ok) {
    return ok.at("quads") == input->quads ? "" : "it holds another number of quads";
  };
  if (input->has_targets) {
    question.target_ratios["oxigraph"] = 1 / kLoadSpeedup;
  }
  peers.enter(contest, question);
  return contest;
}

bool is_blank_node(absl::string_view term) {
  return term.substr(0, 2) == "_:" || term.substr(0, 10) == "<ul:/ipfs/";
}

// A store of values may write 1.50 as 1.5 with no datatype, and a language tag in lower case.
std::string plain_literal(absl::string_view term) {
  const std::size_t close = term.rfind('"');
  if (close != absl::string_view::npos && term.back() != '>') {
    return std::string(term.substr(0, close)) + absl::AsciiStrToLower(term.substr(close));
  }
  const absl::string_view form = term.front() == '"' ? term.substr(1, close - 1) : term;
  double number = 0;
  if (absl::SimpleAtod(form, &number)) {
    return fmt::format("{}", number);
  }
  return std::string(form == "true" || form == "false" ? form : term);
}

// The same for the same rows in any order. A blank node is known by how often it occurs.
std::size_t fingerprint(const std::string& table) {
  std::unordered_map<std::string, std::size_t> uses;
  for (const absl::string_view term : absl::StrSplit(table, absl::ByAnyChar("\t\n"))) {
    if (is_blank_node(term)) {
      ++uses[std::string(term)];
    }
  }
  std::size_t sum = 0;
  for (const absl::string_view line : absl::StrSplit(table, '\n', absl::SkipEmpty())) {
    std::string row;
    for (const absl::string_view term : absl::StrSplit(line, '\t', absl::SkipEmpty())) {
      if (is_blank_node(term)) {
        row += fmt::format("_:{}", uses[std::string(term)]);
      } else {
        row += term.front() == '<' || term.front() == '?' ? std::string(term) : plain_literal(term);
      }
      row += '\t';
    }
    sum += std::hash<std::string>()(row);
  }
  return sum;
}

Result<Contest> query_contest(Peers& peers, const std::shared_ptr<Input>& input, NamedQuery query) {
  ASSAY_TRY(input->load());
  const std::vector<std::string> patterns = absl::StrSplit(std::string(query.patterns), " . ");
  const auto select = [input](const std::vector<std::string>& order) {
    return conformance::select_rows(input->store->dataset(), kQueryPrefixes, order);
  };
  ASSAY_ASSIGN(const std::string table, select(patterns));
  const std::uint64_t rows = std::ranges::count(table, '\n') - 1;
  const auto order = std::make_shared<std::vector<std::string>>(patterns);
  const auto attempt = [=](Trial& trial) -> Result<void> {
    std::ranges::next_permutation(*order);
    ASSAY_ASSIGN(const std::string answer, trial.time([&] { return select(*order); }));
    return trial.expect(rows > 0 && answer == table, "it has no rows, or others in another order");
  };
  Contest contest{rows, "rows", {reference(attempt)}};
  Question question{.operation = "underlay.select"};
  question.args = [=] {
    json args = input->peer_args();
    args["prefixes"] = kQueryPrefixes;
    args["patterns"] = patterns;
    return args;
  };
  question.complaint = [expected = fingerprint(table)](const json& ok) {
    return fingerprint(ok.at("rows").get_ref<const std::string&>()) == expected
               ? ""
               : "its rows are not ours";
  };
  if (input->has_targets) {
    question.target_ratios["oxigraph"] = 1 / kQuerySpeedup;
  }
  peers.enter(contest, question);
  return contest;
}

// Each attempt asks about other people, from all over the data, so that it finds nothing in a
// cache.
Result<Attempt> selective_attempt(std::uint64_t millions) {
  constexpr std::uint64_t kPeoplePerPart = kMillion / datasets::kQuadsPerScholar;
  constexpr std::uint64_t kWholePeoplePerPart = kPeoplePerPart - 500;  // The last are cut off.
  constexpr std::uint64_t kQuestions = 200;
  constexpr std::uint64_t kStride = 7919;
  ASSAY_ASSIGN(const auto store, TemporaryStore::create());
  for (std::uint64_t part = 0; part < millions; ++part) {
    ASSAY_TRY(store->integrate(datasets::scholars(kMillion, kSeed + part, part * kPeoplePerPart),
                               rdf::Syntax::nquads));
  }
  const auto asked = std::make_shared<std::uint64_t>(0);
  return Attempt([=](Trial& trial) -> Result<void> {
    for (std::uint64_t question = 0; question < kQuestions; ++question) {
      const std::uint64_t turn = (*asked)++;
      const std::uint64_t person =
          turn % millions * kPeoplePerPart + turn * kStride % kWholePeoplePerPart;
      const std::vector<std::string> patterns = {"?p a :Person", "?p :worksFor ?o", "?p :knows ?q",
                                                 fmt::format("?p :name \"Person {}\"", person)};
      ASSAY_ASSIGN(const std::string table, trial.time([&] {
        return conformance::select_rows(store->dataset(), kQueryPrefixes, patterns);
      }));
      const std::string cells =
          fmt::format("/{}>\t<http://example.org/person/{}>\t", person / 100, person);
      ASSAY_TRY(trial.expect(
          std::ranges::count(table, '\n') == 4 && table.find(cells) != std::string::npos,
          "it does not give the person's employer and three acquaintances"));
    }
    return {};
  });
}

Group scale_group() {
  const auto prepare = [](Peers& /*peers*/) -> Result<Contest> {
    ASSAY_ASSIGN(const Attempt large, selective_attempt(10));
    ASSAY_ASSIGN(const Attempt small, selective_attempt(1));
    return Contest{
        200, "queries", {reference(large), machine_floor("scholars(1000000)", small, 2)}};
  };
  return {.id = "underlay/scale",
          .title = "A selective query over ten times as much",
          .description =
              "Finding a person by name, with employer and acquaintances, among 10 million quads "
              "and among 1 million. Each query is about another person.",
          .benchmarks = {{"scholars(10000000)", prepare, false}}};
}

std::shared_ptr<Input> generated(std::uint64_t quads) {
  return std::make_shared<Input>(
      Input{.name = fmt::format("scholars({})", quads),
            .read = [quads] { return Result<std::string>(datasets::scholars(quads, kSeed)); },
            .has_targets = quads >= kMillion});
}

std::vector<Group> define(const Settings& settings) {
  Group integration{
      .id = "underlay/integrate",
      .title = "Integrating a message",
      .description =
          "From text in memory to a new store on disk: reading, canonicalizing, hashing, pinning "
          "and building six indexes, with both commits flushed. Peers only load it into memory."};
  Group queries{
      .id = "underlay/query",
      .title = "Star, chain and cycle queries",
      .description =
          "From the query's text to its rows as text. Assay finds each row's sources and sorts the "
          "rows too, and takes the patterns in another order each time. Peers run the same "
          "patterns as a SPARQL SELECT, in the order that suits them best."};
  const auto add = [&](const std::shared_ptr<Input>& input, std::span<const NamedQuery> asked,
                       bool is_quick) {
    integration.benchmarks.push_back(
        {input->name, [=](Peers& peers) { return integration_contest(peers, input); }, is_quick});
    for (const NamedQuery& query : asked) {
      queries.benchmarks.push_back(
          {fmt::format("{}/{}", input->name, query.name),
           [=](Peers& peers) { return query_contest(peers, input, query); }, is_quick});
    }
  };
  add(generated(kQuickQuads),
      std::array{kScholarQueries[1], kScholarQueries[6], kScholarQueries[7]}, true);
  add(generated(kMillion), kScholarQueries, false);
  for (const std::string& path : settings.files) {
    const std::string name = absl::AsciiStrToLower(fs::path(path).filename().string());
    const std::optional<rdf::Syntax> syntax = rdf::syntax_of_path(path);
    if (syntax == rdf::Syntax::turtle || syntax == rdf::Syntax::ntriples) {  // Always a message.
      add(std::make_shared<Input>(Input{path, *syntax, [path] { return read_text_file(path); }}),
          name.starts_with("brick") ? kBrickQueries : std::span<const NamedQuery>(), true);
    }
  }
  return {integration, queries, scale_group()};
}

const Registration kUnderlay(define);

}  // namespace
}  // namespace assay::bench
