// The benchmarks of prototype knowledge bases: every column of the thesis's tables 2 to 6, and
// three ratios to the machine's floor.

#include <map>

#include "bench/benchmark.hpp"
#include "bench/prototypes/attempts.hpp"
#include "bench/prototypes/thesis.hpp"

namespace assay::bench {
namespace {

constexpr std::uint32_t kMutablePercent = 20;

// The targets, as multiples of their floors, hold on this data set.
constexpr std::string_view kTargetSet = "propline(13)";
constexpr double kCheckTarget = 0.5;
constexpr double kFixpointTarget = 1;
constexpr double kImportTarget = 6;

// Makes each workload when it is first needed, and keeps it for the other groups.
class Workloads {
 public:
  Result<const Workload*> get(const thesis::DataSet& set, std::uint32_t mutable_percent) {
    std::shared_ptr<const Workload>& work = made_[{set.name, mutable_percent}];
    if (!work) {
      ASSAY_ASSIGN(work, Workload::make({set.shape, set.size, 1, mutable_percent}));
    }
    return work.get();
  }

 private:
  std::map<std::pair<std::string_view, std::uint32_t>, std::shared_ptr<const Workload>> made_;
};

struct Operation {
  std::string_view id;
  std::string_view title;
  std::string_view description;
  Result<void> (*attempt)(const Workload&, Trial&);
  std::string_view tables;
  std::vector<thesis::Column> published;
  bool also_immutable = false;  // Also timed on the same set with no mutable links.
  Question (*question)(const Workload&) = nullptr;
  Result<void> (*add_floor)(Contest&, const Workload&, bool has_target) = nullptr;
  bool quadratic = false;  // A quick run takes only the smallest sets.
};

template <const double& Target>
Result<void> add_facts_floor(Contest& contest, const Workload& work, bool has_target) {
  if (has_target) {
    contest.contenders.push_back(attempts::hash_facts(work, Target));
  }
  return {};
}

Result<void> add_blocks_floor(Contest& contest, const Workload& work, bool has_target) {
  const auto target = has_target ? std::optional(kImportTarget) : std::nullopt;
  ASSAY_ASSIGN(contest.contenders.emplace_back(), attempts::hash_blocks(work, target));
  return {};
}

const std::vector<Operation> kOperations = {
    {.id = "fixpoint",
     .title = "Fixpoint",
     .description =
         "Checks a loaded knowledge base and materializes every fact of every prototype.",
     .attempt = attempts::fixpoint,
     .tables = "tables 5 and 6",
     .published = {thesis::kFixpoint, thesis::kCochezFixpoint},
     .question = attempts::fixpoint_question,
     .add_floor = add_facts_floor<kFixpointTarget>},
    {.id = "check",
     .title = "Consistency check",
     .description = "Checks a loaded knowledge base. Cochez's figure includes part of building it.",
     .attempt = attempts::check,
     .tables = "tables 5 and 6",
     .published = {thesis::kCheck, thesis::kCochezCheck},
     .question = attempts::check_question,
     .add_floor = add_facts_floor<kCheckTarget>},
    {.id = "import",
     .title = "Import and publish",
     .description = "Reads the text, stores every expression and the knowledge base in memory, "
                    "pins the directory and signs its IPNS record.",
     .attempt = attempts::import_and_publish,
     .question = attempts::publish_question,
     .add_floor = add_blocks_floor},
    {.id = "put",
     .title = "Add a file, one put for each object",
     .description = "Reads the text and stores every expression in memory.",
     .attempt = attempts::put,
     .tables = "tables 2 and 3",
     .published = {thesis::kPut, thesis::kPutImmutable},
     .also_immutable = true},
    {.id = "patch",
     .title = "Add a file, one patch for each link",
     .description = "As put, but builds each object one link at a time, and reads and stores it "
                    "at every step.",
     .attempt = attempts::patch,
     .tables = "table 2",
     .published = {thesis::kPatch}},
    {.id = "request",
     .title = "Request every expression",
     .description = "Reads a published knowledge base from blocks in memory and resolves each "
                    "mutable link. The simulation measures this across a network.",
     .attempt = attempts::request,
     .tables = "table 3",
     .published = {thesis::kRequest, thesis::kRequestImmutable},
     .also_immutable = true},
    {.id = "create-kb",
     .title = "Create a knowledge base",
     .description = "Checks that each member is a stored expression, and stores the tunnels and "
                    "the knowledge base in memory.",
     .attempt = attempts::create_knowledge_base,
     .tables = "tables 3 and 5",
     .published = {thesis::kCreate, thesis::kCreateImmutable},
     .also_immutable = true},
    {.id = "publish-batch",
     .title = "Publish once",
     .description = "With every expression put: stores the directory in memory, pins it and signs "
                    "its IPNS record.",
     .attempt = attempts::publish_batch,
     .tables = "table 4",
     .published = {thesis::kBatchPublish}},
    {.id = "publish-direct",
     .title = "Publish after every expression",
     .description = "The sum of one publish for each expression. The puts between them and "
                    "garbage collection are not timed.",
     .attempt = attempts::publish_directly,
     .tables = "table 4",
     .published = {thesis::kDirectPublish},
     .quadratic = true},
};

Result<Contest> prepare(const Operation& operation, const thesis::DataSet& set,
                        Workloads& workloads, Peers& peers) {
  const auto on = [&operation](const Workload* work) {
    return reference([&operation, work](Trial& trial) { return operation.attempt(*work, trial); });
  };
  ASSAY_ASSIGN(const Workload* work, workloads.get(set, kMutablePercent));
  Contest contest{work->loaded.size(), "expressions", {on(work)}};
  if (operation.also_immutable) {
    ASSAY_ASSIGN(const Workload* immutable, workloads.get(set, 0));
    contest.contenders.push_back(on(immutable));
    contest.contenders.back().name += ", no mutable links";
  }
  if (operation.add_floor != nullptr) {
    ASSAY_TRY(operation.add_floor(contest, *work, set.name == kTargetSet));
  }
  if (operation.question != nullptr) {
    peers.enter(contest, operation.question(*work));
  }
  return contest;
}

Group group_of(const Operation& operation, const std::shared_ptr<Workloads>& workloads) {
  Group group{"proto/" + std::string(operation.id), std::string(operation.title),
              std::string(operation.description)};
  if (!operation.published.empty()) {
    group.published_in = "Hüser, Prototypes on IPFS (2017), " + std::string(operation.tables) +
                         ": a 2.6 GHz Core i5 with 8 GB, where ProtoIPFS called go-ipfs over HTTP.";
  }
  for (std::size_t row = 0; row < thesis::kDataSets.size(); ++row) {
    const thesis::DataSet& set = thesis::kDataSets[row];
    Benchmark& benchmark = group.benchmarks.emplace_back(Benchmark{std::string(set.name)});
    benchmark.prepare = [&operation, &set, workloads](Peers& peers) {
      return prepare(operation, set, *workloads, peers);
    };
    const bool is_smallest_of_its_shape = row % 3 == 0;
    benchmark.in_quick_run = !operation.quadratic || is_smallest_of_its_shape;
    for (const thesis::Column& column : operation.published) {
      const std::optional<double> figure = column.figures[row];
      benchmark.published.push_back(
          {std::string(column.name), figure ? std::optional(*figure * column.unit_s) : figure});
    }
  }
  return group;
}

std::vector<Group> define(const Settings& /*settings*/) {
  const auto workloads = std::make_shared<Workloads>();
  std::vector<Group> groups;
  groups.reserve(kOperations.size());
  for (const Operation& operation : kOperations) {
    groups.push_back(group_of(operation, workloads));
  }
  return groups;
}

const Registration kPrototypes(define);

}  // namespace
}  // namespace assay::bench
