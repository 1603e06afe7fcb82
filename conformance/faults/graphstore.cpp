#include <absl/strings/str_replace.h>

#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<Json> with(Json args, const std::string& key, Json value, Reference reference) {
  args[key] = std::move(value);
  return reference(args);
}

Result<Json> with_status(const Json& args, Reference reference, int right, int wrong) {
  ASSAY_ASSIGN(Json reply, reference(args));
  if (reply.at("status") == right) {
    reply["status"] = wrong;
  }
  return reply;
}

Result<Json> put_merges(const Json& args, Reference reference) {
  return args.at("method") == "PUT" ? with(args, "method", "POST", reference) : reference(args);
}

Result<Json> post_replaces(const Json& args, Reference reference) {
  return args.at("method") == "POST" ? with(args, "method", "PUT", reference) : reference(args);
}

Result<Json> never_say_created(const Json& args, Reference reference) {
  return with_status(args, reference, 201, 200);
}

Result<Json> crash_on_bad_syntax(const Json& args, Reference reference) {
  return with_status(args, reference, 400, 500);
}

Result<Json> pretend_to_delete(const Json& args, Reference reference) {
  return with_status(args, reference, 405, 204);
}

Result<Json> decode_twice(const Json& args, Reference reference) {
  return with(args, "query",
              absl::StrReplaceAll(args.at("query").get<std::string>(), {{"%25", "%"}}), reference);
}

Result<Json> drop_tags(const Json& args, Reference reference) {
  return with(args, "body",
              absl::StrReplaceAll(args.at("body").get<std::string>(), {{"\"@fr", "\""}}),
              reference);
}

Result<Json> weaken_etag(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  reply["headers"]["etag"] = "W/" + reply["headers"].value("etag", "");
  return reply;
}

const SeededFault kPut("graphstore/put-merges", "Keeps a graph's old triples on PUT",
                       "graphstore.request", put_merges);
const SeededFault kPost("graphstore/post-replaces", "Drops a graph's old triples on POST",
                        "graphstore.request", post_replaces);
const SeededFault kCreated("graphstore/never-201", "Answers 200 when it creates a graph",
                           "graphstore.request", never_say_created);
const SeededFault kSyntax("graphstore/500-for-bad-input", "Blames itself for a bad request",
                          "graphstore.request", crash_on_bad_syntax);
const SeededFault kDelete("graphstore/pretends-to-delete",
                          "Says that it deleted a graph that it keeps", "graphstore.request",
                          pretend_to_delete);
const SeededFault kDecoding("graphstore/decodes-twice", "Percent-decodes a graph's name twice",
                            "graphstore.request", decode_twice);
const SeededFault kTags("graphstore/drops-language-tags", "Stores a tagged string as a plain one",
                        "graphstore.request", drop_tags);
const SeededFault kEtag("graphstore/weak-etag", "Gives a version an ETag that is not its digest",
                        "graphstore.ontonode", weaken_etag);

}  // namespace
}  // namespace assay::conformance
