#include "conformance/suites/proto/vectors.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/prototypes/text_format.hpp"
#include "conformance/suites/proto/inputs.hpp"
#include "datasets/prototypes.hpp"

// A vector's input is `args` or the `recipe` of a data set, and one of `root`, `facts` and
// `facts_sha256`.
namespace assay::conformance::prototypes {
namespace {

using Vectors = std::vector<Vector>;

// What generators.json was made with.
constexpr std::string_view kPeer = "12D3KooWBtg3aaRMjxwedh83aGiUkwSxDwUZkzuJcfaqUmo7R3pq";
constexpr std::string_view kName = "example:kb";
constexpr std::size_t kSmallSetMax = 2100;

const std::map<std::string, datasets::PrototypeShape> kShapes = {
    {"baseline", datasets::PrototypeShape::baseline},
    {"blocks", datasets::PrototypeShape::blocks},
    {"propline", datasets::PrototypeShape::propline},
    {"random", datasets::PrototypeShape::random}};

Json fixpoint_args(const std::string& text) {
  KnowledgeBase expressions = read_import(text).expressions;
  for (Expression& expression : expressions) {
    expression.base.is_mutable = false;
    for (Changes* changes : {&expression.add, &expression.remove}) {
      for (auto& [property, refs] : *changes) {
        for (const Ref& ref : std::exchange(refs, {})) {
          refs.insert({ref.id});
        }
      }
    }
  }
  return {{"expressions", to_json(expressions)}};
}

Json args_of(const Json& input) {
  if (input.contains("args")) {
    return input.at("args");
  }
  const Json& recipe = input.at("recipe");
  const datasets::PrototypeSet set =
      datasets::generate_prototypes({.shape = kShapes.at(recipe.at("shape")),
                                     .size = recipe.at("size"),
                                     .mutable_percent = recipe.at("mutable_percent")});
  const std::string text = proto::write_knowledge_base(set.knowledge_base, proto::Format::thesis);
  if (!input.contains("root")) {
    return fixpoint_args(text);
  }
  return {
      {"text", text}, {"peer", kPeer}, {"name", kName}, {"mutable_members", set.mutable_members}};
}

std::string facts_of(const Json& prototypes) {
  std::vector<std::string> lines;
  for (auto prototype = prototypes.begin(); prototype != prototypes.end(); ++prototype) {
    for (auto values = prototype->begin(); values != prototype->end(); ++values) {
      for (const Json& value : *values) {
        lines.push_back(
            fmt::format("{} {} {}\n", prototype.key(), values.key(), value.get<std::string>()));
      }
    }
  }
  std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) {
    text += line;
  }
  return text;
}

void judge_vector(const Json& input, Trial& trial) {
  const bool publishes = input.contains("root");
  const auto reply = trial.ask(publishes ? "proto.publish" : "proto.fixpoint", args_of(input));
  if (!reply) {
    return;
  }
  if (publishes) {
    trial.expect_equal(input.at("root"), reply->at("root"), "gives the wrong root");
    return;
  }
  const std::string facts = facts_of(reply->at("prototypes"));
  if (input.contains("facts")) {
    trial.expect_equal(input.at("facts"), facts, "gives the wrong facts");
  } else {
    trial.expect_equal(input.at("facts_sha256"), to_hex(as_bytes(sha256(facts))),
                       "gives the wrong facts");
  }
}

// The members that the knowledge base's block reaches through a tunnel, which ends with their slot.
std::vector<std::string> mutable_members(const Json& listing, const KnowledgeBase& expressions) {
  std::map<std::string, const Json*> blocks;
  for (const Json& block : listing.at("blocks")) {
    blocks[block.at("cid")] = &block;
  }
  std::vector<std::string> members;
  for (const Json& link : blocks.at(listing.at("kb"))->at("links")) {
    const std::string data = blocks.at(link.at("cid"))->at("data");
    if (data.starts_with("/ipns/")) {
      members.push_back(expressions.at(std::stoul(data.substr(data.rfind('/') + 1)) - 1).id);
    }
  }
  return members;
}

struct Reader {
  Result<Vectors> operator()(const std::string& file) const {
    if (file == "generators.json" || file.ends_with("/generators.json")) {
      return read_data_sets(file);
    }
    for (const std::string_view ending : {".facts.txt", ".blocks.json"}) {
      const std::string stem = file.substr(0, file.size() - std::min(file.size(), ending.size()));
      if (file.ends_with(ending) && access((stem + ".txt").c_str(), F_OK) == 0) {
        return read_example(file, stem);
      }
    }
    return Vectors();
  }

  Result<Vectors> read_example(const std::string& file, const std::string& stem) const {
    const std::string name = stem.substr(stem.rfind('/') + 1);
    ASSAY_ASSIGN(const std::string text, read_text_file(stem + ".txt"));
    ASSAY_ASSIGN(std::string answer, read_text_file(file));
    const Import import = read_import(text);
    if (import.flaw) {
      return fail({.message = "it has " + *import.flaw, .file = stem + ".txt"});
    }
    if (file.ends_with(".facts.txt")) {
      std::erase(answer, '\r');
      return Vectors{{{"vectors/" + name + "/fixpoint", "The facts of " + name, fixpoint_clause},
                      {{"args", fixpoint_args(text)}, {"facts", answer}},
                      {"proto.fixpoint"}}};
    }
    ASSAY_ASSIGN(const Json listing, parse_json(answer));
    const Json args = {{"text", text},
                       {"peer", listing.at("peer")},
                       {"name", listing.at("kbName")},
                       {"mutable_members", mutable_members(listing, import.expressions)}};
    return Vectors{{{"vectors/" + name + "/publish", "The root of " + name, mapping_clause},
                    {{"args", args}, {"root", listing.at("root")}},
                    {"proto.publish"}}};
  }

  Result<Vectors> read_data_sets(const std::string& file) const {
    ASSAY_ASSIGN(const std::string text, read_text_file(file));
    ASSAY_ASSIGN(const Json entries, parse_json(text));
    Vectors vectors;
    for (const Json& entry : entries) {
      if (!entry.contains("factsSha256")) {
        continue;  // Some other file of this name.
      }
      const std::string set = entry.at("set");  // Such as "propline(10)".
      const std::string shape = set.substr(0, set.find('('));
      const auto size = std::stoul(set.substr(shape.size() + 1));
      const unsigned percent = entry.at("pct");
      const Json recipe = {{"shape", shape}, {"size", size}, {"mutable_percent", percent}};
      const std::string id = fmt::format("vectors/{}-{}/", shape, size);
      const bool large = entry.at("expressions") > kSmallSetMax;
      vectors.push_back({{fmt::format("{}publish-{}", id, percent),
                          fmt::format("The root of {}, {} % mutable", set, percent), mapping_clause,
                          Level::must, large},
                         {{"recipe", recipe}, {"root", entry.at("root")}},
                         {"proto.publish"}});
      if (percent == 0) {
        vectors.push_back(
            {{id + "fixpoint", "The facts of " + set, fixpoint_clause, Level::must, large},
             {{"recipe", recipe}, {"facts_sha256", entry.at("factsSha256")}},
             {"proto.fixpoint"}});
      }
    }
    return vectors;
  }

  Clause fixpoint_clause;
  Clause mapping_clause;
};

}  // namespace

void define_vectors(Suite& suite, const Clause& fixpoint_clause, const Clause& mapping_clause) {
  suite.vectors(Reader{fixpoint_clause, mapping_clause}, {.judge = judge_vector});
}

}  // namespace assay::conformance::prototypes
