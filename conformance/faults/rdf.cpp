#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "conformance/operation.hpp"
#include "conformance/oracles/rdf_reader.hpp"

// Seeded faults of the suites `rdf` and `jsonld`. Most have been seen in a real library.
namespace assay::conformance {
namespace {

using oracle::kRdf;
using oracle::kXsd;
using oracle::Quad;
using Replacements = std::initializer_list<std::pair<absl::string_view, absl::string_view>>;
using Lines = std::vector<std::string>;

Json replaced(Json holder, const char* key, Replacements replacements) {
  if (holder.contains(key)) {
    holder[key] = absl::StrReplaceAll(holder[key].get<std::string>(), replacements);
  }
  return holder;
}

Result<Json> replaced_in_reply(const Result<Json>& reply, const char* key, Replacements with) {
  return reply ? replaced(*reply, key, with) : reply;
}

Result<Json> with_lines(Result<Json> reply, const std::function<void(Lines&)>& change) {
  if (reply) {
    Lines lines = absl::StrSplit(reply->at("nquads").get<std::string>(), '\n', absl::SkipEmpty());
    change(lines);
    (*reply)["nquads"] = absl::StrJoin(lines, "\n") + (lines.empty() ? "" : "\n");
  }
  return reply;
}

Result<Json> with_quads(Result<Json> reply, void (*change)(Quad&)) {
  if (reply) {
    ASSAY_ASSIGN(oracle::Quads quads, oracle::read_nquads(reply->at("nquads").get<std::string>()));
    std::ranges::for_each(quads, change);
    (*reply)["nquads"] = oracle::write_nquads(quads);
  }
  return reply;
}

Result<Json> sorted_as(Result<Json> reply, Replacements key) {
  return with_lines(std::move(reply), [&](Lines& lines) {
    std::ranges::stable_sort(lines, {}, [&](auto& line) { return absl::StrReplaceAll(line, key); });
  });
}

// In UTF-8, these lead the characters from U+E000 to U+FFFF.
Result<Json> sort_by_utf16(const Json& args, Reference reference) {
  return sorted_as(reference(args), {{"\xEE", "\xFE"}, {"\xEF", "\xFF"}});
}

Result<Json> sort_labels_as_numbers(const Json& args, Reference reference) {
  return sorted_as(reference(args), {{"c14n10", "c14n:0"}});
}

Result<Json> keep_duplicates(const Json& args, Reference reference) {
  ASSAY_ASSIGN(const oracle::Quads quads,
               oracle::read_nquads(args.at("nquads").get<std::string>()));
  return with_lines(reference(args), [&](Lines& lines) {
    if (lines.size() < quads.size()) {
      lines.push_back(lines.back());
    }
  });
}

Result<Json> ignore_hash(const Json& args, Reference reference) {
  return reference(replaced(args, "hash", {{"384", "256"}}));
}

// Labels nodes in the order in which it meets them, unless the dataset is hard enough to refuse.
Result<Json> label_by_appearance(const Json& args, Reference reference) {
  ASSAY_ASSIGN(Json reply, reference(args));
  ASSAY_ASSIGN(const oracle::Quads quads,
               oracle::read_nquads(args.at("nquads").get<std::string>()));
  oracle::Labels labels;
  for (const std::string& label : oracle::blank_labels(quads)) {
    labels.emplace(label, "c14n" + std::to_string(labels.size()));
  }
  reply["nquads"] = oracle::write_sorted_nquads(oracle::relabel(quads, labels));
  return reply;
}

Result<Json> refuse_comments(const Json& args, Reference reference) {
  if (args.at("nquads").get<std::string>().find("\n#") != std::string::npos) {
    return fail(Errc::bad_syntax, "invalid quad");
  }
  return reference(args);
}

Result<Json> stop_at_error(const Json& args, Reference reference) {
  const Result<Json> reply = reference(args);
  return reply ? reply : Json{{"nquads", ""}};
}

Result<Json> ignore_base_query(const Json& args, Reference reference) {
  Json changed = args;
  if (const std::string base = args.value("base", ""); !base.empty()) {
    changed["base"] = base.substr(0, base.find('?'));
  }
  return reference(changed);
}

void trim_integer(Quad& quad) {
  if (quad.object.datatype == kXsd + "integer" && quad.object.value.size() > 1) {
    quad.object.value.erase(0, quad.object.value.find_first_not_of("+0"));
  }
}

void drop_blank_graph(Quad& quad) {
  quad.graph = quad.graph.is_blank() ? oracle::Term() : quad.graph;
}

void drop_language(Quad& quad) {
  quad.object.language.clear();
}

void pad_negative_exponent(Quad& quad) {
  if (quad.object.datatype == kXsd + "double") {
    absl::StrReplaceAll({{"E-", "E-0"}}, &quad.object.value);
  }
}

void space_json(Quad& quad) {
  if (quad.object.datatype == kRdf + "JSON") {
    absl::StrReplaceAll({{"\":", "\": "}}, &quad.object.value);
  }
}

template <void (*kChange)(Quad&)>
Result<Json> changing_quads(const Json& args, Reference reference) {
  return with_quads(reference(args), kChange);
}

// Wrappers that replace text in the request or in the reply.
Result<Json> raw_tab(const Json& args, Reference reference) {
  return replaced_in_reply(reference(args), "nquads", {{"\\\\", "\\\\"}, {"\\t", "\t"}});
}
Result<Json> lower_case_hex(const Json& args, Reference reference) {
  return replaced_in_reply(reference(args), "nquads",
                           {{"\\u007F", "\\u007f"}, {"\\u001F", "\\u001f"}});
}
Result<Json> unescape_twice(const Json& args, Reference reference) {
  return reference(replaced(args, "text", {{"\\\\n", "\\n"}, {"\\\\t", "\\t"}, {"\\\\u", "\\u"}}));
}
Result<Json> keep_long_escapes(const Json& args, Reference reference) {
  return reference(replaced(args, "text", {{"\\\\", "\\\\"}, {"\\U", "\\\\U"}}));
}
Result<Json> fold_label_case(const Json& args, Reference reference) {
  return reference(replaced(args, "text", {{"_:B", "_:b"}}));
}
Result<Json> translate_line_ends(const Json& args, Reference reference) {
  return reference(replaced(args, "text", {{"\r", "\n"}}));
}
Result<Json> keep_name_escapes(const Json& args, Reference reference) {
  return reference(replaced(args, "text", {{"\\/", "%5C\\/"}}));
}
Result<Json> leave_backslashes(const Json& args, Reference reference) {
  return replaced_in_reply(reference(args), "text", {{"\\\\", "\\"}});
}
Result<Json> fraction_makes_double(const Json& args, Reference reference) {
  return reference(replaced(args, "document",
                            {{".0,", ".01,"}, {".0}", ".01}"}, {".0]", ".01]"}, {".00", ".01"}}));
}
Result<Json> propagate_types(const Json& args, Reference reference) {
  return reference(
      replaced(args, "document",
               {{R"("urn:T", "@context": {")", R"("urn:T", "@context": {"@propagate": true, ")"}}));
}
Result<Json> ignore_null_context(const Json& args, Reference reference) {
  return reference(replaced(args, "document", {{R"("@context": [null, )", R"("@context": [)"}}));
}
Result<Json> list_as_set(const Json& args, Reference reference) {
  return reference(
      replaced(args, "document", {{R"("@container": "@list")", R"("@container": "@set")"}}));
}
Result<Json> ignore_reverse(const Json& args, Reference reference) {
  return reference(replaced(args, "document", {{R"({"@reverse": ")", R"({"@id": ")"}}));
}
Result<Json> ignore_included(const Json& args, Reference reference) {
  return reference(replaced(args, "document", {{R"("@included":)", R"("@ignored":)"}}));
}
Result<Json> ignore_protection(const Json& args, Reference reference) {
  return reference(
      replaced(args, "document", {{R"("@protected": true)", R"("@protected": false)"}}));
}
Result<Json> drop_false(const Json& args, Reference reference) {
  return reference(replaced(args, "document",
                            {{R"("@value": false)", R"("@value": null)"},
                             {R"("@value": "")", R"("@value": null)"},
                             {R"("@value": 0,)", R"("@value": null,)"}}));
}

const SeededFault kFaults[] = {
    {"rdf/sorts-by-utf16", "Sorts lines by UTF-16 code units", "rdf.canonicalize", sort_by_utf16},
    {"rdf/sorts-labels-as-numbers", "Puts c14n10 after c14n9", "rdf.canonicalize",
     sort_labels_as_numbers},
    {"rdf/keeps-duplicates", "Writes a repeated quad twice", "rdf.canonicalize", keep_duplicates},
    {"rdf/ignores-sha384", "Always labels by SHA-256", "rdf.canonicalize", ignore_hash},
    {"rdf/labels-by-appearance", "Labels blank nodes in the order of the input", "rdf.canonicalize",
     label_by_appearance},
    {"rdf/refuses-comments", "Refuses a comment line", "rdf.canonicalize", refuse_comments},
    {"rdf/raw-tab", "Does not escape a tab", "rdf.canonicalize", raw_tab},
    {"rdf/lower-case-hex", "Writes escapes in lower case", "rdf.canonicalize", lower_case_hex},
    {"rdf/unescapes-twice", "Reads an escaped backslash and an n as a line feed", "rdf.read_*",
     unescape_twice},
    {"rdf/keeps-long-escapes", "Knows no escape of eight digits", "rdf.read_*", keep_long_escapes},
    {"rdf/folds-label-case", "Takes _:B1 for _:b1", "rdf.read_*", fold_label_case},
    {"rdf/translates-line-ends", "Reads a carriage return in a long string as a line feed",
     "rdf.read_t*", translate_line_ends},
    {"rdf/keeps-name-escapes", "Keeps the backslash of an escape in a prefixed name", "rdf.read_t*",
     keep_name_escapes},
    {"rdf/ignores-base-query", "Drops the query of the base", "rdf.read_t*", ignore_base_query},
    {"rdf/trims-integers", "Rewrites the lexical form of an integer", "rdf.read_*",
     changing_quads<trim_integer>},
    {"rdf/drops-blank-graphs", "Reads a graph with a blank name into the default graph",
     "rdf.read_trig", changing_quads<drop_blank_graph>},
    {"rdf/hides-errors", "Gives no quads, and no error, for invalid text", "rdf.read_nquads",
     stop_at_error},
    {"rdf/leaves-backslashes", "Writes a backslash with no escape", "rdf.write_turtle",
     leave_backslashes},
    {"jsonld/pads-exponents", "Writes 0.97 as 9.7E-01", "jsonld.to_rdf",
     changing_quads<pad_negative_exponent>},
    {"jsonld/fraction-makes-double", "Takes 42.0 for a double", "jsonld.to_rdf",
     fraction_makes_double},
    {"jsonld/spaces-json", "Writes JSON literals with spaces", "jsonld.to_rdf",
     changing_quads<space_json>},
    {"jsonld/drops-language", "Drops language tags", "jsonld.to_rdf",
     changing_quads<drop_language>},
    {"jsonld/drops-blank-graphs", "Puts a graph with a blank name into the default graph",
     "jsonld.to_rdf", changing_quads<drop_blank_graph>},
    {"jsonld/drops-falsy-values", "Drops false, zero and the empty string", "jsonld.to_rdf",
     drop_false},
    {"jsonld/propagates-types", "Lets a type-scoped context reach nested nodes", "jsonld.to_rdf",
     propagate_types},
    {"jsonld/ignores-null-context", "Keeps the active context past a null", "jsonld.to_rdf",
     ignore_null_context},
    {"jsonld/list-as-set", "Takes a list container for a set", "jsonld.to_rdf", list_as_set},
    {"jsonld/ignores-reverse", "Takes a reverse term for a forward one", "jsonld.to_rdf",
     ignore_reverse},
    {"jsonld/ignores-included", "Drops @included", "jsonld.to_rdf", ignore_included},
    {"jsonld/ignores-protection", "Lets a protected term be changed", "jsonld.to_rdf",
     ignore_protection},
    {"jsonld/ignores-base-query", "Drops the query of the base", "jsonld.to_rdf",
     ignore_base_query},
};

}  // namespace
}  // namespace assay::conformance
