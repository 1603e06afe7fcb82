#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "reports/results.hpp"
#include "reports/sweeps.hpp"
#include "reports/tables.hpp"

// The parts of the page. Each function returns markup, and escapes the text that it is given,
// except for arguments whose names end in `markup`.
namespace assay::reports::html {

std::string conformance_section(const ConformanceRun& run);
std::string benchmark_section(const BenchmarkResults& results);
std::string simulation_section(const std::vector<Simulation>& simulations);
std::string sweep_markup(const Sweep& sweep);
// The tables and charts of one simulation, without a heading.
std::string simulation_details(const Simulation& simulation);
std::string_view style_sheet();

std::string_view class_of(Tone tone);
std::string element(std::string_view tag, std::string_view text, std::string_view css_class = "");
std::string notes(const std::vector<std::string>& texts);

// `text`, as a link if `url` is one to the web.
std::string link(std::string_view url, std::string_view text);

std::string section(std::string_view id, std::string_view title, std::string_view body_markup);

// Nothing if the chart is empty.
std::string card(std::string_view title, std::string_view note, std::string_view chart_markup);
std::string card_grid(std::string_view cards_markup);

// A block that opens.
std::string disclosure(std::string_view summary_markup, std::string_view body_markup,
                       std::string_view css_class = "", bool open = false);

// `anchor_of(row, column)` gives the id that a cell leads to, or nothing.
using AnchorOf = std::function<std::string(std::size_t, std::size_t)>;
std::string table(const Table& table, const AnchorOf& anchor_of = nullptr);

}  // namespace assay::reports::html
