#include "datasets/rdf.hpp"

#include <fmt/core.h>

#include <array>
#include <numeric>
#include <string_view>

#include "datasets/java_random.hpp"
#include "datasets/registry.hpp"

namespace assay::datasets {
namespace {

constexpr std::string_view kRdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
constexpr std::string_view kLink = "<http://example.org/link>";

std::string rdf(std::string_view name) {
  return fmt::format("<{}{}>", kRdf, name);
}

std::string schema(std::string_view name) {
  return fmt::format("<http://schema.org/{}>", name);
}

std::string typed(std::string_view form, std::string_view type) {
  return fmt::format("\"{}\"^^<http://www.w3.org/2001/XMLSchema#{}>", form, type);
}

void add(std::string& text, std::string_view subject, std::string_view predicate,
         std::string_view object, std::string_view graph = "") {
  for (const std::string_view term : {subject, predicate, object, graph}) {
    text.append(term).append(term.empty() ? "" : " ");
  }
  text += ".\n";
}

// Each draw is a statement of its own, because C++ leaves the order of arguments open.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : random_(seed) {}

  std::uint32_t below(std::uint64_t bound) { return random_.below(bound); }

  std::string word() {
    constexpr std::string_view kConsonants = "bdfgklmnprstvz";
    constexpr std::array<std::string_view, 6> kVowels = {"a", "e", "i", "o", "u", "é"};
    std::string text;
    for (std::uint32_t syllables = 2 + below(3); syllables > 0; --syllables) {
      text += kConsonants[below(kConsonants.size())];
      text += kVowels[below(kVowels.size())];
    }
    return text;
  }

  // A literal.
  std::string words(int count) {
    std::string text = word();
    while (--count > 0) {
      text += " " + word();
    }
    return '"' + text + '"';
  }

  std::string date() {
    const std::uint32_t day = below(std::uint64_t{80} * 12 * 28);
    return fmt::format("{}-{:02}-{:02}", 1940 + day / (12 * 28), 1 + day / 28 % 12, 1 + day % 28);
  }

  // The numbers below `count`, shuffled.
  std::vector<std::uint32_t> order(std::uint64_t count) {
    std::vector<std::uint32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    for (; count > 1; --count) {
      std::swap(numbers[count - 1], numbers[below(count)]);
    }
    return numbers;
  }

  std::vector<std::string> blank_nodes(std::uint64_t count) {
    std::vector<std::string> labels;
    for (const std::uint32_t number : order(count)) {
      labels.push_back(fmt::format("_:b{}", number));
    }
    return labels;
  }

 private:
  JavaRandom random_;
};

// Generators write whole records, of which the last may be too much.
void drop_last_lines(std::string& text, std::uint64_t count) {
  for (; count > 0; --count) {
    text.resize(text.rfind('\n', text.size() - 2) + 1);
  }
}

std::string message(std::uint64_t number, Draws& draws) {
  const auto node = [&](char role) { return fmt::format("_:{}{}", role, number); };
  const auto credentials = [](std::string_view name) {
    return fmt::format("<https://www.w3.org/2018/credentials#{}>", name);
  };
  const auto security = [](std::string_view name) {
    return fmt::format("<https://w3id.org/security#{}>", name);
  };
  const std::string credential = node('c');
  const std::string holder = node('h');
  const std::string proof = node('p');
  const std::string graph = node('g');
  const std::uint32_t issuer = draws.below(100);
  const std::string time = typed(draws.date() + "T12:00:00Z", "dateTime");
  std::string text;
  add(text, credential, rdf("type"), credentials("VerifiableCredential"));
  add(text, credential, credentials("issuer"), fmt::format("<did:example:{}>", issuer));
  add(text, credential, credentials("validFrom"), time);
  add(text, credential, credentials("credentialSubject"), holder);
  add(text, holder, schema("name"), draws.words(2));
  add(text, holder, schema("birthDate"), typed(draws.date(), "date"));
  add(text, holder, schema("alumniOf"), draws.words(3) + "@en");
  add(text, credential, security("proof"), graph);
  add(text, proof, rdf("type"), security("DataIntegrityProof"), graph);
  add(text, proof, "<http://purl.org/dc/terms/created>", time, graph);
  add(text, proof, security("verificationMethod"), fmt::format("<did:example:{}#key>", issuer),
      graph);
  add(text, proof, security("proofPurpose"), security("assertionMethod"), graph);
  return text;
}

}  // namespace

std::string ground_quads(std::uint64_t quad_count, std::uint64_t seed) {
  constexpr std::uint64_t kRecordQuads = 8;
  const std::uint64_t count = (quad_count + kRecordQuads - 1) / kRecordQuads;
  const auto person = [](std::uint32_t id) { return fmt::format("<http://example.org/p/{}>", id); };
  Draws draws(seed);
  std::string text;
  text.reserve(quad_count * 100);
  for (const std::uint32_t id : draws.order(count)) {
    const std::string subject = person(id);
    add(text, subject, rdf("type"), schema("Person"));
    add(text, subject, schema("name"), draws.words(2));
    add(text, subject, schema("birthDate"), typed(draws.date(), "date"));
    add(text, subject, schema("email"), fmt::format("<mailto:{}@example.org>", draws.word()));
    add(text, subject, schema("description"), draws.words(4) + "@en");
    add(text, subject, schema("knows"), person(draws.below(count)));
    for (const char* graph : {"<urn:graph:work>", "<urn:graph:home>"}) {
      add(text, subject, schema("follows"), person(draws.below(count)), graph);
    }
  }
  drop_last_lines(text, count * kRecordQuads - quad_count);
  return text;
}

