#include "simulation/engine/published.hpp"

#include <array>

namespace assay::simulation {
namespace {

using Figures = std::vector<reports::PublishedLatency>;

struct Row {
  std::string_view region;
  bool fitted = false;
  reports::LatencyPercentiles publish;
  reports::LatencyPercentiles retrieve;
};

// "Design and Evaluation of IPFS", SIGCOMM 2022, table 4: p50, p90 and p95.
constexpr std::array<Row, 7> kTrautwein = {{
    {"", false, {33.8, 112.3, 138.1}, {2.90, 4.34, 4.74}},
    {"af-south-1", false, {28.93, 107.14, 127.22}, {3.75, 4.88, 5.31}},
    {"ap-southeast-2", true, {36.26, 117.74, 142.79}, {3.76, 4.85, 5.15}},
    {"eu-central-1", true, {27.70, 106.91, 133.27}, {1.81, 2.28, 2.50}},
    {"me-south-1", false, {29.32, 105.45, 130.48}, {2.59, 3.24, 3.48}},
    {"sa-east-1", false, {42.32, 115.45, 148.04}, {3.60, 4.56, 4.93}},
    {"us-west-1", true, {36.02, 121.13, 147.59}, {2.48, 3.17, 3.42}},
}};

Figures trautwein(reports::LatencyPercentiles Row::*column) {
  Figures figures;
  for (const Row& row : kTrautwein) {
    figures.push_back({"Trautwein et al. 2022", std::string(row.region), row.*column, row.fitted});
  }
  return figures;
}

}  // namespace

Figures published_figures(std::string_view study, const reports::SimulatedOperation& operation) {
  if (study == "trautwein-2022" && operation.name == "publish") {
    return trautwein(&Row::publish);
  }
  if (study == "trautwein-2022" && operation.name == "retrieve") {
    return trautwein(&Row::retrieve);
  }
  // "Prototypes on IPFS", section 6.7, gives these two in words.
  if (study == "hueser-2017" && operation.name == "publish") {
    return {{"Hüser 2017: about a minute", "", {60}, true}};
  }
  if (study == "hueser-2017" && operation.name == "resolve" && operation.resolver == "thesis") {
    return {{"Hüser 2017: about an hour", "", {3600}, true}};
  }
  return {};
}

}  // namespace assay::simulation
