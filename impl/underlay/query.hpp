#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/underlay/uri.hpp"

// Queries and their solutions. Every term here is spelled as in N-Quads, and a blank node is a
// variable.
namespace assay::underlay {

using Triple = std::array<std::string, 3>;

// One graph typed ul:Query. Message::queries() reads them, and pose() writes one.
struct Query {
  Uri uri;  // Of the graph.
  std::vector<Triple> patterns;
  // Those of the patterns, once each, such as "_:c14n0". They are the columns of its solutions.
  std::vector<std::string> variables;
  std::vector<std::string> index;  // Its ul:index variables.
};

// The variables of `patterns`, in order of first use.
std::vector<std::string> variables_of(std::span<const Triple> patterns);

struct QueryLimits {
  std::uint64_t results_max = 10'000;
  // A step is one index lookup or one quad read.
  std::uint64_t work_max = 50'000'000;
};

// Whether solutions are all that there are, and if not, why.
enum class Outcome { complete, result_limit, work_limit, peers_missing };

// "complete", "result-limit", "work-limit" or "peers-missing".
std::string_view name_of(Outcome outcome);

// A table of values for variables. Each row cites the quads that it came from.
class Solutions {
 public:
  // A quad of a message that cite() has numbered.
  struct Citation {
    std::uint32_t message = 0;
    std::uint32_t quad = 0;
  };

  Solutions() = default;
  explicit Solutions(std::vector<std::string> variables) : variables_(std::move(variables)) {}

  const std::vector<std::string>& variables() const { return variables_; }
  std::size_t size() const { return citation_ends_.size(); }
  // Lasts until a row is added.
  std::string_view value(std::size_t row, std::size_t column) const;
  std::vector<std::string_view> values(std::size_t row) const;
  // In order, once each. An implied triple cites nothing.
  std::vector<Uri> sources(std::size_t row) const;

  Outcome outcome() const { return outcome_; }
  // Records that rows may be missing. The first reason stays, and Outcome::complete is none.
  void cut_short(Outcome reason) { outcome_ = outcome_ == Outcome::complete ? reason : outcome_; }

  void add(std::span<const std::string_view> values, std::span<const Uri> sources);
  // The same without a CID for each source: cite() numbers a message for use in citations.
  void add_cited(std::span<const std::string_view> values, std::span<const Citation> citations);
  std::uint32_t cite(const ipfs::Cid& message);
  // By the spellings of the values, column after column. Equal rows keep their order.
  void sort();

 private:
  std::span<const Citation> citations(std::size_t row) const;

  std::vector<std::string> variables_;
  std::string text_;
  std::vector<std::size_t> value_ends_;
  std::vector<ipfs::Cid> messages_;
  std::map<ipfs::Cid, std::uint32_t> message_numbers_;
  std::vector<Citation> citations_;
  std::vector<std::size_t> citation_ends_;
  Outcome outcome_ = Outcome::complete;
};

}  // namespace assay::underlay
