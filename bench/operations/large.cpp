// The operations that users run on large inputs, for every peer that offers them.

#include "assay/base/hash.hpp"
#include "assay/rdf/canonical.hpp"
#include "assay/rdf/syntax.hpp"
#include "bench/floors.hpp"
#include "bench/peers.hpp"
#include "conformance/json.hpp"
#include "conformance/oracles/ipld_dag.hpp"
#include "datasets/rdf.hpp"

namespace assay::bench {
namespace {

using conformance::Json;
using rdf::Syntax;
namespace ipld = conformance::ipld;

constexpr std::uint64_t kQuads = 10'000;
constexpr std::size_t kFileBytes = std::size_t{4} << 20;
constexpr std::size_t kChunkBytes = std::size_t{16} << 10;
constexpr std::size_t kLinksMax = 174;

Result<Contest> race(Peers& peers, Contest contest, const Question& question) {
  if (peers.offering(question.operation).empty()) {
    return Contest();
  }
  ASSAY_TRY(peers.enter_reference(contest, question));
  peers.enter(contest, question);
  return contest;
}

// The same dataset goes in as one syntax, and must come out as another.
struct Conversion {
  std::string operation;
  const char* input_key;
  Syntax from;
  const char* output_key;
  Syntax to;
};

std::vector<Conversion> conversions() {
  std::vector<Conversion> all = {
      {"jsonld.to_rdf", "document", Syntax::jsonld, "nquads", Syntax::nquads},
      {"jsonld.expand", "document", Syntax::jsonld, "document", Syntax::jsonld},
      {"jsonld.from_rdf", "nquads", Syntax::nquads, "document", Syntax::jsonld}};
  for (const Syntax syntax : {Syntax::ntriples, Syntax::nquads, Syntax::turtle, Syntax::trig}) {
    const std::string name(name_of(syntax));
    all.push_back({"rdf.read_" + name, "text", syntax, "nquads", Syntax::nquads});
    all.push_back({"rdf.write_" + name, "nquads", Syntax::nquads, "text", syntax});
  }
  return all;
}

bool is_terse(Syntax syntax) {
  return syntax == Syntax::turtle || syntax == Syntax::trig;
}

Result<Contest> conversion_contest(const Conversion& conversion, Peers& peers) {
  ASSAY_ASSIGN(const rdf::Dataset dataset,
               rdf::read_dataset(datasets::blank_trees(kQuads, 1), {Syntax::nquads}));
  ASSAY_ASSIGN(const std::string hash, rdf::canonical_hash(dataset));
  ASSAY_ASSIGN(const std::string text, rdf::write_dataset(dataset, conversion.from));
  const auto args = [=] {
    Json request = {{conversion.input_key, text}};
    if (is_terse(conversion.from)) {
      request["base"] = "http://example.org/";
    } else if (is_terse(conversion.to)) {
      request["prefixes"] = Json::object();
    }
    return request;
  };
  const auto complaint = [=](const Json& ok) {
    const auto read = rdf::read_dataset(ok.at(conversion.output_key).get_ref<const std::string&>(),
                                        {conversion.to});
    return read && rdf::canonical_hash(*read).value_or("") == hash
               ? ""
               : "it gave another dataset than it was given";
  };
  return race(peers, {kQuads, "quads", {floors::memcpy_of(text.size())}},
              {conversion.operation, args, complaint});
}

Bytes file_content() {
  Bytes content;
  for (Sha256Digest digest{}; content.size() < kFileBytes; content += as_bytes(digest)) {
    digest = sha256(as_bytes(digest));
  }
  return content;
}

Json add_args(const Bytes& content) {
  return {{"content", to_base64(content)},
          {"cid_version", 1},
          {"chunk_bytes", kChunkBytes},
          {"links_max", kLinksMax}};
}

Result<Contest> add_contest(Peers& peers) {
  const Bytes content = file_content();
  const std::string cid = ipld::balanced_file_cid(content, 1, kChunkBytes, kLinksMax).text();
  const auto complaint = [cid](const Json& ok) { return ok.at("cid") == cid ? "" : "a wrong CID"; };
  return race(peers, {kFileBytes, "bytes", {floors::sha256_of(kFileBytes)}},
              {"unixfs.add", [content] { return add_args(content); }, complaint});
}

// An operation whose arguments and right reply are both known.
Result<Contest> archive_contest(Peers& peers, bool reads) {
  const Bytes content = file_content();
  ipld::Archive archive;
  Json blocks = Json::array();
  for (std::size_t offset = 0; offset < content.size(); offset += kChunkBytes) {
    const Bytes chunk = content.substr(offset, kChunkBytes);
    archive.blocks.push_back({ipld::Cid::of(1, ipld::kRaw, chunk), chunk});
    blocks.push_back({{"cid", archive.blocks.back().cid.text()}, {"data", to_base64(chunk)}});
  }
  archive.roots = {archive.blocks.front().cid};
  Json args = {{"roots", {archive.roots.front().text()}}, {"blocks", std::move(blocks)}};
  Json right = {{"archive", to_base64(archive.bytes())}};
  if (reads) {
    std::swap(args, right);
  }
  const auto complaint = [right](const Json& ok) {
    return ok == right ? "" : "it changed the archive";
  };
  return race(peers, {kFileBytes, "bytes", {floors::memcpy_of(kFileBytes)}},
              {reads ? "car.read" : "car.write", [args] { return args; }, complaint});
}

std::vector<Group> define(const Settings& settings) {
  if (!races_operations(settings)) {
    return {};
  }
  Group group{
      .id = "operations/large",
      .title = "Operations on large inputs",
      .description =
          "trees(10000) from one syntax to another, and 4 MiB in blocks of 16 KiB. Every "
          "implementation, Assay too, runs behind its adapter, whose own conversions are "
          "timed.",
      .benchmarks = {{"unixfs.add", add_contest},
                     {"car.read", [](Peers& peers) { return archive_contest(peers, true); }},
                     {"car.write", [](Peers& peers) { return archive_contest(peers, false); }}}};
  for (const Conversion& conversion : conversions()) {
    group.benchmarks.push_back(
        {conversion.operation, std::bind_front(conversion_contest, conversion)});
  }
  return {group};
}

const Registration kLarge(define);

}  // namespace
}  // namespace assay::bench
