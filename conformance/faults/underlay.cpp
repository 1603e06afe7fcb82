#include "conformance/oracles/underlay.hpp"

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "conformance/operation.hpp"
#include "conformance/oracles/rdf_reader.hpp"

// Seeded faults of the suite `underlay`.
namespace assay::conformance {
namespace {

using oracle::kProv;
using oracle::kUl;
using oracle::Quad;
using oracle::Quads;
using oracle::Term;

// Lets `change` edit the quads of the N-Quads at `key`.
Result<Json> edited(Result<Json> holder, const char* key,
                    const std::function<void(Quads&)>& change) {
  if (holder) {
    ASSAY_ASSIGN(Quads quads,
                 oracle::read_nquads(holder->at(key).get<std::string>(), {.generalized = true}));
    change(quads);
    (*holder)[key] = oracle::write_nquads(quads);
  }
  return holder;
}

Result<Json> without(const Result<Json>& holder, const char* key, const std::string& predicate) {
  return edited(holder, key, [&](Quads& quads) {
    std::erase_if(quads, [&](const Quad& quad) { return quad.predicate.value == predicate; });
  });
}

Result<Json> replaced(Result<Json> holder, const char* key, const std::string& old_text,
                      const std::string& new_text) {
  if (holder) {
    (*holder)[key] =
        absl::StrReplaceAll(holder->at(key).get<std::string>(), {{old_text, new_text}});
  }
  return holder;
}

Result<Json> hash_one_more_line_feed(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  ASSAY_ASSIGN(const Json whole, run_reference("underlay.resolve", {{"nquads", args.at("nquads")},
                                                                    {"uri", reply.at("uri")}}));
  reply["uri"] = oracle::content_uri(whole.at("nquads").get<std::string>() + "\n");
  return reply;
}

Result<Json> keep_predicate_labels(const Json& args, Reference reference) {
  const auto skolemize = [](Quads& quads) {
    for (Quad& quad : quads) {
      if (quad.predicate.is_blank() && quad.graph.value != "g") {
        quad.predicate = Term::iri("urn:label:" + quad.predicate.value);
      }
    }
  };
  ASSAY_ASSIGN(const Json changed, edited(args, "nquads", skolemize));
  return reference(changed);
}

Result<Json> take_iri_graph_names(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json changed, replaced(args, "nquads", "<urn:g> .", "_:g ."));
  return reference(changed);
}

Result<Json> drop_the_default_graph_fragment(const Json& args, Reference reference) {
  return replaced(reference(args), "nquads", "#> .", "> .");
}

Result<Json> never_disintegrate(const Json& args, Reference reference) {
  Json changed = args;
  changed["steps"] = Json::array();
  std::ranges::copy_if(args.at("steps"), std::back_inserter(changed["steps"]),
                       [](const Json& step) { return step.contains("integrate"); });
  return reference(changed);
}

Result<Json> never_unpin(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  ASSAY_ASSIGN(const Json all, never_disintegrate(args, reference));
  reply["pinned"] = all.at("pinned");
  return reply;
}

Result<Json> count_quads_from_one(const Json& args, Reference reference) {
  return edited(reference(args), "answer", [](Quads& quads) {
    for (Quad& quad : quads) {
      if (std::string& uri = quad.object.value; quad.predicate.value == kProv + "wasDerivedFrom") {
        const std::size_t digits = uri.rfind('/') + 1;
        uri = uri.substr(0, digits) + std::to_string(std::stoul(uri.substr(digits)) + 1);
      }
    }
  });
}

Result<Json> ignore_the_index(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const Json asked,
               run_reference("underlay.identify", {{"nquads", args.at("query")}}));
  ASSAY_ASSIGN(const Json plain, without(args, "query", kUl + "index"));
  ASSAY_ASSIGN(const Json other,
               run_reference("underlay.identify", {{"nquads", plain.at("query")}}));
  return replaced(reference(plain), "answer", other.at("uri"), asked.at("uri"));
}

Result<Json> imply_no_members(const Json& args, Reference reference) {
  return edited(reference(args), "answer", [](Quads& quads) {
    std::set<Term> graphs;
    for (const Quad& quad : quads) {
      if (quad.predicate.value == kProv + "hadMember") {
        graphs.insert(quad.graph);
      }
    }
    std::erase_if(quads, [&](const Quad& quad) {
      return graphs.contains(quad.graph) || graphs.contains(quad.subject);
    });
  });
}

Result<Json> match_literals_by_value(const Json& args, Reference reference) {
  return replaced(reference(args), "answer", "\"01\"", "\"1\"");
}

Result<Json> hide_the_limit(const Json& args, Reference reference) {
  return replaced(reference(args), "answer", "\"result-limit\"", "\"complete\"");
}

Result<Json> ignore_wrong_sources(const Json& args, Reference reference) {
  const auto drop_absent = [](Quads& quads) {
    std::erase_if(quads, [](const Quad& quad) { return quad.object.value.ends_with("999"); });
  };
  ASSAY_ASSIGN(const Json changed, edited(args, "answer", drop_absent));
  return reference(changed);
}

// As if each read brought at most one item: what else a read completes is lost.
Result<Json> take_one_item_a_read(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  for (std::size_t index = 0; index < reply.at("lengths").size(); ++index) {
    Json& lengths = reply["lengths"][index];
    while (lengths.size() > args.at("arrivals").at(index).size() + 1) {
      lengths.erase(lengths.size() - 1);
    }
  }
  return reply;
}

const SeededFault kFraming("underlay/takes-one-item-a-read",
                           "Loses a CBOR item that arrives together with another",
                           "underlay.split_cbor", take_one_item_a_read);
const SeededFault kLineFeed("underlay/hashes-one-more-line-feed",
                            "Hashes the text with the line feed that a shell pipe adds",
                            "underlay.identify", hash_one_more_line_feed);
const SeededFault kPredicates("underlay/keeps-predicate-labels",
                              "Lets a blank predicate's label into the hash", "underlay.identify",
                              keep_predicate_labels);
const SeededFault kGraphNames("underlay/takes-iri-graph-names", "Accepts an IRI as a graph's name",
                              "underlay.identify", take_iri_graph_names);
const SeededFault kFragment("underlay/drops-the-empty-fragment",
                            "Names the default graph as the message itself", "underlay.integrate",
                            drop_the_default_graph_fragment);
const SeededFault kPins("underlay/never-unpins", "Leaves a disintegrated message pinned",
                        "underlay.integrate", never_unpin);
const SeededFault kStale("underlay/answers-from-removed-messages",
                         "Leaves a disintegrated message in its indexes", "underlay.query",
                         never_disintegrate);
const SeededFault kFromOne("underlay/counts-quads-from-one", "Cites the quad after the right one",
                           "underlay.query", count_quads_from_one);
const SeededFault kIndex("underlay/ignores-the-index", "Gives every result whatever ul:index says",
                         "underlay.query", ignore_the_index);
const SeededFault kMembers("underlay/implies-no-members", "Knows nothing of prov:hadMember",
                           "underlay.query", imply_no_members);
const SeededFault kValues("underlay/rewrites-literals",
                          "Stores the value of 01, and answers with 1", "underlay.query",
                          match_literals_by_value);
const SeededFault kLimit("underlay/hides-the-limit", "Calls an answer that was cut short complete",
                         "underlay.query", hide_the_limit);
const SeededFault kSources("underlay/ignores-absent-sources",
                           "Skips a citation of a quad that does not exist", "underlay.verify",
                           ignore_wrong_sources);

}  // namespace
}  // namespace assay::conformance
