// The small pieces that the page's sections share.

#include <fmt/core.h>

#include <array>

#include "reports/html/sections.hpp"
#include "reports/markup.hpp"

namespace assay::reports::html {
namespace {

std::string table_cell(const Cell& cell, bool is_number, const std::string& anchor) {
  const std::string text = escape_markup(cell.text);
  const bool indented = cell.text.starts_with("  ");
  return fmt::format(R"(<td class="{}{}{}">{}</td>)", class_of(cell.tone),
                     is_number ? " number" : "", indented ? " indented" : "",
                     anchor.empty() ? text : fmt::format(R"(<a href="#{}">{}</a>)", anchor, text));
}

}  // namespace

std::string_view class_of(Tone tone) {
  constexpr std::array<std::string_view, 5> kClasses = {"plain", "good", "bad", "warning", "muted"};
  return kClasses.at(static_cast<std::size_t>(tone));
}

std::string element(std::string_view tag, std::string_view text, std::string_view css_class) {
  if (text.empty()) {
    return "";
  }
  const std::string attribute = css_class.empty() ? "" : fmt::format(" class=\"{}\"", css_class);
  return fmt::format("<{0}{1}>{2}</{0}>", tag, attribute, escape_markup(text));
}

std::string notes(const std::vector<std::string>& texts) {
  std::string markup;
  for (const std::string& text : texts) {
    markup += element("p", text, "note");
  }
  return markup;
}

std::string link(std::string_view url, std::string_view text) {
  if (!url.starts_with("https://") && !url.starts_with("http://")) {
    return escape_markup(text);
  }
  return fmt::format(R"(<a href="{}" rel="noreferrer">{}</a>)", escape_markup(url),
                     escape_markup(text));
}

std::string section(std::string_view id, std::string_view title, std::string_view body_markup) {
  return fmt::format("<section id=\"{}\">{}\n{}</section>\n", id, element("h2", title),
                     body_markup);
}

std::string card(std::string_view title, std::string_view note, std::string_view chart_markup) {
  if (chart_markup.empty()) {
    return "";
  }
  return fmt::format("<article>{}{}{}</article>\n", element("h3", title),
                     element("p", note, "note"), chart_markup);
}

std::string card_grid(std::string_view cards_markup) {
  return cards_markup.empty() ? "" : fmt::format(R"(<div class="cards">{}</div>)", cards_markup);
}

std::string disclosure(std::string_view summary_markup, std::string_view body_markup,
                       std::string_view css_class, bool open) {
  return fmt::format("<details class=\"{}\"{}><summary>{}</summary><div>{}</div></details>\n",
                     css_class, open ? " open" : "", summary_markup, body_markup);
}

std::string table(const Table& table, const AnchorOf& anchor_of) {
  if (table.rows.empty()) {
    return notes(table.notes);
  }
  std::string markup = R"(<div class="scroll" tabindex="0"><table><thead><tr>)";
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    markup += fmt::format(R"(<th scope="col"{}>{}</th>)",
                          column < table.text_columns ? "" : " class=\"number\"",
                          escape_markup(table.header[column]));
  }
  markup += "</tr></thead><tbody>\n";
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    markup += "<tr>";
    for (std::size_t column = 0; column < table.rows[row].size(); ++column) {
      markup += table_cell(table.rows[row][column], column >= table.text_columns,
                           anchor_of ? anchor_of(row, column) : "");
    }
    markup += "</tr>\n";
  }
  return markup + "</tbody></table></div>" + notes(table.notes);
}

}  // namespace assay::reports::html
