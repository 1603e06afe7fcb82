#include "conformance/oracles/rdf_model.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstddef>
#include <set>
#include <utility>

#include "assay/base/text.hpp"

namespace assay::conformance::oracle {
namespace {

std::string escape(char32_t character) {
  constexpr std::u32string_view kSpecial = U"\b\t\n\f\r\"\\";
  if (const std::size_t at = kSpecial.find(character); at != std::u32string_view::npos) {
    return {'\\', "btnfr\"\\"[at]};
  }
  std::string text;
  if (character < 0x20 || character == 0x7F || character == 0xFFFE || character == 0xFFFF) {
    text = "\\u";
    for (int shift = 12; shift >= 0; shift -= 4) {
      text += "0123456789ABCDEF"[(character >> shift) & 15];
    }
  } else {
    append_utf8(text, character);
  }
  return text;
}

// Two datasets side by side. A term is a number: blank nodes count up from 0, the left dataset's
// first, and other terms down from -1. Nodes that an isomorphism could pair have the same colour.
class Matching {
 public:
  Matching(const Quads& left, const Quads& right)
      : left_(number(left)), left_nodes_(node_count_), right_(number(right)) {}

  bool exists() const { return node_count_ == 2 * left_nodes_ && search(Colours(node_count_, 0)); }

 private:
  using Row = std::array<int, 4>;
  using Colours = std::vector<int>;

  std::set<Row> number(const Quads& quads) {
    std::map<std::string, int> nodes;
    for (const std::string& label : blank_labels(quads)) {
      nodes[label] = node_count_++;
    }
    std::set<Row> rows;
    for (const Quad& quad : quads) {
      Row row{};
      for (std::size_t i = 0; i < row.size(); ++i) {
        const Term& term = quad.*kPositions[i];
        const int unused = -1 - static_cast<int>(ground_.size());
        row[i] = term.is_blank() ? nodes[term.value] : ground_.emplace(term, unused).first->second;
      }
      rows.insert(row);
    }
    return rows;
  }

  // Each node's colour, then its quads in colours, each after the position that the node has there.
  std::vector<std::vector<std::pair<int, Row>>> surroundings(const Colours& colours) const {
    std::vector<std::vector<std::pair<int, Row>>> all;
    for (const int colour : colours) {
      all.push_back({{-1, Row{colour}}});
    }
    for (const auto* side : {&left_, &right_}) {
      for (const Row& row : *side) {
        const Row coloured = translate(row, colours);
        for (int position = 0; position < 4; ++position) {
          if (row[position] >= 0) {
            all[row[position]].emplace_back(position, coloured);
          }
        }
      }
    }
    return all;
  }

  // Splits colours until nodes of one colour have the same surroundings. Returns how many there
  // are.
  int refine(Colours& colours) const {
    for (std::size_t count = 0;;) {
      std::map<std::vector<std::pair<int, Row>>, int> palette;
      auto all = surroundings(colours);
      for (int node = 0; node < node_count_; ++node) {
        std::sort(all[node].begin(), all[node].end());
        colours[node] = palette.emplace(std::move(all[node]), palette.size()).first->second;
      }
      if (std::exchange(count, palette.size()) == palette.size()) {
        return static_cast<int>(count);
      }
    }
  }

  static Row translate(Row row, const std::vector<int>& images) {
    for (int& term : row) {
      term = term >= 0 ? images[term] : term;
    }
    return row;
  }

