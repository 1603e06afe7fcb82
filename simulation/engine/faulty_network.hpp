#pragma once

#include "simulation/engine/population.hpp"

namespace assay::simulation {

// The scenario's network model under its [faults]: peers that come and go, a partition, and peers
// that lie about records. It also draws out the dials to dead peers that take more than one connect
// time-out. Nodes have no switches for any of this: it is done to their messages.
//
// All but the scenario must outlive it. The program must have the model.
std::unique_ptr<Network> make_faulty_network(EventScheduler& scheduler, Network::Listener& listener,
                                             const Scenario& scenario,
                                             const Population& population);

}  // namespace assay::simulation
