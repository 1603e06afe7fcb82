#include "conformance/suites/jsonld/contexts.hpp"

#include "assay/base/hash.hpp"

namespace assay::conformance::jsonld_suite {
namespace {

// What a term would mean if a processor took it from the wrong context.
constexpr const char* kDecoy = "urn:wrong-context";

}  // namespace

Scope Scope::nested() const {
  Scope inner = *this;
  while (!inner.innermost().propagates) {
    inner.expired.push_back(inner.innermost().definitions);
    inner.frames.pop_back();
  }
  return inner;
}

bool Contexts::spelling(std::string_view name, unsigned percent) {
  const Focus focus = terms_.focus();
  return focus == Focus::layout ? terms_.risk(focus, name, percent)
                                : terms_.risk(focus, name, percent / 2);
}

void Contexts::draw_defaults(Frame& frame) {
  Draw& draw = terms_.draw;
  if (spelling("@vocab", 50)) {
    frame.vocabulary = draw.pick({"urn:", "http://example.org/", "", "http://example.org/ns#"});
    frame.definitions->add("@vocab",
                           frame.vocabulary.empty() ? token("null") : string(frame.vocabulary));
  }
  if (spelling("@language", 40)) {
    frame.language = draw.chance(25) ? "" : terms_.language();
    frame.definitions->add("@language",
                           frame.language.empty() ? token("null") : string(frame.language));
  }
  if (spelling("@base", 40)) {
    frame.base = terms_.base();
    frame.definitions->add("@base", string(frame.base));
  }
  if (spelling("@direction", 15)) {
    frame.definitions->add("@direction", string(draw.pick({"ltr", "rtl"})));
  }
  if (spelling("@version", 30)) {
    frame.definitions->add("@version", token("1.1"));
  }
}

Tree Contexts::open_plain(Scope& scope, bool propagates) {
  Frame frame = scope.frames.empty() ? Frame{.base = base_} : scope.innermost();
  frame.definitions = object();
  frame.propagates = propagates;
  return scope.frames.emplace_back(frame).definitions;
}

Tree Contexts::open(Scope& scope) {
  return terms_.scoped([&] {
    const bool resets = spelling("null contexts", 25);
    if (resets) {
      for (const Frame& frame : std::exchange(scope.frames, {})) {
        scope.expired.push_back(frame.definitions);
      }
    }
    Tree context = open_plain(scope, true);
    draw_defaults(scope.frames.back());
    // A remote context's @base is ignored.
    if (spelling("remote contexts", 30) && !context->find("@base")) {
      const Tree url = remote_.emplace_back(string(""), context).first;
      context = spelling("@import", 60) ? object({{"@import", url}}) : url;
    }
    if (resets) {
      return array({token("null"), context});
    }
    return spelling("arrays of contexts", 30) ? array({object(), context}) : context;
  });
}

std::string Contexts::fresh_name() {
  std::string name = "t" + std::to_string(term_names_.size());
  if (terms_.risk(Focus::labels, "odd terms", 60)) {
    const std::string odd = terms_.draw.pick({"constructor", "__proto__", "toString", "length", "0",
                                              "é", "a b", "type", "id", "@", "@1", "a.b", "null"});
    name = term_names_.contains(odd) || vocabulary_names_.contains(odd) ? name : odd;
  }
  term_names_.insert(name);
  return name;
}

std::string Contexts::define_as(const Scope& scope, const Tree& definition) {
  std::string name = fresh_name();
  Members& members = scope.innermost().definitions->members;
  // A term may be defined before or after those that it depends on.
  members.emplace(terms_.draw.chance(50) ? members.begin() : members.end(), name, definition);
  return name;
}

std::string Contexts::define(const Scope& scope, const std::string& iri, Members entries,
                             const std::string& keyword) {
  return terms_.scoped([&] {
    // Entries were spelled for the innermost frame, so only a term without any may move outwards.
    Scope home = scope;
    home.frames.resize(scope.frames.size() -
                       terms_.draw.below(entries.empty() ? scope.frames.size() : 1));
    // No context may change a protected term, nor drop it.
    const bool protects = !terms_.draw.feature("null contexts") && spelling("@protected", 30);
    if (protects) {
      entries.emplace_back("@protected", token("true"));
    }
    const Tree target = string(without_term(home, iri));
    const bool simple = entries.empty() && keyword == "@id" && !spelling("expanded terms", 40);
    entries.emplace(entries.begin(), keyword, target);
    std::string name = define_as(home, simple ? target : object(entries));
    std::vector<Tree> decoys = scope.expired;
    for (std::size_t i = 0; i + 1 < home.frames.size(); ++i) {
      decoys.push_back(home.frames[i].definitions);
    }
    if (terms_.draw.chance(70) && !decoys.empty() && !protects) {
      terms_.draw.pick(decoys)->add(name, string(kDecoy));
    }
    return name;
  });
}

std::string Contexts::keyword(const Scope& scope, const std::string& name) {
  return terms_.scoped(
      [&] { return spelling("keyword aliases", 25) ? define_as(scope, string(name)) : name; });
}

std::string Contexts::compact(const Scope& scope, const std::string& iri) {
  const std::size_t cut = iri.find_last_of("/#:") + 1;
  if (!spelling("compact IRIs", 50) || iri.substr(0, cut).ends_with("//") || iri.ends_with(']') ||
      iri.starts_with("_:")) {
    return iri;
  }
  // Only @prefix lets a prefix end in anything but a delimiter.
  const bool flagged =
      spelling("@prefix", 40) && cut < iri.size() && std::isalpha(iri[cut] & 0xFF) != 0;
  const std::string space = iri.substr(0, flagged ? cut + 1 : cut);
  const Tree definition =
      flagged ? object({{"@id", string(space)}, {"@prefix", token("true")}}) : string(space);
  return define_as(scope, definition) + ":" + iri.substr(space.size());
}

std::string Contexts::without_term(const Scope& scope, const std::string& iri) {
  const std::string& vocabulary = scope.innermost().vocabulary;
  if (!vocabulary.empty() && iri.starts_with(vocabulary) && !terms_.draw.chance(20)) {
    std::string rest = iri.substr(vocabulary.size());
    if (!rest.empty() && rest.find_first_of(":@") == rest.npos && !term_names_.contains(rest)) {
      vocabulary_names_.insert(rest);
      return rest;
    }
  }
  return compact(scope, iri);
}

std::string Contexts::identifier(const Scope& scope, const rdf_suite::Term& node) {
  return terms_.scoped(
      [&] { return node.is_blank() ? "_:" + node.value : compact(scope, node.value); });
}

std::string Contexts::vocabulary_item(const Scope& scope, const rdf_suite::Term& node) {
  return terms_.scoped([&] {
    if (node.is_blank()) {
      return "_:" + node.value;
    }
    return spelling("terms", 70) ? define(scope, node.value, {}) : without_term(scope, node.value);
  });
}

std::optional<std::string> Contexts::expired_term(const Scope& scope) {
  if (scope.expired.empty()) {
    return std::nullopt;
  }
  std::string name = fresh_name();
  terms_.draw.pick(scope.expired)->add(name, string(kDecoy));
  return name;
}

Json Contexts::publish_remote_contexts() {
  Json documents = Json::object();
  for (const auto& [reference, definitions] : remote_) {
    const std::string text = "{\"@context\": " + write(definitions) + "}";
    // A processor may cache a context, so one URL must never stand for two.
    const std::string url =
        "https://contexts.example/" + to_hex(as_bytes(sha256(text))).substr(0, 12);
    reference->text = dump_json(url);
    documents[url] = text;
  }
  return documents;
}

}  // namespace assay::conformance::jsonld_suite
