#include "simulation/engine/network.hpp"

#include <map>

#include "simulation/engine/population.hpp"
#include "simulation/regions.hpp"

namespace assay::simulation {
namespace {

std::map<std::string_view, NetworkModel::Make>& models() {
  static std::map<std::string_view, NetworkModel::Make> by_name;
  return by_name;
}

std::unique_ptr<Network> make_message_model(EventScheduler& scheduler, Network::Listener& listener,
                                            const Population& population,
                                            const Scenario::Network& settings) {
  TransportParameters parameters = transport_parameters(settings, population.backbone());
  parameters.seed = population.fault_seed();
  return make_message_network(scheduler, listener, population.links(), parameters);
}

const NetworkModel kMessageModel("message", make_message_model);

}  // namespace

Backbone fitted_backbone() {
  return [](std::size_t from, std::size_t to) {
    return backbone_round_trip(regions()[from], regions()[to]);
  };
}

TransportParameters transport_parameters(const Scenario::Network& network, Backbone backbone) {
  return {.dial_round_trips = network.dial_round_trips,
          .connect_timeout = p2p::from_seconds(network.connect_timeout_s),
          .initial_window_bytes = network.initial_window_bytes,
          .loss = network.loss,
          .backbone = std::move(backbone)};
}

NetworkModel::NetworkModel(std::string_view name, Make make) {
  models()[name] = make;
}

NetworkModel::Make NetworkModel::find(std::string_view name) {
  const auto found = models().find(name);
  return found == models().end() ? nullptr : found->second;
}

}  // namespace assay::simulation