std::string blank_trees(std::uint64_t quad_count, std::uint64_t seed) {
  constexpr std::uint64_t kNodeQuads = 5;
  constexpr std::uint64_t kTreeNodes = 20;
  Draws draws(seed);
  const std::vector<std::string> nodes =
      draws.blank_nodes((quad_count + kNodeQuads - 1) / kNodeQuads);
  std::string text;
  for (std::uint64_t index = 0; index < nodes.size(); ++index) {
    const std::uint64_t place = index % kTreeNodes;
    const std::string parent = place == 0 ? fmt::format("<http://example.org/{}>", index)
                                          : nodes[index - place + draws.below(place)];
    add(text, parent, schema("hasPart"), nodes[index]);
    add(text, nodes[index], rdf("type"), schema("CreativeWork"));
    add(text, nodes[index], schema("name"), draws.words(2));
    add(text, nodes[index], schema("dateCreated"), typed(draws.date(), "date"));
    add(text, nodes[index], schema("position"), typed(std::to_string(place), "integer"));
  }
  drop_last_lines(text, nodes.size() * kNodeQuads - quad_count);
  return text;
}

std::string twins(std::uint64_t node_count, std::uint64_t seed) {
  std::string text;
  for (const std::string& node : Draws(seed).blank_nodes(node_count)) {
    add(text, "<http://example.org/parent>", kLink, node);
    add(text, node, schema("name"), "\"twin\"");
  }
  return text;
}

std::vector<std::string> messages(std::uint64_t message_count, std::uint64_t seed) {
  Draws draws(seed);
  std::vector<std::string> texts;
  while (texts.size() < message_count) {
    texts.push_back(message(texts.size(), draws));
  }
  return texts;
}

std::string clique(std::uint64_t node_count, std::uint64_t seed) {
  const std::vector<std::string> nodes = Draws(seed).blank_nodes(node_count);
  std::string text;
  for (const std::string& from : nodes) {
    for (const std::string& to : nodes) {
      if (from != to) {
        add(text, from, kLink, to);
      }
    }
  }
  return text;
}

std::string grid(std::uint64_t side, std::uint64_t seed) {
  const std::vector<std::string> nodes = Draws(seed).blank_nodes(side * side);
  std::string text;
  for (std::uint64_t index = 0; index < nodes.size(); ++index) {
    if ((index + 1) % side != 0) {
      add(text, nodes[index], kLink, nodes[index + 1]);
    }
    if (index + side < nodes.size()) {
      add(text, nodes[index], kLink, nodes[index + side]);
    }
  }
  return text;
}

std::string list_of_zeros(std::uint64_t length, std::uint64_t seed) {
  std::vector<std::string> cells = Draws(seed).blank_nodes(length);
  cells.push_back(rdf("nil"));
  std::string text;
  add(text, "<http://example.org/owner>", kLink, cells.front());
  for (std::uint64_t index = 0; index < length; ++index) {
    add(text, cells[index], rdf("first"), typed("0", "integer"));
    add(text, cells[index], rdf("rest"), cells[index + 1]);
  }
  return text;
}

namespace {

// No two messages share a label, so together they are one document too.
std::string messages_apart(std::uint64_t message_count, std::uint64_t seed) {
  std::string text;
  for (const std::string& one : messages(message_count, seed)) {
    text.append(text.empty() ? "" : "\n").append(one);
  }
  return text;
}

template <std::string (*Make)(std::uint64_t, std::uint64_t)>
Result<Generated> run(const Request& request) {
  if (request.mutable_percent) {
    return fail(Errc::invalid, "--mutable applies only to prototype data sets");
  }
  if (request.format.value_or("nquads") != "nquads") {
    return fail(Errc::invalid, "RDF data sets come as nquads; `assay rdf convert` writes the rest");
  }
  return Generated{Make(request.size, request.seed)};
}

const Generator kGround("ground", "RDF: N quads with no blank nodes", 50'000'000,
                        run<ground_quads>);
const Generator kTrees("trees", "RDF: N quads, with N/5 blank nodes in trees", 20'000'000,
                       run<blank_trees>);
const Generator kTwins("twins", "RDF: N blank nodes that nothing tells apart", 10'000'000,
                       run<twins>);
const Generator kMessages("messages", "RDF: N credentials of 12 quads, an empty line between them",
                          1'000'000, run<messages_apart>);
const Generator kClique("clique", "RDF: N blank nodes that all link to one another", 1000,
                        run<clique>);
const Generator kGrid("grid", "RDF: N by N blank nodes, linked across and down", 1000, run<grid>);
const Generator kList("list", "RDF: a list of N zeros", 1'000'000, run<list_of_zeros>);

}  // namespace
}  // namespace assay::datasets