  bool search(Colours colours) const {
    const int count = refine(colours);
    std::vector<std::array<std::vector<int>, 2>> classes(count);
    for (int node = 0; node < node_count_; ++node) {
      classes[colours[node]][node < left_nodes_ ? 0 : 1].push_back(node);
    }
    std::vector<int> images(left_nodes_);
    for (const auto& [lefts, rights] : classes) {
      if (lefts.size() != rights.size()) {
        return false;
      }
      for (std::size_t i = 0; i < lefts.size(); ++i) {
        images[lefts[i]] = rights[i];
      }
    }
    const auto matched = [&](const Row& row) { return right_.contains(translate(row, images)); };
    if (left_.size() == right_.size() && std::all_of(left_.begin(), left_.end(), matched)) {
      return true;
    }
    const auto open = std::find_if(classes.begin(), classes.end(),
                                   [](const auto& members) { return members[0].size() > 1; });
    if (open == classes.end()) {
      return false;
    }
    return std::any_of((*open)[1].begin(), (*open)[1].end(), [&](int partner) {
      Colours guess = colours;
      guess[(*open)[0].front()] = guess[partner] = count;
      return search(guess);
    });
  }

  std::map<Term, int> ground_;
  int node_count_ = 0;
  std::set<Row> left_;
  int left_nodes_;
  std::set<Row> right_;
};

}  // namespace

Term Term::iri(std::string text) {
  return {Kind::iri, std::move(text)};
}

Term Term::blank(std::string label) {
  return {Kind::blank, std::move(label)};
}

Term Term::literal(std::string lexical_form, const std::string& type) {
  return {Kind::literal, std::move(lexical_form), type == kXsd + "string" ? "" : type};
}

Term Term::tagged(std::string lexical_form, std::string tag) {
  return {Kind::literal, std::move(lexical_form), "", std::move(tag)};
}

Quads distinct(Quads quads) {
  std::sort(quads.begin(), quads.end());
  quads.erase(std::unique(quads.begin(), quads.end()), quads.end());
  return quads;
}

std::vector<std::string> blank_labels(const Quads& quads) {
  std::vector<std::string> labels;
  std::set<std::string> seen;
  for (const Quad& quad : quads) {
    for (const auto position : kPositions) {
      if (const Term& term = quad.*position; term.is_blank() && seen.insert(term.value).second) {
        labels.push_back(term.value);
      }
    }
  }
  return labels;
}

Quads relabel(Quads quads, const Labels& labels) {
  for (Quad& quad : quads) {
    for (const auto position : kPositions) {
      if (Term& term = quad.*position; term.is_blank() && labels.contains(term.value)) {
        term.value = labels.at(term.value);
      }
    }
  }
  return quads;
}

Quads lower_language_tags(Quads quads) {
  for (Quad& quad : quads) {
    for (char& letter : quad.object.language) {
      letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    }
  }
  return quads;
}

bool isomorphic(const Quads& left, const Quads& right) {
  return left == right || Matching(left, right).exists();
}

std::string write_term(const Term& term) {
  if (term.kind == Term::Kind::default_graph) {
    return "";
  }
  if (!term.is_literal()) {
    return term.is_blank() ? "_:" + term.value : "<" + term.value + ">";
  }
  std::string text = "\"";
  for (std::size_t offset = 0; const auto character = next_code_point(term.value, offset);) {
    text += escape(*character);
  }
  text += '"';
  if (!term.language.empty()) {
    return text + "@" + term.language;
  }
  return term.datatype.empty() ? text : text + "^^<" + term.datatype + ">";
}

std::string write_quad(const Quad& quad) {
  std::string line;
  for (const auto position : kPositions) {
    if ((quad.*position).kind != Term::Kind::default_graph) {
      line += write_term(quad.*position) + " ";
    }
  }
  return line + ".\n";
}

std::string write_nquads(const Quads& quads) {
  std::string text;
  for (const Quad& quad : quads) {
    text += write_quad(quad);
  }
  return text;
}

std::string write_sorted_nquads(const Quads& quads) {
  // std::string compares bytes as unsigned, and UTF-8 sorts as its code points do.
  std::set<std::string> lines;
  for (const Quad& quad : quads) {
    lines.insert(write_quad(quad));
  }
  std::string text;
  for (const std::string& line : lines) {
    text += line;
  }
  return text;
}

}  // namespace assay::conformance::oracle
