#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<Json> canonicalize_each(const Json& args) {
  Json request = args;
  Json outputs = Json::array();
  for (const Json& nquads : args.at("nquads")) {
    request["nquads"] = nquads;
    ASSAY_ASSIGN(const Json ok, run_reference("rdf.canonicalize", request));
    outputs.push_back(ok.at("nquads"));
  }
  return Json{{"nquads", std::move(outputs)}};
}

const OperationRegistration kEach(
    "rdf.canonicalize_each", canonicalize_each,
    {.summary = "For benchmarks: `rdf.canonicalize` on many small documents in one request.",
     .args = "as for `rdf.canonicalize`, but `nquads` is an array of documents",
     .ok = "`nquads`: an array of their canonical forms, in the same order"});

}  // namespace
}  // namespace assay::conformance
