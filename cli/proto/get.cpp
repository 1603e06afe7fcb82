#include "assay/prototypes/objects.hpp"
#include "cli/answer.hpp"
#include "cli/proto/reading.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string path;
  bool resolve = false;
  StoreOption store;
  NetworkOptions network;
  bool json = false;
};

// From an expression through a set of changes and a set of values to a value.
constexpr std::uint64_t kLinkDepth = 3;

Result<void> fetch_expression(StoreReader& reader, const ipfs::Cid& cid, std::uint64_t depth) {
  return cid == proto::p0_cid() ? Result<void>() : reader.fetch({{cid}, depth});
}

// A row for each link of an expression.
class LinkTable {
 public:
  LinkTable(StoreReader& reader, bool resolves) : reader_(reader), resolves_(resolves) {}

  // The target's IRI is shown too, unless a mutable link hides it.
  Result<void> add(const std::string& role, const std::string& property, proto::Path path) {
    if (resolves_) {
      ASSAY_ASSIGN(path, reader_.explained(reader_.resolver().resolve(path)));
    }
    std::vector<std::string>& row =
        table_.rows.emplace_back(std::vector{role, property, proto::to_string(path)});
    if (const auto* cid = std::get_if<ipfs::Cid>(&path)) {
      ASSAY_TRY(fetch_expression(reader_, *cid, 0));
      ASSAY_ASSIGN(row.emplace_back(), proto::get_label(reader_.blocks(), *cid));
    }
    return {};
  }

  Result<void> add(const std::string& role, const std::vector<proto::LinkedChange>& changes) {
    for (const proto::LinkedChange& change : changes) {
      if (change.values.empty()) {
        table_.rows.push_back({role, change.property, "*"});
      }
      for (const proto::Path& value : change.values) {
        ASSAY_TRY(add(role, change.property, value));
      }
    }
    return {};
  }

  const Answer::Table& table() const { return table_; }

 private:
  StoreReader& reader_;
  bool resolves_;
  Answer::Table table_ = {"links", {"role", "property", "path", "id"}};
};

Result<Exit> run(const Settings& settings) {
  ASSAY_ASSIGN(const proto::Path path, proto::parse_path(settings.path));
  ASSAY_ASSIGN(const std::unique_ptr<StoreReader> reader,
               StoreReader::open(settings.store, settings.network));
  ASSAY_ASSIGN(const ipfs::Cid cid, reader->explained(reader->resolver().resolve(path)));
  ASSAY_TRY(fetch_expression(*reader, cid, kLinkDepth));
  ASSAY_ASSIGN(const proto::LinkedExpression expression,
               reader->explained(proto::get_expression(reader->resolver().blocks(), cid)));
  LinkTable links(*reader, settings.resolve);
  if (cid != proto::p0_cid()) {
    ASSAY_TRY(links.add("base", "-", expression.base));
  }
  ASSAY_TRY(links.add("add", expression.added));
  ASSAY_TRY(links.add("remove", expression.removed));
  return print({{links.table()}, {{"id", expression.iri}, {"cid", cid.to_string()}}},
               settings.json);
}

void define(Command& command) {
  command.advise(Errc::inconsistent,
                 "`assay proto list` shows the paths of the expressions that there are");
  auto& settings = command.settings<Settings>();
  command.add({.names = "PATH",
               .target = &settings.path,
               .help = "A CID or a mutable path",
               .required = true});
  command.add({"--resolve", &settings.resolve, "Show where its mutable links lead now"});
  settings.store.add_to(command);
  settings.network.add_to(command);
  add_json_option(command, settings.json);
  command.example("assay proto get /ipns/12D3Koo.../prototypes/1 --resolve");
  command.on_run([&settings] { return run(settings); });
}

const Registration kGet("proto get", "Show one expression and its links", define);

}  // namespace
}  // namespace assay::cli
