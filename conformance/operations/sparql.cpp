#include "assay/rdf/nquads.hpp"
#include "assay/rdf/sparql/results.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

namespace sparql = rdf::sparql;

Result<Json> select(const Json& args) {
  ASSAY_ASSIGN(const rdf::Dataset dataset, rdf::read_nquads(args.at("nquads").get<std::string>()));
  ASSAY_ASSIGN(const sparql::Query query,
               sparql::Query::parse(args.at("query").get<std::string>()));
  ASSAY_ASSIGN(const sparql::Answer answer, query.evaluate(*sparql::source_of(dataset)));
  ASSAY_ASSIGN(std::string csv, write_answer(answer, "csv"));
  return Json{{"csv", std::move(csv)}};
}

const OperationRegistration kSelect(
    "sparql.select", select,
    {"Answers a SELECT query. Only benchmarks ask it, and `elapsed_ns` should leave out loading.",
     "`nquads`, `query`", "`csv`: the solutions in the SPARQL 1.1 CSV results format"});

}  // namespace
}  // namespace assay::conformance
