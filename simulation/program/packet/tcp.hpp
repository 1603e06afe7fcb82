#pragma once

#include <cstdint>
#include <memory>

#include "simulation/engine/population.hpp"

namespace assay::simulation {

// Numbers rise from 1, and none is used twice.
using SocketId = std::uint32_t;

// ns-3's TCP between the hosts of a Cloud. Every host listens, but for those that refuse dials.
class Tcp {
 public:
  // Called from within ns-3's own code, so it must not call back at once. It hears nothing more of
  // a socket that it has closed.
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void accepted(SocketId socket, HostIndex host, HostIndex peer) = 0;
    virtual void established(SocketId socket) = 0;
    virtual void received(SocketId socket, ByteView bytes) = 0;
    virtual void writable(SocketId socket) = 0;
    // It was refused, reset, closed by the peer or given up on. It is still to be closed.
    virtual void ended(SocketId socket) = 0;
  };

  virtual ~Tcp() = default;
  virtual SocketId connect(HostIndex host, HostIndex peer) = 0;
  // Returns how much the socket's buffer took.
  virtual std::size_t write(SocketId socket, ByteView bytes) = 0;
  virtual void close(SocketId socket) = 0;
  virtual void partition(HostIndex boundary) = 0;
};

// The scheduler must be ns-3's. All but the settings must outlive the result.
std::unique_ptr<Tcp> make_tcp(EventScheduler& scheduler, Tcp::Listener& listener,
                              const Population& population, const Scenario::Network& settings);

}  // namespace assay::simulation
