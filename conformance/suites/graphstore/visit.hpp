#pragma once

#include <initializer_list>
#include <map>
#include <set>
#include <string>

#include "conformance/oracles/rdf_model.hpp"
#include "conformance/suite.hpp"

namespace assay::conformance::graphstore {

using Headers = std::map<std::string, std::string>;

struct Request {
  std::string method;
  std::string query;
  Headers headers;
  std::string body;
  std::string route;  // Of an Ontonode, if not its Graph Store.
};

struct Answer {
  int status = 0;
  Headers headers;
  std::string body;

  std::string header(const std::string& name) const;
  std::string media_type() const;
};

// One trial's dealings with a server. It writes only to graphs with new random names, and deletes
// them afterwards where it may. Whatever gives the trial its verdict also ends the visit.
class Visit {
 public:
  Visit(Trial& trial, std::string operation) : trial_(trial), operation_(std::move(operation)) {}

  // The query that names one of this visit's graphs, whose IRI ends with `suffix`.
  std::string graph(const std::string& suffix = "") const;
  static std::string query_for(const std::string& iri);
  std::string iri(const std::string& suffix = "") const { return stem_ + suffix; }

  // Skips the trial if the server is busy, bars us or has only promised to act.
  Answer send(const Request& request);
  Answer write(const std::string& method, const std::string& query, const std::string& turtle);
  // A PUT that other checks build on. The case that is about PUT judges its status.
  Answer store(const std::string& query, const std::string& turtle);
  Answer get(const std::string& query) { return send({"GET", query, {{"Accept", "text/turtle"}}}); }

  void require(bool holds, Finding finding);
  void require_status(const Answer& answer, std::initializer_list<int> allowed,
                      const std::string& what, const Clause& clause);
  // Reads Turtle or N-Triples.
  oracle::Quads triples_of(const Answer& answer, const Clause& clause);
  void require_graph(const std::string& query, const oracle::Quads& expected, std::string cause,
                     const Clause& clause);
  [[noreturn]] void skip(std::string reason);
  Trial& trial() { return trial_; }

  using Script = void (*)(const Json& input, Visit& visit);
  static Law law(const std::string& operation, Script script);

 private:
  struct Over {};

  static std::string new_stem();

  Trial& trial_;
  std::string operation_;
  std::string stem_ = new_stem();
  std::set<std::string> written_;
};

// Inputs are {"first", "second"}: lists of lines of N-Triples, in which no two blank nodes meet.
Generator two_graphs();
std::string text_of(const Json& lines);
oracle::Quads graph_of(const Json& lines);
std::string percent_encoded(const std::string& text);

void add_ontonode_cases(Suite& suite);

}  // namespace assay::conformance::graphstore
