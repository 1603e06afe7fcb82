#include "assay/prototypes/search.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "assay/base/text.hpp"

namespace assay::proto {
namespace {

using Test = std::function<bool(std::string_view iri)>;

Test with_wildcards(const std::string& pattern) {
  const std::vector<std::string> pieces = absl::StrSplit(pattern, '*');
  return [pieces](std::string_view iri) {
    if (pieces.size() == 1 || !iri.starts_with(pieces.front())) {
      return iri == pieces.front();
    }
    iri.remove_prefix(pieces.front().size());
    for (std::size_t middle = 1; middle + 1 < pieces.size(); ++middle) {
      const std::size_t place = iri.find(pieces[middle]);
      if (place == std::string_view::npos) {
        return false;
      }
      iri.remove_prefix(place + pieces[middle].size());
    }
    return iri.ends_with(pieces.back());
  };
}

Test containing(const std::string& keyword) {
  return [lowered = absl::AsciiStrToLower(keyword)](std::string_view iri) {
    return absl::AsciiStrToLower(std::string(iri)).find(lowered) != std::string::npos;
  };
}

// There are far fewer IRIs than facts, so each is tested once.
std::vector<bool> test_ids(const KnowledgeBase& base, const Test& test) {
  std::vector<bool> passed(base.ids().size());
  for (Id id = 0; id < passed.size(); ++id) {
    passed[id] = test(base.iri(id));
  }
  return passed;
}

std::vector<bool> test_properties(const KnowledgeBase& base, const Test& test) {
  std::vector<bool> passed(base.properties().size());
  for (PropertyId property = 0; property < passed.size(); ++property) {
    passed[property] = test(base.properties()[property]);
  }
  return passed;
}

}  // namespace

Result<Pattern> Pattern::parse(std::string_view text) {
  const std::vector<std::string> words =
      absl::StrSplit(std::string(text), absl::ByAnyChar(" \t"), absl::SkipEmpty());
  if (words.size() != 3) {
    return fail(Errc::bad_syntax,
                "the pattern " + quote(text) + " is not three words, ID PROPERTY VALUE");
  }
  return Pattern{words[0], words[1], words[2]};
}

std::vector<std::size_t> search(const KnowledgeBase& knowledge_base, const Fixpoint& prototypes,
                                const Query& query) {
  std::vector<std::size_t> found(knowledge_base.size());
  std::iota(found.begin(), found.end(), 0);
  for (const std::string& keyword : query.keywords) {
    const std::vector<bool> ids = test_ids(knowledge_base, containing(keyword));
    const std::vector<bool> properties = test_properties(knowledge_base, containing(keyword));
    const auto fits = [&](Fact fact) { return properties[fact.property] || ids[fact.value]; };
    std::erase_if(found, [&](std::size_t index) {
      return !ids[knowledge_base[index].id] && std::ranges::none_of(prototypes[index], fits);
    });
  }
  for (const Pattern& pattern : query.patterns) {
    const auto ids = test_ids(knowledge_base, with_wildcards(pattern.id));
    const auto properties = test_properties(knowledge_base, with_wildcards(pattern.property));
    const auto values = test_ids(knowledge_base, with_wildcards(pattern.value));
    const bool needs_fact = pattern.property != "*" || pattern.value != "*";
    const auto fits = [&](Fact fact) { return properties[fact.property] && values[fact.value]; };
    std::erase_if(found, [&](std::size_t index) {
      return !ids[knowledge_base[index].id] ||
             (needs_fact && std::ranges::none_of(prototypes[index], fits));
    });
  }
  return found;
}

}  // namespace assay::proto
